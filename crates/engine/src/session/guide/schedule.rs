//! How long a calibration goes on, and when it rests.

use attune_calibrate::Setup;
use attune_store::journal::Extension;

use crate::tasks::{self, Lengths, Rounds};

/// How far a calibration has come.
#[derive(Clone, Copy)]
pub struct Count {
    pub cues: usize,
    /// For P300, the attended flashes.
    pub trials: usize,
}

pub struct Schedule {
    /// `most` is where the present round ends.
    pub lengths: Lengths,
    pub fewest: usize,
    /// Where the first round ends if no limit is set.
    pub usual_most: usize,
    pub cue_s: f64,
    max_cues: usize,
    /// Whether a class link has set a limit, which is then kept to.
    is_limited: bool,
    has_time_to_rest: bool,
    is_practice: bool,
}

impl Schedule {
    pub fn new(setup: &Setup, has_crowd: bool, max_trials: Option<usize>, max_minutes: Option<f64>) -> Self {
        let params = tasks::of(setup.task);
        let alone = (params.lengths, attune_tasks::of(setup.task).fewest_trials());
        let ((lengths, fewest), cue_s) =
            (params.with_crowd.filter(|_| has_crowd).unwrap_or(alone), (params.cue_s)(setup.trial_s));
        let max_cues = max_minutes.map_or(usize::MAX, |minutes| ((60.0 * minutes / cue_s) as usize).max(1));
        let n_rests = lengths.rounds.map_or(0, |rounds| rounds.rests_after.len());
        let has_time_to_rest = max_cues >= fewest + n_rests;
        Self {
            lengths: Lengths { most: max_trials.unwrap_or(lengths.most).max(1), ..lengths },
            fewest,
            usual_most: lengths.most,
            cue_s,
            max_cues: if has_time_to_rest { max_cues - n_rests } else { max_cues },
            is_limited: max_trials.is_some() || max_minutes.is_some(),
            has_time_to_rest,
            is_practice: false,
        }
    }

    pub fn is_practice(&self) -> bool {
        self.is_practice
    }

    /// From 0, to 1 at whichever limit is nearer.
    pub fn progress(&self, count: Count) -> f64 {
        match self.lengths.rounds.filter(|_| self.is_practice) {
            Some(Rounds { practice, .. }) => {
                1.0 - self.lengths.most.saturating_sub(count.trials) as f64 / practice as f64
            }
            None => (count.trials as f64 / self.lengths.most as f64).max(count.cues as f64 / self.max_cues as f64),
        }
    }

    /// Whether a signal that is reliable, and no more, has had its share of the user's time.
    pub fn is_enough(&self, count: Count) -> bool {
        self.lengths.enough.is_some_and(|enough| count.trials >= enough)
    }

    pub fn rests_after(&self, count: Count) -> bool {
        self.has_time_to_rest && self.lengths.rounds.is_some_and(|rounds| rounds.rests_after.contains(&count.cues))
    }

    pub fn offers(&self, count: Count, is_unsure: bool) -> Vec<Extension> {
        let Some(rounds) = self.lengths.rounds else { return Vec::new() };
        let has_room = if self.is_limited { self.progress(count) < 1.0 } else { count.trials < rounds.most_in_a_day };
        (is_unsure && has_room).then_some(Extension::GoOn).into_iter().chain([Extension::Practice]).collect()
    }

    pub fn extend(&mut self, extension: Extension, count: Count) {
        let Some(rounds) = self.lengths.rounds else { return };
        self.is_practice = extension == Extension::Practice;
        match extension {
            Extension::GoOn if self.is_limited => {}
            Extension::GoOn => self.lengths.most = rounds.most_in_a_day,
            Extension::Practice => (self.lengths.most, self.max_cues) = (count.trials + rounds.practice, usize::MAX),
        }
    }
}
