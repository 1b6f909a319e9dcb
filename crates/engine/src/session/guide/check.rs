//! The check of someone who returns. What their earlier days have shown stands, unless today speaks against it.

use attune_calibrate::Setup;
use attune_store::library::Judgement;
use attune_store::profile::Facts;

use super::tally::Tally;
use crate::tasks;

/// The odds for the decoder's skill, against guessing, that end a check at any time.
const CLEAR_ODDS: f64 = 5.0;
/// What the earlier days' score counts as beside today's, in trials.
const CARRIED_TRIALS: f64 = 24.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// The stored decoder is being tried.
    Trying,
    Passed,
    /// A first calibration, or a return that has become one.
    Learning,
}

pub struct Check {
    pub stage: Stage,
    /// `None` if no earlier day was put to the test.
    was_proven: Option<bool>,
    earlier_score: Option<f64>,
}

impl Check {
    pub fn new(setup: &Setup, has_decoder: bool, earlier: &Facts) -> Self {
        let was_proven = earlier.get(Judgement::FACT).map(|judgement| judgement == Judgement::Proven.name());
        let stage = if has_decoder { Stage::Trying } else { Stage::Learning };
        Self { stage, was_proven, earlier_score: tasks::kept_score(setup, earlier) }
    }

    /// After each cue. At its `length` in trials, a check passes unless today's make guessing the likelier.
    pub fn judge(&mut self, tally: &Tally, n_trials: usize, length: usize, is_proven: bool) {
        let (odds, is_over) = (tally.rule.odds(), self.stage == Stage::Trying && n_trials >= length);
        let passes = match self.was_proven {
            Some(true) => (3 * n_trials >= length && odds >= CLEAR_ODDS) || (is_over && odds >= 1.0),
            // There is no claim to check, and the test goes on from day to day.
            Some(false) => is_over && tally.n_earlier > 0,
            None => false,
        };
        if passes || (self.stage == Stage::Trying && is_proven) {
            self.stage = Stage::Passed;
        } else if is_over {
            self.stage = Stage::Learning;
        }
    }

    pub fn carries_proof(&self) -> bool {
        self.stage == Stage::Passed && self.was_proven == Some(true)
    }

    /// Today's score of `n_trials`, with that of the days whose proof is carried.
    pub fn joined(&self, score: f64, n_trials: usize) -> f64 {
        let share = CARRIED_TRIALS / (CARRIED_TRIALS + n_trials as f64);
        self.earlier_score.filter(|_| self.carries_proof()).map_or(score, |earlier| score + share * (earlier - score))
    }
}
