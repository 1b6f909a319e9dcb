//! A classifier with its weights, as it is stored.

use attune_calibrate::Result;
use attune_signal::random::Random;
use burn::tensor::activation::softmax;
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use crate::batches::stacks;
use crate::input::Signal;
use crate::layers::{Pass, Statistics};
use crate::models::{Architecture, BackboneShape, Classifier};
use crate::parameters::Parameters;
use crate::tensors::read_now;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "(Architecture, Vec<f32>, Statistics)")]
pub struct Network {
    pub architecture: Architecture,
    pub weights: Vec<f32>,
    pub statistics: Statistics,
}

impl Network {
    pub fn untrained(architecture: Architecture, random: &mut Random) -> Self {
        let layout = Classifier::new(&architecture).layout;
        Self { architecture, weights: layout.complete(&[], random), statistics: Statistics::standard(&layout) }
    }

    pub fn classifier(&self) -> Classifier {
        Classifier::new(&self.architecture)
    }

    /// The weights as tensors that are not trained.
    pub fn parameters(&self, device: &Device) -> Parameters {
        self.classifier().layout.frozen(&self.weights, device)
    }

    /// A row for each of the signals, of which there must be one.
    pub fn features(&self, signals: &[Signal], device: &Device) -> Tensor<2> {
        let (classifier, parameters) = (self.classifier(), self.parameters(device));
        let of = |trials| classifier.features(&mut Pass::new(&parameters).knowing(&self.statistics, 0.0), trials);
        Tensor::cat(stacks(signals, device).map(of).collect(), 0)
    }

    /// The class probabilities of trials on the CPU, row after row. Their own statistics first take `share` of the
    /// batch norms'.
    pub fn predict(&mut self, trials: Tensor<3>, share: f32) -> Vec<f32> {
        let parameters = self.parameters(&trials.device());
        let mut pass = Pass::new(&parameters).knowing(&self.statistics, share);
        let probabilities = read_now(softmax(self.classifier().logits(&mut pass, trials), 1));
        self.statistics = pass.statistics_now();
        probabilities
    }

    /// Moves the batch norms' statistics toward those of the batches, as if they had come from `prior` trials.
    pub async fn refresh(&mut self, batches: impl Iterator<Item = Tensor<3>>, prior: f32) -> Result<()> {
        let classifier = self.classifier();
        let forward = |pass: &mut Pass, trials| drop(classifier.features(pass, trials));
        self.statistics.refresh(&classifier.layout, &self.weights, batches, prior, forward).await
    }
}

impl TryFrom<(Architecture, Vec<f32>, Statistics)> for Network {
    type Error = &'static str;

    fn try_from(parts: (Architecture, Vec<f32>, Statistics)) -> std::result::Result<Self, Self::Error> {
        let (architecture, weights, statistics) = parts;
        let Architecture { backbone, channels, samples, classes } = architecture;
        let (sizes, taps) = match backbone {
            BackboneShape::Eegnet(shape) | BackboneShape::Attentive(shape) => {
                (vec![shape.temporal_filters, shape.depth, shape.pools[0], shape.pools[1]], shape.taps.to_vec())
            }
            BackboneShape::Shallow(shape) => (vec![shape.filters, shape.stride], vec![shape.taps]),
            BackboneShape::SeCnn(shape) => {
                let [height, width] = shape.image;
                if height % 8 != 0 || width % 8 != 0 || height.checked_mul(width) != Some(samples) {
                    return Err("the image does not fit the network");
                }
                (shape.maps.to_vec(), Vec::new())
            }
            BackboneShape::Msnn(shape) => (vec![shape.filters, shape.parts], shape.taps.to_vec()),
            BackboneShape::P3(shape) => (shape.filters.to_vec(), shape.taps.to_vec()),
            BackboneShape::Power(shape) => (vec![shape.filters, shape.rank, shape.pool], vec![shape.taps]),
        };
        let is_sane = |size: &usize| (1..1 << 15).contains(size);
        let has_shape = sizes.iter().chain(&taps).chain(&[channels, samples, classes]).all(is_sane)
            && taps.iter().all(|taps| taps % 2 == 1)
            && architecture.feature_shape().1 > 0;
        let fits = || {
            let layout = Classifier::new(&architecture).layout;
            weights.len() == layout.n_weights()
                && statistics.0.iter().map(Vec::len).eq(layout.norms.iter().map(|rows| 2 * rows))
        };
        if has_shape && fits() && weights.iter().all(|weight| weight.is_finite()) {
            Ok(Self { architecture, weights, statistics })
        } else {
            Err("the weights do not fit the network")
        }
    }
}
