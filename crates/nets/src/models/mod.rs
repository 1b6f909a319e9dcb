//! Classifiers: a backbone that turns trials into features, and a linear head.

mod attentive;
mod eegnet;
mod generator;
mod msnn;
mod p3;
mod power;
mod se_cnn;
mod shallow;

use std::ops::Range;

pub use attentive::Attentive;
use burn::tensor::Tensor;
pub use eegnet::{Eegnet, EegnetShape};
pub use generator::{Attention, Generator, GeneratorShape};
pub use msnn::{Msnn, MsnnShape};
pub use p3::{P3Extractor, P3Shape};
pub use power::{Power, PowerShape};
pub use se_cnn::{Excitation, SeCnn, SeCnnShape};
use serde::{Deserialize, Serialize};
pub use shallow::{Shallow, ShallowShape};

use crate::layers::{Dense, Pass};
use crate::parameters::WeightLayout;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum BackboneShape {
    Eegnet(EegnetShape),
    Shallow(ShallowShape),
    /// Its samples are the pixels of a scalogram.
    SeCnn(SeCnnShape),
    P3(P3Shape),
    Msnn(MsnnShape),
    Attentive(EegnetShape),
    Power(PowerShape),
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
    pub(crate) fn feature_shape(&self) -> (usize, usize) {
        match self.backbone {
            BackboneShape::Eegnet(shape) => (shape.rows(), shape.steps(self.samples)),
            BackboneShape::Shallow(shape) => (shape.filters, shape.steps(self.samples)),
            BackboneShape::SeCnn(shape) => (shape.maps[1], self.samples / 16),
            BackboneShape::P3(shape) => (shape.filters[1], shape.steps(self.samples)),
            BackboneShape::Msnn(shape) => (shape.taps.len() * shape.filters, shape.steps(self.samples)),
            BackboneShape::Attentive(shape) => (shape.rows(), shape.steps(self.samples).min(1)),
            BackboneShape::Power(shape) => (shape.filters, self.samples / shape.pool),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Backbone {
    Eegnet(Eegnet),
    Shallow(Shallow),
    SeCnn(Box<SeCnn>),
    P3(P3Extractor),
    Msnn(Box<Msnn>),
    Attentive(Box<Attentive>),
    Power(Power),
}

#[derive(Clone, Debug)]
pub struct Classifier {
    /// A model that trains along with this one adds its weights to a copy.
    pub layout: WeightLayout,
    pub backbone: Backbone,
    pub head: Dense,
}

impl Classifier {
    pub fn new(architecture: &Architecture) -> Self {
        let (mut layout, channels) = (WeightLayout::default(), architecture.channels);
        let backbone = match architecture.backbone {
            BackboneShape::Eegnet(shape) => Backbone::Eegnet(Eegnet::new(&mut layout, shape, channels)),
            BackboneShape::Shallow(shape) => Backbone::Shallow(Shallow::new(&mut layout, shape, channels)),
            BackboneShape::SeCnn(shape) => Backbone::SeCnn(Box::new(SeCnn::new(&mut layout, shape, channels))),
            BackboneShape::P3(shape) => {
                Backbone::P3(P3Extractor::new(&mut layout, shape, channels, architecture.samples))
            }
            BackboneShape::Msnn(shape) => Backbone::Msnn(Box::new(Msnn::new(&mut layout, shape, channels))),
            BackboneShape::Attentive(shape) => {
                Backbone::Attentive(Box::new(Attentive::new(&mut layout, shape, channels)))
            }
            BackboneShape::Power(shape) => Backbone::Power(Power::new(&mut layout, shape, channels)),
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

    /// The features as trials x rows x steps, after those of any earlier block that the backbone shows.
    pub fn layers(&self, pass: &mut Pass, trials: Tensor<3>) -> Vec<Tensor<3>> {
        match &self.backbone {
            Backbone::Eegnet(backbone) => vec![backbone.features(pass, trials)],
            Backbone::Shallow(backbone) => vec![backbone.features(pass, trials)],
            Backbone::SeCnn(backbone) => backbone.layers(pass, trials).into(),
            Backbone::P3(backbone) => vec![backbone.features(pass, trials)],
            Backbone::Msnn(backbone) => vec![backbone.features(pass, trials)],
            Backbone::Attentive(backbone) => vec![backbone.features(pass, trials)],
            Backbone::Power(backbone) => vec![backbone.features(pass, trials)],
        }
    }

    pub fn features(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<2> {
        features_of(&self.layers(pass, trials))
    }

    pub fn logits(&self, pass: &mut Pass, trials: Tensor<3>) -> Tensor<2> {
        self.head.apply(pass.parameters, self.features(pass, trials))
    }
}

/// The last of [`Classifier::layers`], with one row for each trial.
pub(crate) fn features_of(layers: &[Tensor<3>]) -> Tensor<2> {
    layers[layers.len() - 1].clone().flatten(1, 2)
}
