//! Which state the user is in. One is entered once it has been clear for a while, and left when its meter falls.

use attune_calibrate::{AnyDecoder, Setup};
use attune_messages::live::{Decision, Reading, Shown, Spoiled};
use attune_signal::score::most_likely;

use crate::live::Stream;
use crate::tasks::Rule;
use crate::tasks::pairs::Pairs;

/// The meters follow the decoder with this time constant.
const SMOOTHING_S: f64 = 1.0;
/// A state's meter must reach this, at the least and at the most certainty.
const ENTERING: (f64, f64) = (0.65, 0.95);
/// A state holds while it is likelier than not.
const LEAVING: f64 = 0.5;

pub struct Following {
    meters: Vec<f64>,
    held: Option<usize>,
    last_s: Option<f64>,
    entering: f64,
    pairs: Pairs,
}

impl Following {
    pub fn new(setup: &Setup) -> Self {
        let meters = vec![(setup.classes.len() as f64).recip(); setup.classes.len()];
        Self {
            meters,
            held: None,
            last_s: None,
            entering: f64::midpoint(ENTERING.0, ENTERING.1),
            pairs: Pairs::new(setup),
        }
    }
}

impl Rule for Following {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading {
        let trial = match shown.last().ok_or(Spoiled::Gap).and_then(|shown| stream.trial(shown)) {
            Ok(trial) => trial,
            Err(fault) => {
                self.restart();
                return Reading { decision: Decision::Spoiled(fault), level: 0.0 };
            }
        };
        let probabilities = decoder.fork().decode_trial(&trial);
        let step_s = self.last_s.replace(trial.onset_s).map_or(0.0, |last_s| trial.onset_s - last_s);
        let share = 1.0 - (-step_s.max(0.0) / SMOOTHING_S).exp();
        self.meters.iter_mut().zip(&probabilities).for_each(|(meter, new)| *meter += share * (new - *meter));
        self.held = self.held.filter(|&held| self.meters[held] >= LEAVING);
        let leading = most_likely(&self.meters);
        if self.meters[leading] >= self.entering {
            self.held = Some(leading);
            if probabilities[leading] >= self.entering {
                self.pairs.offer(decoder, trial, leading);
            }
        }
        let command = |choice: usize| Decision::Command { choice, confidence: self.meters[choice] };
        Reading { decision: self.held.map_or(Decision::Idle, command), level: self.meters[leading] }
    }

    fn meters(&self) -> Vec<f64> {
        self.meters.clone()
    }

    fn restart(&mut self) {
        let even = (self.meters.len() as f64).recip();
        self.meters.fill(even);
        (self.held, self.last_s) = (None, None);
        self.pairs.restart();
    }

    fn forget_trials(&mut self) {
        self.pairs.clear();
    }

    fn set_certainty(&mut self, certainty: f64) {
        self.entering = ENTERING.0 + certainty * (ENTERING.1 - ENTERING.0);
    }
}
