//! The generator of SSSTN (Kim et al., 2023): three convolutions down, and three transposed ones up with self-attention.

use burn::tensor::Tensor;
use burn::tensor::activation::softmax;
use serde::{Deserialize, Serialize};

use crate::layers::{Convolution, Norm, Pass};
use crate::ops::{self, Activation, Window};
use crate::parameters::{Parameters, Slot, WeightLayout};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GeneratorShape {
    pub maps: [usize; 3],
    pub dropout: f32,
}

/// Lets each pixel draw on every other (Zhang et al., 2019). Its gain starts at zero.
#[derive(Clone, Copy, Debug)]
pub struct Attention {
    queries: Slot<2>,
    keys: Slot<2>,
    values: Slot<2>,
    gain: Slot<3>,
}

impl Attention {
    pub fn new(layout: &mut WeightLayout, maps: usize) -> Self {
        let narrow = [maps.div_ceil(4), maps];
        Self {
            queries: layout.random(narrow, maps),
            keys: layout.random(narrow, maps),
            values: layout.random([maps, maps], maps),
            gain: layout.filled([1, 1, 1], 0.0),
        }
    }

    pub fn apply(&self, parameters: &Parameters, images: Tensor<3>) -> Tensor<3> {
        let mixed = |weights| ops::mix(images.clone(), parameters.get(weights));
        let attention = softmax(mixed(self.queries).swap_dims(1, 2).matmul(mixed(self.keys)), 2);
        mixed(self.values).matmul(attention.swap_dims(1, 2)) * parameters.get(self.gain) + images
    }
}

#[derive(Clone, Debug)]
pub struct Generator {
    pub layout: WeightLayout,
    shape: GeneratorShape,
    down: [(Convolution, Norm); 3],
    up: [(Convolution, Attention, Norm); 2],
    last: Convolution,
    bias: Slot<3>,
}

impl Generator {
    pub fn new(shape: GeneratorShape, channels: usize, image: [usize; 2]) -> Self {
        let mut layout = WeightLayout::default();
        let maps = [channels, shape.maps[0], shape.maps[1], shape.maps[2]];
        let between = |layout: &mut WeightLayout, depth: usize| {
            let window = Window { image: image.map(|size| size >> depth), kernel: [4, 4], stride: 2 };
            Convolution::new(layout, window, maps[depth], maps[depth + 1])
        };
        let down = [0, 1, 2].map(|depth| (between(&mut layout, depth), Norm::new(&mut layout, maps[depth + 1])));
        let up = [2, 1].map(|depth| {
            let layout = &mut layout;
            (between(layout, depth), Attention::new(layout, maps[depth]), Norm::new(layout, maps[depth]))
        });
        let (last, bias) = (between(&mut layout, 0), layout.filled([1, channels, 1], 0.0));
        Self { layout, shape, down, up, last, bias }
    }

    pub fn apply(&self, pass: &mut Pass, images: Tensor<3>) -> Tensor<3> {
        let (parameters, mut hidden) = (pass.parameters, images);
        let mut finish = |norm: &Norm, hidden: Tensor<3>| {
            let activated = norm.apply(pass, hidden, Activation::LEAKY, 1);
            pass.dropout(activated, self.shape.dropout)
        };
        for (convolution, norm) in &self.down {
            hidden = finish(norm, convolution.apply(parameters, hidden));
        }
        for (convolution, attention, norm) in &self.up {
            hidden = finish(norm, attention.apply(parameters, convolution.apply_transposed(parameters, hidden)));
        }
        self.last.apply_transposed(parameters, hidden) + parameters.get(self.bias)
    }
}
