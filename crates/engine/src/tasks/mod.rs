//! What the engine knows of each task: its committee, its rule for commands and its picture.

mod desk;
mod imagery;
mod p300;
mod pairs;
mod picture;
mod ssvep;
mod states;

use std::collections::BTreeMap;

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::course::Outlook;
use attune_messages::live::keyboard::{Order, Transcript};
use attune_messages::live::report::Picture;
use attune_messages::live::{Glimpse, Reading, Shown};
use attune_signal::score::Prediction;
use attune_signal::{Task, Trial};
use attune_tasks::board::Surface;

use crate::live::Stream;

pub fn of(task: Task) -> &'static dyn Decoding {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
        Task::States => &states::States,
    }
}

/// Leaves nothing of a decoder's old middle, though each window moves that only a little.
fn centre_afresh(decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
    const PASSES: usize = 2;
    for window in windows.iter().cycle().take(PASSES * windows.len()) {
        decoder.start_next_visit();
        decoder.decode_trial(window);
    }
}

/// A member of the committee, and what it counts for beside the main method before the user's first trial.
pub type Seat = (f64, Box<dyn AnyLearner>);

/// What a profile keeps beside its decoder, by name.
pub type Facts = BTreeMap<String, String>;

/// What today's calibration has gathered.
pub struct Findings<'a> {
    pub visit: &'a Visit,
    pub rest: &'a [Trial],
    /// Each made before its trial was learnt from.
    pub predictions: &'a [Prediction],
    /// Of the profile that it started from.
    pub earlier: &'a Facts,
}

pub trait Decoding: Sync {
    /// The leading member of the default method's committee.
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>>;

    fn other_members(&self, _problem: &Problem, _job: &Job) -> Result<Vec<Seat>> {
        Ok(Vec::new())
    }

    /// The channels that the committee reads of a donor, if not all.
    fn donor_channels(&self, _setup: &Setup) -> Option<Vec<usize>> {
        None
    }

    /// A standard decoder of the task, on the user's trials alone.
    fn baseline(&self) -> &'static str;

    /// Numbers of trials that a learning curve is usually drawn at.
    fn budgets(&self) -> [usize; 4] {
        [0, 5, 10, 20]
    }

    /// How many trials of each class a simulated person gives.
    fn simulated_trials(&self) -> usize {
        40
    }

    /// Moves a fitted decoder's idea of the middle to these windows of the user at rest.
    fn recentre(&self, decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
        decoder.start_next_visit();
        windows.iter().for_each(|window| drop(decoder.decode_trial(window)));
    }

    /// `visit` holds the user's cued trials, and `score` is how well they were predicted.
    fn rule(&self, setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit, score: f64) -> Box<dyn Rule>;

    /// How many times its usual size a channel may be before it is faulty.
    fn fault_limit(&self) -> f32 {
        4.0
    }

    /// Each class's probability for a trial of which nothing is known.
    fn chances(&self, setup: &Setup) -> Vec<f64> {
        vec![1.0 / setup.classes.len() as f64; setup.classes.len()]
    }

    /// The electrodes that its decoder cannot do without.
    fn vital_sites(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether the verdict's bet is on the predicted probabilities, and not only on the likeliest class.
    fn bets_on_probabilities(&self) -> bool {
        false
    }

    /// Whether predictions that prove no signal still leave room for one, which is then worth trying.
    fn may_be_useful(&self, _setup: &Setup, _predictions: &[Prediction]) -> bool {
        false
    }

    /// What other than the brain follows the cues of these trials, in words for the user.
    fn other_explanation(&self, _setup: &Setup, _visit: &Visit) -> Option<String> {
        None
    }

    /// What its rule will [`Rule::recall`].
    fn facts(&self, _setup: &Setup, _findings: &Findings) -> Facts {
        Facts::new()
    }

    /// What a user in practice is shown of one short window, from -1 to 1.
    fn feedback(&self, _setup: &Setup, _decoder: &dyn AnyDecoder, _window: &Trial) -> f64 {
        0.0
    }

    /// What the user's response looks like.
    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture;
}

/// From a decoder's output to commands. It also decides what the decoder adapts to.
pub trait Rule {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading;

    /// For a task whose trials end as soon as they are clear.
    fn glimpse(
        &mut self,
        decoder: &mut dyn AnyDecoder,
        stream: &mut Stream,
        glimpse: &Glimpse,
    ) -> crate::Result<Reading> {
        Ok(self.decode(decoder, stream, std::slice::from_ref(&glimpse.shown)))
    }

    /// For a task with a meter for each class.
    fn meters(&self) -> Vec<f64> {
        Vec::new()
    }

    /// For a task whose tiles the user sets.
    fn lay_out(&mut self, _surface: Surface) -> crate::Result<()> {
        Ok(())
    }

    /// There is time to learn from the last command.
    fn digest(&mut self, _decoder: &mut dyn AnyDecoder) {}

    /// Forgets any command in the making.
    fn restart(&mut self);

    /// For a task that writes text.
    fn keyboard(&mut self, _decoder: &mut dyn AnyDecoder, _order: Order) -> crate::Result<Transcript> {
        Ok(Transcript::default())
    }

    /// The decoder has a new middle, so trials from before are of no more use.
    fn forget_trials(&mut self) {}

    /// That middle is from these trials of the user at rest.
    fn recentre(&mut self, _decoder: &dyn AnyDecoder, _rest: &[Trial]) {}

    /// Takes in what the calibration found out about the user.
    fn recall(&mut self, _facts: &Facts) {}

    /// One selection starts, and must be made by `to_s`.
    fn ask(&mut self, _from_s: f64, _to_s: f64) {
        self.restart();
    }

    /// From 0, for the fastest commands, to 1, for the surest.
    fn set_certainty(&mut self, _certainty: f64) {}

    /// Adds what the user can expect of it.
    fn foresee(&self, _outlook: &mut Outlook) {}
}
