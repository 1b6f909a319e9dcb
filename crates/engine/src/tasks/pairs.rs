//! Adaptation that a repeated command cannot mislead.

use attune_calibrate::evidence::log_odds;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;
use attune_signal::order::median;

/// A decoder centres on the mean of what it sees, so a run of one command would become its idea of rest. It therefore
/// sees trials only in pairs of different classes.
pub struct Pairs {
    trial_s: f64,
    /// For each class, the newest trial that clearly was one and has not been adapted to.
    waiting: Vec<Option<Trial>>,
    /// The end of the newest such trial. Windows overlap, and each stretch of signal should count once.
    offered_until_s: f64,
}

impl Pairs {
    pub fn new(setup: &Setup) -> Self {
        Self { trial_s: setup.trial_s, waiting: vec![None; setup.classes.len()], offered_until_s: f64::NEG_INFINITY }
    }

    pub fn offer(&mut self, decoder: &mut dyn AnyDecoder, trial: Trial, class: usize) {
        if trial.onset_s < self.offered_until_s {
            return;
        }
        self.offered_until_s = trial.onset_s + self.trial_s;
        self.waiting[class] = Some(trial);
        if self.waiting.iter().flatten().count() >= 2 {
            self.waiting.iter_mut().filter_map(Option::take).for_each(|trial| drop(decoder.decode_trial(&trial)));
        }
    }

    /// The next trial may be of another stream, with its own times.
    pub fn restart(&mut self) {
        self.offered_until_s = f64::NEG_INFINITY;
    }

    pub fn clear(&mut self) {
        self.waiting.fill(None);
    }
}

/// The median log odds that the decoder gives the cued trials of commands: what a clear trial of this user looks like.
pub fn typical_log_odds(decoder: &dyn AnyDecoder, visit: &Visit, is_command: impl Fn(usize) -> bool) -> f64 {
    let cued = visit.labelled().filter(|&(_, class)| is_command(class));
    median(cued.map(|(trial, class)| log_odds(decoder.fork().decode_trial(trial)[class]))).unwrap_or(0.0)
}
