//! The feature extractor of P3-MSDA: table 1 of Song et al. (2021).

use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use crate::layers::{Convolution, Norm, Pass};
use crate::ops::{self, Activation, Window};
use crate::parameters::{Slot, WeightLayout};

const POOLS: [usize; 2] = [2, 5];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct P3Shape {
    /// The paper's F1 and F2.
    pub filters: [usize; 2],
    pub taps: [usize; 2],
    pub dropout: f32,
}

impl P3Shape {
    pub fn steps(&self, samples: usize) -> usize {
        samples / POOLS[0] / POOLS[1]
    }
}

#[derive(Clone, Debug)]
pub struct P3Extractor {
    shape: P3Shape,
    temporal: Slot<3>,
    spatial: Slot<2>,
    summary: Convolution,
    norms: [Norm; 3],
}

impl P3Extractor {
    pub fn new(layout: &mut WeightLayout, shape: P3Shape, channels: usize, samples: usize) -> Self {
        let P3Shape { filters: [bands, maps], taps, .. } = shape;
        let window = Window { image: [1, samples / POOLS[0]], kernel: [1, taps[1]], stride: 1 };
        Self {
            shape,
            temporal: layout.random([bands, 1, taps[0]], taps[0]),
            spatial: layout.random([maps, bands * channels], bands * channels),
            summary: Convolution::new(layout, window, maps, maps),
            norms: [bands, maps, maps].map(|rows| Norm::new(layout, rows)),
        }
    }

    /// Trials x maps x steps.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let (parameters, [n_trials, channels, samples]) = (pass.parameters, trials.dims());
        let P3Shape { filters: [bands, maps], taps, dropout } = self.shape;
        let filters = parameters.get(self.temporal).repeat_dim(1, channels).reshape([bands * channels, taps[0]]);
        let filtered = ops::filter(trials.repeat_dim(1, bands), filters).reshape([n_trials, bands, channels * samples]);
        let filtered = self.norms[0].apply(pass, filtered, Activation::NONE, 1);
        let mixed = ops::mix(filtered.reshape([n_trials, bands * channels, samples]), parameters.get(self.spatial));
        let signal = self.summary.apply(parameters, self.norms[1].apply(pass, mixed, Activation::RELU, POOLS[0]));
        let signal = self.norms[2].apply(pass, signal, Activation::RELU, POOLS[1]);
        // Whole maps are dropped.
        let kept = pass.dropout(Tensor::ones([n_trials, maps, 1], &signal.device().without_autodiff()), dropout);
        signal * kept
    }
}
