//! Classifiers: a backbone that turns trials into features, and a linear head.

mod eegnet;
mod shallow;

use std::ops::Range;

use burn::tensor::Tensor;
pub use eegnet::{Eegnet, EegnetShape};
use serde::{Deserialize, Serialize};
pub use shallow::{Shallow, ShallowShape};

use crate::layers::{Dense, Pass};
use crate::parameters::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum BackboneShape {
    Eegnet(EegnetShape),
    Shallow(ShallowShape),
}

/// Profiles store this with the weights, so the order in which a released model lays out its weights is fixed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Architecture {
    pub backbone: BackboneShape,
    pub channels: usize,
    pub samples: usize,
    pub classes: usize,
}

impl Architecture {
    /// The features of a trial, as rows and steps of time. There are no steps if trials are too short.
    pub fn feature_shape(&self) -> (usize, usize) {
        match self.backbone {
            BackboneShape::Eegnet(shape) => (shape.rows(), shape.steps(self.samples)),
            BackboneShape::Shallow(shape) => (shape.filters, shape.steps(self.samples)),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Backbone {
    Eegnet(Eegnet),
    Shallow(Shallow),
}

#[derive(Clone, Debug)]
pub struct Classifier {
    /// A model that trains along with this one adds its weights to a copy.
    pub layout: Layout,
    pub backbone: Backbone,
    pub head: Dense,
}

impl Classifier {
    pub fn new(architecture: &Architecture) -> Self {
        let (mut layout, channels) = (Layout::default(), architecture.channels);
        let backbone = match architecture.backbone {
            BackboneShape::Eegnet(shape) => Backbone::Eegnet(Eegnet::new(&mut layout, shape, channels)),
            BackboneShape::Shallow(shape) => Backbone::Shallow(Shallow::new(&mut layout, shape, channels)),
        };
        let (rows, steps) = architecture.feature_shape();
        let head = Dense::new(&mut layout, rows * steps, architecture.classes);
        Self { layout, backbone, head }
    }

    pub fn n_features(&self) -> usize {
        self.head.weights.shape[0]
    }

    pub fn head_range(&self) -> Range<usize> {
        self.head.weights.range().start..self.head.bias.range().end
    }

    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<2> {
        let [n_trials, ..] = trials.dims();
        let features = match &self.backbone {
            Backbone::Eegnet(backbone) => backbone.features(pass, trials),
            Backbone::Shallow(backbone) => backbone.features(pass, trials),
        };
        features.reshape([n_trials, self.n_features()])
    }

    pub fn logits(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<2> {
        self.head.apply(pass.parameters, self.features(pass, trials))
    }
}
