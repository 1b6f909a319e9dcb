//! A decoder in use, under its task's rule for commands.

use attune_calibrate::stopping::USABLE_SCORE;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_messages::live::{Reading, Shown};
use attune_signal::{Task, Trial};

use super::Stream;
use crate::tasks::{self, Rule};
use crate::{Profile, Result};

pub struct Control {
    task: Task,
    decoder: Box<dyn AnyDecoder>,
    rule: Box<dyn Rule>,
}

impl Control {
    /// `visit` holds the user's cued trials, and `score` is how well they were predicted.
    pub fn new(setup: &Setup, decoder: Box<dyn AnyDecoder>, visit: &Visit, score: f64) -> Self {
        Self { task: setup.task, rule: tasks::of(setup.task).rule(setup, decoder.as_ref(), visit, score), decoder }
    }

    /// As the profile's last calibration left it, for another sitting.
    pub fn of(profile: &Profile) -> Result<Self> {
        let setup = &profile.layout.setup;
        super::recipe::check_classes(setup, "this profile has")?;
        let score = profile.provenance.facts.get(score_fact(setup)).and_then(|score| score.parse().ok());
        let score = score.filter(|score: &f64| score.is_finite()).unwrap_or(USABLE_SCORE);
        let mut control =
            Self::new(setup, profile.load_decoder()?, profile.visits.last().unwrap_or(&Visit::default()), score);
        control.decoder.start_next_visit();
        Ok(control)
    }

    pub fn decoder(&self) -> &dyn AnyDecoder {
        self.decoder.as_ref()
    }

    /// Forgets any command in the making.
    pub fn restart(&mut self) {
        self.rule.restart();
    }

    /// Makes the signal at rest the decoder's new middle, as after the headset has moved.
    pub fn recentre(&mut self, windows: &[Trial]) {
        tasks::of(self.task).recentre(self.decoder.as_mut(), windows);
        self.rule.forget_trials();
    }

    /// One window of imagery, one flicker, or one round of flashes.
    pub fn decode(&mut self, stream: &mut Stream, shown: &[Shown]) -> Reading {
        self.rule.decode(self.decoder.as_mut(), stream, shown)
    }
}

/// The name under which a profile keeps its calibration's score.
pub(super) fn score_fact(setup: &Setup) -> &'static str {
    if setup.target().is_some() { "auc" } else { "accuracy" }
}
