//! A fitted network as a decoder.

use attune_calibrate::{Decoder, p300};
use attune_signal::Trial;
use burn::tensor::Device;
use serde::{Deserialize, Serialize};

use crate::batches::stack;
use crate::input::{Input, Signal};
use crate::network::Network;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NetworkDecoder {
    pub input: Input,
    pub network: Network,
    /// For how many trials the batch norms' statistics stand, if they follow the stream.
    pub refreshed_trials: Option<f32>,
}

impl NetworkDecoder {
    pub fn new(input: Input, network: Network) -> Self {
        Self { input, network, refreshed_trials: None }
    }

    /// The probabilities of a signal that has been through the input, if all classes were equally common.
    pub fn classify(&mut self, signal: &Signal) -> Vec<f64> {
        self.refreshed_trials = self.refreshed_trials.map(|trials| (trials + 1.0).min(self.input.memory.longest));
        let share = self.refreshed_trials.map_or(0.0, f32::recip);
        shares(&self.network.predict(stack(std::slice::from_ref(signal), &Device::flex()), share))
    }

    /// Allows for how rare P300 targets are.
    pub(crate) fn with_prior(&self, probabilities: Vec<f64>) -> Vec<f64> {
        match self.input.target.filter(|_| probabilities.len() == 2) {
            Some(target) => p300::from_even_odds(probabilities[target], target),
            None => probabilities,
        }
    }
}

/// The values, scaled to sum to one.
pub fn shares(values: &[f32]) -> Vec<f64> {
    let total: f64 = values.iter().copied().map(f64::from).sum();
    values.iter().map(|&value| f64::from(value) / total).collect()
}

impl Decoder for NetworkDecoder {
    const KIND: &'static str = "network/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.input.next(trial);
        let probabilities = self.classify(&signal);
        self.with_prior(probabilities)
    }

    fn start_visit(&mut self) {
        self.input.start_visit();
        self.refreshed_trials = self.refreshed_trials.map(|trials| trials.min(self.input.memory.carried));
    }
}
