//! Learnt filters over the scalp and in time, and the logarithm of their power.
//!
//! It is the shallow network of Schirrmeister et al. (2017) with each kernel cut to a few products of a spatial and a
//! temporal filter. Two are enough to see that a rhythm reaches one electrode later than another.

use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use crate::layers::{Norm, Pass};
use crate::ops::{self, Activation};
use crate::parameters::{Slot, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PowerShape {
    pub filters: usize,
    /// The products in each.
    pub rank: usize,
    pub taps: usize,
    /// Power is averaged over this many samples.
    pub pool: usize,
    pub dropout: f32,
}

#[derive(Clone, Debug)]
pub struct Power {
    shape: PowerShape,
    /// For each product, filters x channels.
    pub spatial: Vec<Slot<2>>,
    temporal: Vec<Slot<2>>,
    norm: Norm,
}

impl Power {
    /// Added to a power of about one before its logarithm, so that a moment of silence is no strong evidence.
    pub(crate) const FLOOR: f32 = 0.1;

    pub fn new(layout: &mut WeightLayout, shape: PowerShape, channels: usize) -> Self {
        let mut each = |width: usize| (0..shape.rank).map(|_| layout.random([shape.filters, width], width)).collect();
        Self { shape, spatial: each(channels), temporal: each(shape.taps), norm: Norm::new(layout, shape.filters) }
    }

    /// Trials x filters x steps.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let parameters = pass.parameters;
        let product = |at: usize| {
            ops::filter(ops::mix(trials.clone(), parameters.get(self.spatial[at])), parameters.get(self.temporal[at]))
        };
        let signal = (1..self.shape.rank).fold(product(0), |sum, at| sum + product(at));
        let power = self.norm.apply(pass, signal, Activation::Square, self.shape.pool);
        pass.dropout((power + Self::FLOOR).log(), self.shape.dropout)
    }
}
