//! The multi-scale network of Ko et al. (2020): features at several time scales, each with spatial filters of its own.

use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use crate::layers::{Norm, Pass};
use crate::ops::{self, Activation};
use crate::parameters::{Slot, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MsnnShape {
    /// At each scale.
    pub filters: usize,
    pub taps: [usize; 3],
    /// The parts of a trial that are averaged over: one for a rhythm, whose power is taken, and more for a waveform.
    pub parts: usize,
    pub dropout: f32,
}

impl MsnnShape {
    pub fn steps(&self, samples: usize) -> usize {
        if samples >= self.parts { self.parts } else { 0 }
    }
}

#[derive(Clone, Debug)]
pub struct Msnn {
    shape: MsnnShape,
    /// For each scale, its spatial and temporal filters.
    scales: [(Slot<2>, Slot<2>, Norm); 3],
}

impl Msnn {
    pub fn new(layout: &mut WeightLayout, shape: MsnnShape, channels: usize) -> Self {
        let rows = shape.filters;
        let scale = |taps: usize| {
            (layout.random([rows, channels], channels), layout.random([rows, taps], taps), Norm::new(layout, rows))
        };
        Self { shape, scales: shape.taps.map(scale) }
    }

    /// Trials x filters x parts, scale after scale.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let (parameters, MsnnShape { parts, dropout, .. }) = (pass.parameters, self.shape);
        let pool = trials.dims()[2] / parts;
        let scales = self.scales.map(|(spatial, temporal, norm)| {
            let signal = ops::filter(ops::mix(trials.clone(), parameters.get(spatial)), parameters.get(temporal));
            match parts {
                1 => (norm.apply(pass, signal, Activation::Square, pool) + 1e-4).log(),
                _ => norm.apply(pass, signal, Activation::LEAKY, pool).narrow(2, 0, parts),
            }
        });
        pass.dropout(Tensor::cat(scales.into(), 1), dropout)
    }
}
