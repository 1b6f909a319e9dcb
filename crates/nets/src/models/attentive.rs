//! Attention over spatial filters and slices of time (after Zhang et al., 2019), on EEGNet's features.

use burn::tensor::Tensor;
use burn::tensor::activation::{softmax, tanh};

use super::{Eegnet, EegnetShape, Excitation};
use crate::layers::Pass;
use crate::ops;
use crate::parameters::{Slot, WeightLayout};

#[derive(Clone, Debug)]
pub struct Attentive {
    encoder: Eegnet,
    filters: Excitation,
    keys: Slot<2>,
    query: Slot<2>,
}

impl Attentive {
    pub fn new(layout: &mut WeightLayout, shape: EegnetShape, channels: usize) -> Self {
        let rows = shape.rows();
        Self {
            encoder: Eegnet::new(layout, shape, channels),
            filters: Excitation::new(layout, rows),
            keys: layout.random([rows, rows], rows),
            query: layout.random([1, rows], rows),
        }
    }

    /// Trials x rows x slices, and trials x 1 x slices: the share of attention that each gets.
    pub fn slices(&self, pass: &mut Pass, trials: Tensor<3>) -> (Tensor<3>, Tensor<3>) {
        let parameters = pass.parameters;
        let slices = self.filters.apply(parameters, self.encoder.features(pass, trials));
        let keys = tanh(ops::mix(slices.clone(), parameters.get(self.keys)));
        (slices, softmax(ops::mix(keys, parameters.get(self.query)), 2))
    }

    /// Trials x rows x 1.
    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<3> {
        let (slices, attention) = self.slices(pass, trials);
        (slices * attention).sum_dim(2)
    }
}
