//! From a decoder's output to commands, with an idle state and adaptation that a repeated command cannot mislead.

use attune_calibrate::evidence::{Evidence, Selection, log_odds, median};
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_messages::live::stimulus::KEYS;
use attune_messages::live::{Decision, LEFT, RIGHT, Reading, Shown, Spoiled};
use attune_signal::score::most_likely;
use attune_signal::{Task, Trial};

use super::{Stream, centre};

/// Steering starts at this share of the log odds that the user's cued trials typically reach, and never below the
/// log odds that follow.
const STEERING_SHARE: f64 = 0.6;
const LEAST_STEERING_LOG_ODDS: f64 = 0.8;
/// Once started, a command holds down to this share of the level that started it.
const RELEASE_SHARE: f64 = 0.7;
const SMOOTHING_S: f64 = 0.6;
/// A flicker is chosen when it is this likely.
const CHOICE_PROBABILITY: f64 = 0.7;

pub struct Control {
    setup: Setup,
    decoder: Box<dyn AnyDecoder>,
    evidence: Evidence,
    steering: Steering,
    /// For each class, the newest trial that clearly was one and has not been adapted to.
    waiting: Vec<Option<Trial>>,
    /// The end of the newest such trial. Windows overlap, and each stretch of signal should count once.
    offered_until_s: f64,
}

#[derive(Default)]
struct Steering {
    /// The log odds at which a command starts.
    threshold: f64,
    level: f64,
    onset_s: Option<f64>,
    held: Option<usize>,
}

impl Control {
    /// `visit` holds the user's cued trials, and `score` is how well they were predicted.
    pub fn new(setup: &Setup, decoder: Box<dyn AnyDecoder>, visit: &Visit, score: f64) -> Self {
        let cued = visit.labelled().filter(|_| setup.task == Task::MotorImagery);
        let typical = median(cued.map(|(trial, class)| log_odds(decoder.fork().decode_trial(trial)[class])).collect());
        Self {
            setup: setup.clone(),
            decoder,
            evidence: Evidence::new(KEYS.len(), score),
            steering: Steering {
                threshold: (STEERING_SHARE * typical).max(LEAST_STEERING_LOG_ODDS),
                ..Steering::default()
            },
            waiting: vec![None; setup.classes.len()],
            offered_until_s: f64::NEG_INFINITY,
        }
    }

    pub fn decoder(&self) -> &dyn AnyDecoder {
        self.decoder.as_ref()
    }

    /// Forgets any command in the making.
    pub fn restart(&mut self) {
        self.evidence.clear();
        self.steering = Steering { threshold: self.steering.threshold, ..Steering::default() };
        self.offered_until_s = f64::NEG_INFINITY;
    }

    /// Makes the signal at rest the decoder's new middle, as after the headset has moved.
    pub fn recentre(&mut self, windows: &[Trial]) {
        centre::recentre(self.decoder.as_mut(), self.setup.task, windows);
        self.waiting.fill(None);
    }

    /// One window of imagery, one flicker, or one round of flashes.
    pub fn decode(&mut self, stream: &mut Stream, shown: &[Shown]) -> Reading {
        if let Some(target) = self.setup.target() {
            return self.spell(stream, shown, target);
        }
        match shown.last().ok_or(Spoiled::Gap).and_then(|shown| stream.trial(shown)) {
            Ok(trial) if self.setup.task == Task::MotorImagery => self.steer(trial),
            Ok(trial) => self.choose(trial),
            Err(fault) => {
                (self.steering.level, self.steering.held) = (0.0, None);
                Reading { decision: Decision::Spoiled(fault), level: 0.0 }
            }
        }
    }

    fn steer(&mut self, trial: Trial) -> Reading {
        let (left, right) = (self.setup.class(LEFT).unwrap_or(0), self.setup.class(RIGHT).unwrap_or(1));
        let probabilities = self.decoder.fork().decode_trial(&trial);
        let steering = &mut self.steering;
        let now = (Reading::COMMAND_LEVEL * log_odds(probabilities[right]) / steering.threshold).clamp(-1.0, 1.0);
        let step_s = steering.onset_s.replace(trial.onset_s).map_or(0.0, |before_s| (trial.onset_s - before_s).abs());
        steering.level += (now - steering.level) * (1.0 - (-step_s / SMOOTHING_S).exp());

        let (level, side) = (steering.level, if steering.level < 0.0 { left } else { right });
        let needed = Reading::COMMAND_LEVEL * if steering.held == Some(side) { RELEASE_SHARE } else { 1.0 };
        steering.held = (level.abs() >= needed).then_some(side);
        let command = steering.held.map(|choice| Decision::Command { choice, confidence: probabilities[choice] });
        if command.is_some() && now * level > 0.0 {
            self.offer(trial, side);
        }
        Reading { decision: command.unwrap_or(Decision::Idle), level }
    }

    fn choose(&mut self, trial: Trial) -> Reading {
        let probabilities = self.decoder.fork().decode_trial(&trial);
        let choice = most_likely(&probabilities);
        let confidence = probabilities[choice];
        let is_clear = confidence >= CHOICE_PROBABILITY;
        if is_clear {
            self.offer(trial, choice);
        }
        let flickers = self.setup.frequencies_hz()[choice].is_some();
        let decision = if is_clear && flickers { Decision::Command { choice, confidence } } else { Decision::Idle };
        Reading { decision, level: confidence }
    }

    /// One flash in six is attended whatever the user spells, so the decoder may adapt to them all.
    fn spell(&mut self, stream: &mut Stream, shown: &[Shown], target: usize) -> Reading {
        let mut faults = Vec::new();
        for flash in shown {
            match stream.trial(flash) {
                Ok(trial) => self.evidence.add(&flash.keys, self.decoder.decode_trial(&trial)[target]),
                Err(fault) => faults.push(fault),
            }
        }
        let level = self.evidence.posterior()[..KEYS.len()].iter().copied().fold(0.0, f64::max);
        let selection = self.evidence.selection();
        if selection != Selection::Open {
            self.evidence.clear();
        }
        let decision = match selection {
            Selection::Chosen { item, probability } => Decision::Command { choice: item, confidence: probability },
            Selection::Nobody => Decision::Idle,
            Selection::Open if 2 * faults.len() > shown.len() => Decision::Spoiled(faults[0]),
            Selection::Open => Decision::Open,
        };
        Reading { decision, level }
    }

    /// A decoder centres on the mean of what it sees, so a run of one command would become its idea of rest. It
    /// therefore sees trials only in pairs of different classes.
    fn offer(&mut self, trial: Trial, class: usize) {
        if trial.onset_s < self.offered_until_s {
            return;
        }
        self.offered_until_s = trial.onset_s + self.setup.trial_s;
        self.waiting[class] = Some(trial);
        if self.waiting.iter().flatten().count() >= 2 {
            self.waiting.iter_mut().filter_map(Option::take).for_each(|trial| drop(self.decoder.decode_trial(&trial)));
        }
    }
}
