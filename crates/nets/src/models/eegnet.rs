//! EEGNet (Lawhern et al., 2018), with the spatial filter before the temporal one.
//!
//! Both filters are linear, so they commute. The batch norm that the paper has between them scales and shifts each
//! filter's output, which the next batch norm undoes. In this order the temporal filters run over 16 rows, not over
//! 8 for every channel.

use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use crate::layers::{Norm, Pass};
use crate::ops::{self, Activation};
use crate::parameters::{Slot, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct EegnetShape {
    pub temporal_filters: usize,
    /// Spatial filters for each temporal one.
    pub depth: usize,
    /// In the first block and in the second.
    pub taps: [usize; 2],
    pub pools: [usize; 2],
    pub dropout: f32,
}

impl EegnetShape {
    pub fn rows(&self) -> usize {
        self.temporal_filters * self.depth
    }

    /// The steps of time that are left of a trial after pooling.
    pub fn steps(&self, samples: usize) -> usize {
        samples / self.pools[0] / self.pools[1]
    }
}

#[derive(Clone, Debug)]
pub struct Eegnet {
    shape: EegnetShape,
    /// Rows x channels.
    pub spatial: Slot<2>,
    pub temporal: Slot<3>,
    pub depthwise: Slot<2>,
    pub pointwise: Slot<2>,
    norms: [Norm; 2],
}

impl Eegnet {
    pub fn new(layout: &mut WeightLayout, shape: EegnetShape, channels: usize) -> Self {
        let (rows, taps) = (shape.rows(), shape.taps);
        Self {
            shape,
            spatial: layout.random([rows, channels], channels),
            temporal: layout.random([shape.temporal_filters, 1, taps[0]], taps[0]),
            depthwise: layout.random([rows, taps[1]], taps[1]),
            pointwise: layout.random([rows, rows], rows),
            norms: [Norm::new(layout, rows), Norm::new(layout, rows)],
        }
    }

    /// Trials x rows x steps.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let (parameters, shape) = (pass.parameters, self.shape);
        let temporal = parameters.get(self.temporal).repeat_dim(1, shape.depth).reshape([shape.rows(), shape.taps[0]]);
        let signal = ops::filter(ops::mix(trials, parameters.get(self.spatial)), temporal);
        let signal = self.norms[0].apply(pass, signal, Activation::Elu, shape.pools[0]);
        let signal = pass.dropout(signal, shape.dropout);
        let signal = ops::mix(ops::filter(signal, parameters.get(self.depthwise)), parameters.get(self.pointwise));
        let signal = self.norms[1].apply(pass, signal, Activation::Elu, shape.pools[1]);
        pass.dropout(signal, shape.dropout)
    }
}
