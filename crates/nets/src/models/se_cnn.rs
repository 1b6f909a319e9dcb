//! The classifier of SSSTN (Kim et al., 2023): two convolution blocks with squeeze-and-excitation, on scalograms.

use burn::tensor::Tensor;
use burn::tensor::activation::{relu, sigmoid};
use serde::{Deserialize, Serialize};

use crate::layers::{Convolution, Dense, Norm, Pass};
use crate::ops::{self, Activation, Window};
use crate::parameters::{Parameters, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeCnnShape {
    /// Frequencies and steps of time, each a multiple of 8.
    pub image: [usize; 2],
    pub maps: [usize; 2],
    pub dropout: f32,
}

/// Weighs each map by what all of them hold on average (Hu et al., 2018).
#[derive(Clone, Copy, Debug)]
pub struct Excitation([Dense; 2]);

impl Excitation {
    pub fn new(layout: &mut WeightLayout, maps: usize) -> Self {
        let squeezed = maps.div_ceil(2);
        Self([Dense::new(layout, maps, squeezed), Dense::new(layout, squeezed, maps)])
    }

    pub fn apply(&self, parameters: &Parameters, images: Tensor<3>) -> Tensor<3> {
        let [trials, maps, _] = images.dims();
        let squeezed = relu(self.0[0].apply(parameters, images.clone().mean_dim(2).reshape([trials, maps])));
        images * sigmoid(self.0[1].apply(parameters, squeezed)).reshape([trials, maps, 1])
    }
}

#[derive(Clone, Debug)]
pub struct SeCnn {
    dropout: f32,
    blocks: [(Convolution, Norm, Excitation); 2],
}

impl SeCnn {
    pub fn new(layout: &mut WeightLayout, shape: SeCnnShape, channels: usize) -> Self {
        let maps = [channels, shape.maps[0], shape.maps[1]];
        let block = |depth: usize| {
            let window = Window { image: shape.image.map(|size| size >> depth), kernel: [3, 3], stride: 1 };
            let (from, to) = (maps[depth], maps[depth + 1]);
            (Convolution::new(layout, window, from, to), Norm::new(layout, to), Excitation::new(layout, to))
        };
        Self { dropout: shape.dropout, blocks: [0, 1].map(block) }
    }

    /// What each block gives, as trials x maps x pixels.
    pub fn layers(&self, pass: &mut Pass, mut images: Tensor<3>) -> [Tensor<3>; 2] {
        self.blocks.map(|(convolution, norm, excitation)| {
            let convolved = convolution.apply(pass.parameters, images.clone());
            let pooled = ops::max_pool(norm.apply(pass, convolved, Activation::LEAKY, 1), convolution.window.image);
            images = excitation.apply(pass.parameters, pass.dropout(pooled, self.dropout));
            images.clone()
        })
    }
}
