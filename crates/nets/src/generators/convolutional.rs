//! A generator and a critic that slide their filters along the rows of an example.

use burn::tensor::Tensor;
use burn::tensor::activation::tanh;

use super::N_LATENT;
use super::gan::{Judge, Maker};
use crate::layers::{Convolution, Dense};
use crate::ops::Window;
use crate::parameters::{Parameters, Slot, WeightLayout};

const N_MAPS: usize = 6;
const TAPS: usize = 5;
/// The generator draws its maps this much shorter than the rows, and repeats each value.
const UPSAMPLING: usize = 4;

fn window(len: usize) -> Window {
    Window { image: [1, len], kernel: [1, TAPS], stride: 1 }
}

pub(super) struct Unfolding {
    len: usize,
    coarse: Dense,
    smoothing: Convolution,
    by_class: Slot<2>,
}

impl Unfolding {
    pub fn new(layout: &mut WeightLayout, [rows, len]: [usize; 2], n_classes: usize) -> Self {
        Self {
            len,
            coarse: Dense::new(layout, N_LATENT + n_classes, N_MAPS * len.div_ceil(UPSAMPLING)),
            smoothing: Convolution::new(layout, window(len), N_MAPS, rows),
            by_class: layout.filled([n_classes, rows * len], 0.0),
        }
    }
}

impl Maker for Unfolding {
    fn make(&self, parameters: &Parameters, latent: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        let (count, steps) = (latent.dims()[0], self.len.div_ceil(UPSAMPLING));
        let coarse = tanh(self.coarse.apply(parameters, Tensor::cat(vec![latent, classes.clone()], 1)));
        let repeated = coarse.reshape([count, N_MAPS * steps, 1]).repeat_dim(2, UPSAMPLING);
        let maps = repeated.reshape([count, N_MAPS, steps * UPSAMPLING]).narrow(2, 0, self.len);
        self.smoothing.apply(parameters, maps).flatten::<2>(1, 2)
            + classes.clone().matmul(parameters.get(self.by_class))
    }
}

pub(super) struct Scanning {
    shape: [usize; 2],
    filters: Convolution,
    bias: Slot<3>,
    /// One weight for each map, wherever along the rows.
    output: Slot<3>,
}

impl Scanning {
    pub fn new(layout: &mut WeightLayout, shape @ [rows, len]: [usize; 2]) -> Self {
        let filters = Convolution::new(layout, window(len), rows, N_MAPS);
        Self {
            shape,
            filters,
            bias: layout.random([1, N_MAPS, 1], 1),
            output: layout.random([1, N_MAPS, 1], N_MAPS * len),
        }
    }

    fn hidden(&self, parameters: &Parameters, examples: Tensor<2>) -> Tensor<3> {
        let shape = [examples.dims()[0], self.shape[0], self.shape[1]];
        tanh(self.filters.apply(parameters, examples.reshape(shape)) + parameters.get(self.bias))
    }
}

impl Judge for Scanning {
    fn scores(&self, parameters: &Parameters, examples: Tensor<2>, _: &Tensor<2>) -> Tensor<2> {
        (self.hidden(parameters, examples) * parameters.get(self.output)).flatten::<2>(1, 2).sum_dim(1)
    }

    fn gradients(&self, parameters: &Parameters, examples: Tensor<2>, _: &Tensor<2>) -> Tensor<2> {
        let steepness = self.hidden(parameters, examples).square().neg() + 1.0;
        self.filters.apply_transposed(parameters, steepness * parameters.get(self.output)).flatten(1, 2)
    }
}
