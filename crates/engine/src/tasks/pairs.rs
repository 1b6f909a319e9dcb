//! Adaptation that a repeated command cannot mislead.

use attune_calibrate::evidence::log_odds;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;
use attune_signal::order::median;

use super::tether::Tether;

/// How a decoder learns from a trial that was taken for a class.
pub type Lesson = fn(&mut dyn AnyDecoder, &Trial, usize);
/// As it does from any trial that it decodes.
pub const BY_ITSELF: Lesson = |decoder, trial, _| drop(decoder.decode_trial(trial));

/// A decoder learns from what it sees, so a run of one command would become its idea of rest, or of every response.
/// It therefore sees trials only in pairs of different classes.
pub struct Pairs {
    rate_hz: f64,
    /// The newest trial that clearly was of its class, and has not been learnt from.
    waiting: Option<(Trial, usize, Lesson)>,
    /// The end of the newest such trial. Windows overlap, and each stretch of signal should count once.
    offered_until_s: f64,
}

impl Pairs {
    pub fn new(setup: &Setup) -> Self {
        Self { rate_hz: setup.rate_hz(), waiting: None, offered_until_s: f64::NEG_INFINITY }
    }

    pub fn offer(&mut self, tether: &mut Tether<Box<dyn AnyDecoder>>, trial: Trial, class: usize, lesson: Lesson) {
        if trial.onset_s < self.offered_until_s || !tether.agrees(&trial, class) {
            return;
        }
        self.offered_until_s = trial.onset_s + trial.samples_uv.ncols() as f64 / self.rate_hz;
        match self.waiting.take().filter(|(_, other, _)| *other != class) {
            Some(before) => {
                for (trial, class, lesson) in [before, (trial, class, lesson)] {
                    tether.learn(|decoder| lesson(decoder.as_mut(), &trial, class));
                }
                tether.audit();
            }
            None => self.waiting = Some((trial, class, lesson)),
        }
    }

    /// The next trial may be of another stream, with its own times.
    pub fn restart(&mut self) {
        self.offered_until_s = f64::NEG_INFINITY;
    }

    pub fn clear(&mut self) {
        self.waiting = None;
    }
}

/// The median log odds that the decoder gives the cued trials of commands: what a clear trial of this user looks like.
pub fn typical_log_odds(decoder: &dyn AnyDecoder, visit: &Visit, is_command: impl Fn(usize) -> bool) -> f64 {
    let cued = visit.labelled().filter(|&(_, class)| is_command(class));
    median(cued.map(|(trial, class)| log_odds(decoder.fork().decode_trial(trial)[class]))).unwrap_or(0.0)
}
