//! A calibration's learner, which can be taught everything again without a channel.

use attune_calibrate::{AnyDecoder, AnyLearner, Setup, Visit};
use attune_signal::Trial;
use attune_store::StoredDecoder;
use attune_store::journal::CueTrials;

use crate::{Result, registry, teach, trials};

/// About this many windows of a re-centring hold the signal of one trial.
pub const OVERLAPPING_WINDOWS: usize = 5;

pub struct Relearner {
    /// It has seen the donors, and nothing of the user.
    blank: Box<dyn AnyLearner>,
    learner: Box<dyn AnyLearner>,
    /// The decoders that were trained elsewhere, by kind.
    admitted: Vec<(String, Box<dyn AnyDecoder>)>,
}

impl Relearner {
    pub fn new(blank: Box<dyn AnyLearner>, setup: &Setup, earlier: &[Visit]) -> Self {
        Self { learner: taught(blank.as_ref(), setup, earlier), blank, admitted: Vec::new() }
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

    pub fn start_again(&mut self, setup: &Setup, earlier: &[Visit], centre: &[Trial], cues: &[CueTrials]) {
        self.learner = taught(self.blank.as_ref(), setup, earlier);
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
