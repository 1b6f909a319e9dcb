//! A decoder on a file's trials, which follows their delay and sign, and is not dragged along by a run of one class.

use std::collections::VecDeque;

use attune_calibrate::AnyDecoder;
use attune_calibrate::timing::{Offset, Timing};
use attune_signal::Trial;
use attune_signal::score::most_likely;

/// It takes the trials for a run of one class while that is this many deviations too common among the newest.
const RUN: (f64, usize) = (2.6, 20);
/// Of the time between flashes. With no keys to go by, a delay looks just like one that is a whole flash longer, so
/// a jump of nearly half a flash may be either way.
const CLEAR_JUMP: f64 = 0.36;

/// The two delays that a jump may have been to.
pub struct Ambiguous(pub [f64; 2]);

pub struct Follower {
    pub decoder: Box<dyn AnyDecoder>,
    /// As the labels left it.
    untouched: Box<dyn AnyDecoder>,
    timing: Option<Timing>,
    /// The onset of the last trial, and the shortest time between two.
    pace_s: (Option<f64>, f64),
    /// What the untouched decoder took the newest trials for.
    newest: VecDeque<usize>,
}

impl Follower {
    pub fn new(decoder: Box<dyn AnyDecoder>) -> Self {
        Self {
            untouched: decoder.clone(),
            decoder,
            timing: None,
            pace_s: (None, f64::INFINITY),
            newest: VecDeque::new(),
        }
    }

    pub fn offset(&self) -> Offset {
        self.timing.as_ref().map(|timing| timing.offset).unwrap_or_default()
    }

    /// For a decoder that centres on what it sees, and signal that is still like its calibration's. A run of one class
    /// is then the user's wish, and no sign of a new middle.
    pub fn decode_in_place(&mut self, trial: &Trial) -> Vec<f64> {
        let held = self.untouched.fork().decode_trial(trial);
        self.newest.push_front(most_likely(&held));
        self.newest.truncate(RUN.1);
        let count = |class| self.newest.iter().filter(|newest| **newest == class).count() as f64;
        let (n, share) = (self.newest.len() as f64, (held.len() as f64).recip());
        let is_run =
            (0..held.len()).any(|class| count(class) >= n * share + RUN.0 * (n * share * (1.0 - share)).sqrt());
        if is_run { held } else { self.decoder.decode_trial(trial) }
    }

    /// The trial was cut with [`Self::offset`], and keeps the onset of its marker.
    pub fn decode(&mut self, trial: &Trial) -> Result<Vec<f64>, Ambiguous> {
        let (evidence, probabilities) = (self.decoder.timing_evidence_of(trial), self.decoder.decode_trial(trial));
        let Some((grid, mut evidence)) = evidence else { return Ok(probabilities) };
        let elapsed_s = self.pace_s.0.replace(trial.onset_s).map_or(0.0, |last_s| trial.onset_s - last_s);
        if elapsed_s > 2.0 * grid.step_s {
            self.pace_s.1 = self.pace_s.1.min(elapsed_s);
        }
        let is_beyond = |steps: isize| (steps.abs() - 1) as f64 * grid.step_s > self.pace_s.1 / 2.0;
        evidence
            .iter_mut()
            .zip(grid.candidates())
            .filter(|(_, (steps, _))| is_beyond(*steps))
            .for_each(|(it, _)| *it = f64::MIN);

        let (before, timing) = (self.offset(), self.timing.get_or_insert_with(|| Timing::new(grid)));
        timing.wait(elapsed_s);
        let (was_right, Offset { delay_s, .. }) = (timing.learn(&evidence), timing.offset);
        if (delay_s - before.delay_s).abs() > CLEAR_JUMP * self.pace_s.1 {
            return Err(Ambiguous([delay_s, delay_s - self.pace_s.1.copysign(delay_s - before.delay_s)]));
        }
        if !was_right && timing.offset != before {
            self.decoder = self.untouched.clone();
        }
        Ok(probabilities)
    }
}
