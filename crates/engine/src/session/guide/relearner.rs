//! A calibration's learner, which can be taught everything again without a channel.

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Setup, Visit};
use attune_signal::Trial;
use attune_store::StoredDecoder;
use attune_store::journal::CueTrials;

use super::tally::{Tally, predict};
use crate::{Result, registry, tasks, teach, trials};

/// About this many windows of a re-centring hold the signal of one trial.
pub const OVERLAPPING_WINDOWS: usize = 5;
/// A few trials favour one good day over another by these odds, through luck alone.
const DOUBT: f64 = 4.0;

pub struct Relearner {
    /// It has seen the donors, and nothing of the user.
    blank: Box<dyn AnyLearner>,
    learner: Box<dyn AnyLearner>,
    /// The decoders that were trained elsewhere, by kind.
    admitted: Vec<(String, Box<dyn AnyDecoder>)>,
    /// Of each earlier day's trials, the share that is learnt from.
    shares: Vec<f64>,
}

impl Relearner {
    pub fn new(blank: Box<dyn AnyLearner>, setup: &Setup, earlier: &[Visit]) -> Self {
        Self {
            learner: taught(blank.as_ref(), setup, earlier),
            blank,
            admitted: Vec::new(),
            shares: vec![1.0; earlier.len()],
        }
    }

    pub fn learner(&self) -> &dyn AnyLearner {
        self.learner.as_ref()
    }

    pub fn centre(&mut self, windows: &[Trial]) {
        windows.iter().step_by(OVERLAPPING_WINDOWS).for_each(|window| self.learner.add_trial(window, None));
    }

    pub fn learn(&mut self, trials: &CueTrials) {
        trials.examples.iter().for_each(|example| self.learner.add_trial(&example.trial, Some(example.class)));
    }

    pub fn admit(&mut self, stored: &StoredDecoder) -> Result<()> {
        let decoder = registry::load(stored)?;
        self.learner.admit_decoder(decoder.fork());
        self.admitted.retain(|(kind, _)| *kind != stored.kind);
        self.admitted.push((stored.kind.clone(), decoder));
        Ok(())
    }

    /// Each earlier day counts as far as a decoder from it alone predicts today, against the best day or a guess.
    pub fn weigh_days(&mut self, setup: &Setup, earlier: &[Visit], centre: &[Trial], cues: &[CueTrials]) {
        let odds = |day: &Visit| {
            let learner = taught(self.blank.as_ref(), setup, std::slice::from_ref(day));
            let Ok(mut decoder) = pollster::block_on(learner.fit_decoder(&Job::default())) else { return 1.0 };
            (tasks::of(setup.task).recentre)(decoder.as_mut(), centre);
            let (mut tally, chances) =
                (Tally::new(setup), vec![(setup.classes.len() as f64).recip(); setup.classes.len()]);
            cues.iter().for_each(|cued| tally.add(cued, &predict(decoder.as_mut(), cued), &chances));
            tally.rule.odds()
        };
        let odds: Vec<f64> = earlier.iter().map(odds).collect();
        let best = odds.iter().copied().fold(1.0, f64::max);
        self.shares = odds.iter().map(|odds| (DOUBT * odds / best).min(1.0)).collect();
        if self.shares.iter().any(|share| *share < 1.0) {
            self.start_again(setup, earlier, centre, cues);
        }
    }

    pub fn start_again(&mut self, setup: &Setup, earlier: &[Visit], centre: &[Trial], cues: &[CueTrials]) {
        let newest = |(visit, share): (&Visit, &f64)| {
            let first = ((1.0 - share) * visit.trials.len() as f64).round() as usize;
            Visit { trials: visit.trials[first..].to_vec(), classes: visit.classes[first..].to_vec() }
        };
        self.learner =
            taught(self.blank.as_ref(), setup, &Vec::from_iter(earlier.iter().zip(&self.shares).map(newest)));
        self.centre(centre);
        cues.iter().for_each(|trials| self.learn(trials));
        self.admitted.iter().for_each(|(_, decoder)| self.learner.admit_decoder(decoder.fork()));
    }
}

fn taught(blank: &dyn AnyLearner, setup: &Setup, earlier: &[Visit]) -> Box<dyn AnyLearner> {
    let mut learner = teach(blank, setup, &earlier.iter().cloned().map(trials::sitting).collect::<Vec<_>>());
    if !earlier.is_empty() {
        learner.start_next_visit();
    }
    learner
}
