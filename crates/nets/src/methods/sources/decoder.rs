//! The sources' vote. As a decoder it adapts a little, to the most promising of every few flashes.

use attune_calibrate::{Decoder, p300};
use attune_signal::Trial;
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use super::{BATCH, Heads, most_promising};
use crate::batches::stack;
use crate::input::{Input, Signal};
use crate::layers::Pass;
use crate::network::Network;
use crate::parameters::Parameters;
use crate::tensors::{read_now, tensor};
use crate::training::Ongoing;

/// One step is taken on the most promising of this many flashes, which makes a batch.
const WINDOW: usize = BATCH * 5 / 4;
/// Low, because most pseudo-labelled targets are false alarms, and faster learning from them does harm.
const RATE: f64 = 1e-4;
const PULL: f32 = 0.3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourcesDecoder {
    pub(super) input: Input,
    pub(super) target: usize,
    pub(super) network: Network,
    pub(super) discriminators: Vec<f32>,
    /// A profile may be handed on, so it holds the sources' features and not their signal.
    source_features: Vec<f32>,
    training: Ongoing,
    recent: Vec<Signal>,
    recent_votes: Vec<f32>,
    /// Each source's weight in the votes so far, summed.
    summed_weights: Vec<f64>,
}

impl SourcesDecoder {
    pub(super) fn new(
        input: Input,
        target: usize,
        network: Network,
        discriminators: Vec<f32>,
        source_features: Vec<f32>,
    ) -> Self {
        let training = Ongoing::new(&[&network.weights[..], &discriminators].concat(), PULL, RATE);
        let (recent, recent_votes, summed_weights) = (Vec::new(), Vec::new(), vec![0.0; network.architecture.classes]);
        Self { input, target, network, discriminators, source_features, training, recent, recent_votes, summed_weights }
    }

    /// Each source's mean share in the votes so far.
    pub fn source_weights(&self) -> Vec<f64> {
        let total: f64 = self.summed_weights.iter().sum();
        let share =
            |weight: &f64| if total > 0.0 { weight / total } else { (self.summed_weights.len() as f64).recip() };
        self.summed_weights.iter().map(share).collect()
    }

    pub(super) fn weights(&self) -> Vec<f32> {
        [&self.network.weights[..], &self.discriminators].concat()
    }

    pub(super) fn sources(&self) -> Tensor<2> {
        let (rows, steps) = self.network.architecture.feature_shape();
        tensor(
            self.source_features.clone(),
            [self.source_features.len() / (rows * steps), rows * steps],
            &Device::flex(),
        )
    }

    /// The probability of a target, if targets were half of all flashes.
    pub(super) fn vote(&mut self, signal: &Signal) -> f32 {
        let (heads, device) = (Heads::new(&self.network.classifier()), Device::flex());
        let parameters = heads.layout.frozen(&self.weights(), &device);
        let user = self.network.features(std::slice::from_ref(signal), &device);
        let weights = heads.perplexity_weights(&parameters, self.sources(), user.clone());
        self.summed_weights
            .iter_mut()
            .zip(read_now(weights.clone()))
            .for_each(|(sum, weight)| *sum += f64::from(weight));
        read_now(heads.vote_with(&parameters, weights, user))[0]
    }

    fn learn_from_recent(&mut self) {
        let selected: Vec<Signal> =
            most_promising(&self.recent_votes).iter().map(|&index| self.recent[index].clone()).collect();
        let (classifier, sources, mut weights) = (self.network.classifier(), self.sources(), self.weights());
        let heads = Heads::new(&classifier);
        self.training.step(&heads.layout, &mut weights, |parameters: &Parameters| {
            let mut pass = Pass::new(parameters).knowing(&self.network.statistics, 0.0);
            let user = classifier.features(&mut pass, stack(&selected, &Device::flex()));
            heads.losses(parameters, sources, Some((user, &vec![None; selected.len()])))
        });
        self.discriminators = weights.split_off(self.network.weights.len());
        self.network.weights = weights;
    }

    fn forget_recent(&mut self) {
        self.recent.clear();
        self.recent_votes.clear();
    }
}

impl Decoder for SourcesDecoder {
    const KIND: &'static str = "p3-sources/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.input.next(trial);
        let vote = self.vote(&signal);
        self.recent.push(signal);
        self.recent_votes.push(vote);
        if self.recent.len() == WINDOW {
            self.learn_from_recent();
            self.forget_recent();
        }
        p300::from_even_odds(f64::from(vote), self.target)
    }

    fn start_visit(&mut self) {
        self.input.start_visit();
        self.forget_recent();
    }
}
