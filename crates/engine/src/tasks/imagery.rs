//! Motor imagery: steering that holds a command for as long as the user leans to one side.

use attune_calibrate::evidence::log_odds;
use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::report::Picture;
use attune_messages::live::{Decision, LEFT, RIGHT, Reading, Shown, Spoiled};
use attune_signal::Trial;
use attune_signal::spectrum::Spectrum;

use super::pairs::{Pairs, typical_log_odds};
use super::picture::{class_means, spectrum_of};
use super::{Decoding, Rule};
use crate::live::Stream;

/// Steering starts at this share of the log odds that the user's cued trials typically reach, and never below the
/// log odds that follow.
const STEERING_SHARE: f64 = 0.6;
const LEAST_STEERING_LOG_ODDS: f64 = 0.8;
/// Once started, a command holds down to this share of the level that started it.
const RELEASE_SHARE: f64 = 0.7;
const SMOOTHING_S: f64 = 0.6;
/// Each window moves the middle a little. After this many passes, nothing is left of the old one.
const CENTRING_PASSES: usize = 2;
const RHYTHM_HZ: (f64, f64) = (8.0, 30.0);

pub struct Steer;

impl Decoding for Steer {
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        Ok(Box::new(DonorPrior::prepare(problem, job)?))
    }

    fn baseline(&self) -> &'static str {
        "tangent-lr:donors=0"
    }

    /// Off its centre, an imagery decoder sees one command throughout, and would refuse to follow it.
    fn recentre(&self, decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
        for window in windows.iter().cycle().take(CENTRING_PASSES * windows.len()) {
            decoder.start_next_visit();
            decoder.decode_trial(window);
        }
    }

    fn rule(&self, setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit, _: f64) -> Box<dyn Rule> {
        Box::new(Steering {
            left: setup.class(LEFT).unwrap_or(0),
            right: setup.class(RIGHT).unwrap_or(1),
            threshold: (STEERING_SHARE * typical_log_odds(decoder, visit, |_| true)).max(LEAST_STEERING_LOG_ODDS),
            level: 0.0,
            onset_s: None,
            held: None,
            pairs: Pairs::new(setup),
        })
    }

    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture {
        let spectrum = spectrum_of(setup, 1.0);
        let mut classes = class_means(setup, visit, |trial| {
            let power = |spectrum: Spectrum| spectrum.amplitude_uv(RHYTHM_HZ.0, RHYTHM_HZ.1).powi(2);
            (0..setup.channels.len()).map(|channel| spectrum(trial, channel).map_or(0.0, power)).collect()
        });
        for channel in 0..setup.channels.len() {
            let mean = classes.iter().map(|trace| trace.values[channel]).sum::<f64>() / classes.len() as f64;
            for trace in &mut classes {
                trace.values[channel] = if mean > 0.0 { 100.0 * (trace.values[channel] / mean - 1.0) } else { 0.0 };
            }
        }
        Picture::Desynchronisation { channels: setup.channels.clone(), classes }
    }
}

struct Steering {
    left: usize,
    right: usize,
    /// The log odds at which a command is given.
    threshold: f64,
    level: f64,
    onset_s: Option<f64>,
    held: Option<usize>,
    pairs: Pairs,
}

impl Rule for Steering {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading {
        let trial = match shown.last().ok_or(Spoiled::Gap).and_then(|shown| stream.trial(shown)) {
            Ok(trial) => trial,
            Err(fault) => {
                (self.level, self.held) = (0.0, None);
                return Reading { decision: Decision::Spoiled(fault), level: 0.0 };
            }
        };
        let probabilities = decoder.fork().decode_trial(&trial);
        let now = (Reading::COMMAND_LEVEL * log_odds(probabilities[self.right]) / self.threshold).clamp(-1.0, 1.0);
        let step_s = self.onset_s.replace(trial.onset_s).map_or(0.0, |before_s| (trial.onset_s - before_s).abs());
        self.level += (now - self.level) * (1.0 - (-step_s / SMOOTHING_S).exp());

        let (level, side) = (self.level, if self.level < 0.0 { self.left } else { self.right });
        let needed = Reading::COMMAND_LEVEL * if self.held == Some(side) { RELEASE_SHARE } else { 1.0 };
        self.held = (level.abs() >= needed).then_some(side);
        let command = self.held.map(|choice| Decision::Command { choice, confidence: probabilities[choice] });
        if command.is_some() && now * level > 0.0 {
            self.pairs.offer(decoder, trial, side);
        }
        Reading { decision: command.unwrap_or(Decision::Idle), level }
    }

    fn restart(&mut self) {
        (self.level, self.onset_s, self.held) = (0.0, None, None);
        self.pairs.restart();
    }

    fn forget_trials(&mut self) {
        self.pairs.clear();
    }
}
