//! Each task's home: its thresholds in `params.rs`, its calibration in `calibrate.rs` and its use in `run.rs`.

mod cvep;
pub mod flicker;
pub mod imagery;
pub mod p300;
mod pairs;
mod picture;
mod selecting;
mod ssvep;
mod states;
mod tether;

use std::cell::RefCell;
use std::rc::Rc;

use attune_calibrate::stopping::USABLE_SCORE;
use attune_calibrate::{AnyDecoder, AnyLearner, Crowd, Job, Options, Problem, Setup, Visit};
use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::report::{Confound, Outlook, Picture};
use attune_signal::score::Prediction;
use attune_signal::{Task, Trial};
use attune_store::StoredDecoder;
use attune_store::profile::Facts;

use crate::sensors::Baseline;
use crate::session::cueing::Cueing;
use crate::session::port::Outcome;
use crate::session::using::Using;
use crate::{Profile, Result};

/// A member of the committee, and what it counts for beside the main method before the user's first trial.
pub type Seat = (f64, Box<dyn AnyLearner>);

/// What shared code needs of every task.
pub struct Params {
    /// The leading member of the default method's committee.
    pub main_method: fn(&Problem, &Job) -> attune_calibrate::Result<Box<dyn AnyLearner>>,
    pub other_members: fn(&Problem, &Job) -> attune_calibrate::Result<Vec<Seat>>,
    /// How much of what the crowd knows applies to a problem, from 0 to 1.
    pub crowd_share: fn(&Problem) -> f64,
    /// Whether the crowd has a network to fine-tune, which counts for that share on the committee.
    pub has_crowd_network: bool,
    /// A standard decoder of the task, on the user's trials alone.
    pub baseline: &'static str,
    /// Numbers of trials that a learning curve is usually drawn at.
    pub budgets: [usize; 4],
    /// How many trials of each class a simulated person gives.
    pub simulated_trials: usize,
    pub lengths: Lengths,
    /// For someone whom the crowd serves, whose own trials add less; and the fewest trials that they then give.
    pub with_crowd: Option<(Lengths, usize)>,
    /// From the length of a trial, the time from one cue to the next.
    pub cue_s: fn(f64) -> f64,
    /// Whether the verdict's anytime-valid test is on the predicted probabilities, and not only on the likeliest class.
    pub tests_probabilities: bool,
    /// How many times its usual size a channel may be before it is faulty.
    pub fault_limit: f32,
    /// The electrodes that its decoder cannot do without.
    pub vital_sites: &'static [&'static str],
    /// Moves a fitted decoder's idea of the middle to windows that favour no class.
    pub recentre: fn(&mut dyn AnyDecoder, &[Trial]),
    /// What the user's response looks like.
    pub picture: fn(&Setup, &Visit) -> Picture,
}

/// Numbers of trials in a calibration; for P300, of attended flashes.
#[derive(Clone, Copy)]
pub struct Lengths {
    /// None where one response serves every class.
    pub fewest_of_each: usize,
    /// From here on a reliable signal ends the run, since weaker users are only slower.
    pub enough: Option<usize>,
    pub most: usize,
    /// A stored decoder that has not passed by now is replaced by one that also learns from today.
    pub check: usize,
    pub rounds: Option<Rounds>,
}

/// For a task that many users are weak at: its calibration rests now and then, and can go on after a verdict.
#[derive(Clone, Copy)]
pub struct Rounds {
    /// As far as someone goes on who is not sure yet.
    pub most_in_a_day: usize,
    /// The trials in a round of practice with feedback.
    pub practice: usize,
    /// A cue to rest follows each of these numbers of cues.
    pub rests_after: &'static [usize],
}

pub fn of(task: Task) -> &'static Params {
    match task {
        Task::MotorImagery => &imagery::PARAMS,
        Task::P300 => &p300::PARAMS,
        Task::Ssvep => &ssvep::PARAMS,
        Task::States => &states::PARAMS,
        Task::Cvep => &cvep::PARAMS,
    }
}

pub async fn calibrate(cueing: Cueing) -> Outcome<()> {
    match cueing.port.begun.task {
        Task::MotorImagery => imagery::calibrate(&cueing).await,
        Task::P300 => p300::calibrate(&cueing).await,
        Task::Ssvep | Task::Cvep => flicker::calibrate(&cueing).await,
        Task::States => states::calibrate(&cueing).await,
    }
}

/// What use starts from.
pub struct Calibrated {
    pub setup: Setup,
    pub decoder: Box<dyn AnyDecoder>,
    /// The user's newest cued trials, and how well they were predicted.
    pub visit: Visit,
    pub score: f64,
    /// The visits before that one.
    pub earlier: Vec<Visit>,
    pub facts: Facts,
    pub options: Options,
    pub is_of_another_visit: bool,
}

impl Calibrated {
    pub fn of(profile: &Profile) -> Result<Self> {
        let (setup, facts) = (profile.epoching.setup.clone(), profile.provenance.facts.clone());
        Ok(Self {
            decoder: profile.load_decoder()?,
            visit: profile.visits.last().cloned().unwrap_or_default(),
            earlier: profile.visits.split_last().map_or(Vec::new(), |(_, earlier)| earlier.to_vec()),
            score: kept_score(&setup, &facts).unwrap_or(USABLE_SCORE),
            options: Options(profile.provenance.options.clone()),
            is_of_another_visit: true,
            setup,
            facts,
        })
    }

    /// For today's signal.
    fn decoder_for_use(&self) -> Box<dyn AnyDecoder> {
        let mut decoder = self.decoder.clone();
        if self.is_of_another_visit {
            decoder.start_next_visit();
        }
        decoder
    }
}

