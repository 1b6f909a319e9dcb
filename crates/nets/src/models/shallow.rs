//! The shallow network of Schirrmeister et al. (2017): filters, then the logarithm of their power.
//!
//! Its temporal and spatial layers are multiplied into one kernel before they meet the signal.

use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use crate::layers::{Norm, Pass};
use crate::ops::{self, Activation};
use crate::parameters::{Slot, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShallowShape {
    pub filters: usize,
    pub taps: usize,
    /// Power is averaged over windows of twice this many samples, which overlap by half.
    pub stride: usize,
    pub dropout: f32,
}

impl ShallowShape {
    pub fn steps(&self, samples: usize) -> usize {
        ((samples + 1).saturating_sub(self.taps) / self.stride).saturating_sub(1)
    }
}

#[derive(Clone, Debug)]
pub struct Shallow {
    shape: ShallowShape,
    pub temporal: Slot<2>,
    /// For each filter and channel, a weight for each temporal filter.
    pub spatial: Slot<2>,
    norm: Norm,
}

impl Shallow {
    pub fn new(layout: &mut WeightLayout, shape: ShallowShape, channels: usize) -> Self {
        let ShallowShape { filters, taps, .. } = shape;
        Self {
            shape,
            temporal: layout.random([filters, taps], taps),
            spatial: layout.random([filters * channels, filters], filters * channels),
            norm: Norm::new(layout, filters),
        }
    }

    /// Trials x filters x steps.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let ShallowShape { filters, taps, stride, dropout } = self.shape;
        let [n_trials, channels, samples] = trials.dims();
        let (len, steps) = (samples + 1 - taps, self.shape.steps(samples));
        let kernel = pass.parameters.get(self.spatial).matmul(pass.parameters.get(self.temporal));
        // With a delayed copy of each channel for each tap, the convolution is a mix of rows.
        let delayed = trials.unfold::<4, _>(2, len, 1).reshape([n_trials, channels * taps, len]);
        let signal = ops::mix(delayed, kernel.reshape([filters, channels * taps]));
        let power = self.norm.apply(pass, signal, Activation::Square, stride);
        let windows = (power.clone().narrow(2, 0, steps) + power.narrow(2, 1, steps)) / 2.0;
        pass.dropout((windows + 1e-4).log(), dropout)
    }
}
