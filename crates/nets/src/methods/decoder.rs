//! A fitted network as a decoder.

use attune_calibrate::Decoder;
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

    /// The probabilities of a signal that has been through the input.
    pub fn classify(&mut self, signal: &Signal) -> Vec<f64> {
        self.refreshed_trials = self.refreshed_trials.map(|trials| (trials + 1.0).min(self.input.memory.longest));
        let share = self.refreshed_trials.map_or(0.0, f32::recip);
        let probabilities = self.network.predict(stack(std::slice::from_ref(signal), &Device::flex()), share);
        let total: f64 = probabilities.iter().copied().map(f64::from).sum();
        probabilities.into_iter().map(|probability| f64::from(probability) / total).collect()
    }
}

impl Decoder for NetworkDecoder {
    const KIND: &'static str = "network";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.input.next(trial);
        self.classify(&signal)
    }

    fn start_visit(&mut self) {
        self.input.start_visit();
        self.refreshed_trials = self.refreshed_trials.map(|trials| trials.min(self.input.memory.carried));
    }
}