/// A decoder in use, with all that its task keeps between runs. Clones share it.
#[derive(Clone)]
pub struct InUse {
    /// What the channels were like when the decoder was last centred.
    pub baseline: Rc<RefCell<Rc<Baseline>>>,
    state: State,
}

#[derive(Clone)]
enum State {
    Steering(Rc<RefCell<imagery::Steering>>),
    Spelling(Rc<RefCell<p300::Spelling>>),
    Choosing(Rc<RefCell<flicker::Choosing>>),
    Following(Rc<RefCell<states::Following>>),
}

impl InUse {
    pub fn new(from: Calibrated) -> Result<Self> {
        let state = match from.setup.task {
            Task::MotorImagery => State::Steering(Rc::new(imagery::Steering::new(&from).into())),
            Task::P300 => State::Spelling(Rc::new(p300::Spelling::new(&from)?.into())),
            Task::Ssvep => {
                let transfer = Some(ssvep::Transfer::new(&from));
                State::Choosing(Rc::new(flicker::Choosing::new(&from, ssvep::STOPPING, transfer).into()))
            }
            Task::Cvep => State::Choosing(Rc::new(flicker::Choosing::new(&from, cvep::STOPPING, None).into())),
            Task::States => State::Following(Rc::new(states::Following::new(&from).into())),
        };
        Ok(Self { baseline: Rc::new(Baseline::for_use(&from.setup, &from.visit).into()), state })
    }

    pub async fn run(self, using: Using) -> Outcome<()> {
        match &self.state {
            State::Steering(steering) => imagery::run(&using, steering).await,
            State::Spelling(spelling) => p300::run(&using, spelling).await,
            State::Choosing(choosing) => flicker::run(&using, choosing).await,
            State::Following(following) => states::run(&using, following).await,
        }
    }

    /// Slow work that would otherwise delay a command.
    pub fn get_ready(&self) {
        if let State::Spelling(spelling) = &self.state {
            spelling.borrow_mut().get_ready();
        }
    }

    pub fn decoder(&self) -> Result<StoredDecoder> {
        Ok(match &self.state {
            State::Steering(steering) => steering.borrow().decoder.store()?,
            State::Spelling(spelling) => spelling.borrow().tether.to_keep().store()?,
            State::Choosing(choosing) => choosing.borrow().tether.to_keep().store()?,
            State::Following(following) => following.borrow().tether.to_keep().store()?,
        })
    }

    pub fn keyboard(&self, order: Order) -> Result<Transcript> {
        match &self.state {
            State::Spelling(spelling) => spelling.borrow_mut().obey(order),
            State::Choosing(choosing) => choosing.borrow_mut().obey(order),
            _ => Ok(Transcript::default()),
        }
    }

    /// Adds what the user can expect.
    pub fn outlook(&self, outlook: Outlook) -> Outlook {
        match &self.state {
            State::Steering(steering) => steering.borrow().foresee(outlook),
            State::Choosing(choosing) => Outlook { carries_keyboard: choosing.borrow().carries_keyboard(), ..outlook },
            _ => outlook,
        }
    }
}

/// What today's calibration has gathered.
pub struct Findings<'a> {
    pub visit: &'a Visit,
    pub rest: &'a [Trial],
    /// Each made before its trial was learnt from.
    pub predictions: &'a [Prediction],
    /// Of the profile that it started from.
    pub earlier: &'a Facts,
    pub crowd: &'a Crowd,
}

/// What use will need of a calibration, beside the decoder and the trials.
pub fn facts(setup: &Setup, findings: &Findings) -> Facts {
    if setup.task == Task::MotorImagery { imagery::facts(setup, findings) } else { Facts::new() }
}

/// The name under which a profile keeps its calibration's score.
pub fn score_fact(setup: &Setup) -> &'static str {
    if setup.target().is_some() { "auc" } else { "accuracy" }
}

pub fn kept_score(setup: &Setup, facts: &Facts) -> Option<f64> {
    facts.get(score_fact(setup))?.parse().ok().filter(|score: &f64| score.is_finite())
}

/// The channels that the committee reads of a donor, if not all.
pub fn donor_channels(setup: &Setup) -> Option<Vec<usize>> {
    (setup.task == Task::MotorImagery).then(|| imagery::donor_channels(setup))
}

/// Whether predictions that prove no signal still leave room for one, which is then worth trying.
pub fn may_be_useful(setup: &Setup, predictions: &[Prediction]) -> bool {
    match setup.task {
        Task::MotorImagery => imagery::may_be_useful(setup, predictions),
        Task::P300 => p300::may_be_useful(setup, predictions),
        _ => false,
    }
}

/// What other than the brain follows the cues of these trials.
pub fn confound(setup: &Setup, visit: &Visit) -> Option<Confound> {
    match setup.task {
        Task::MotorImagery => imagery::confound(setup, visit),
        Task::States => states::confound(setup, visit),
        _ => None,
    }
}

/// Each class's probability for a trial of which nothing is known. Even odds would be strong evidence for a target.
pub fn chances(setup: &Setup) -> Vec<f64> {
    let even = vec![1.0 / setup.classes.len() as f64; setup.classes.len()];
    setup.target().map_or(even, |target| attune_calibrate::p300::probabilities(0.0, target))
}

/// Adds these windows to the decoder's old middle, as the start of a visit.
fn centre_gradually(decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
    decoder.start_next_visit();
    windows.iter().for_each(|window| drop(decoder.decode_trial(window)));
}

/// Leaves nothing of a decoder's old middle, though each window moves that only a little.
fn centre_afresh(decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
    const PASSES: usize = 2;
    for window in windows.iter().cycle().take(PASSES * windows.len()) {
        decoder.start_next_visit();
        decoder.decode_trial(window);
    }
}
