//! The operations in Burn's own terms. A GPU runs these, and the CPU forms are tested against them.

use burn::tensor::ops::{ConvOptions, ConvTransposeOptions, MaxPoolOptions};
use burn::tensor::{Tensor, activation, module};

use super::{Activation, Window};

pub fn mix(signal: Tensor<3>, weights: Tensor<2>) -> Tensor<3> {
    weights.unsqueeze::<3>().matmul(signal)
}

pub fn filter(signal: Tensor<3>, filters: Tensor<2>) -> Tensor<3> {
    let [rows, taps] = filters.dims();
    module::conv1d(signal, filters.reshape([rows, 1, taps]), None, ConvOptions::new([1], [taps / 2], [1], rows))
}

pub fn moments(signal: Tensor<3>) -> Tensor<2> {
    let [_, rows, _] = signal.dims();
    let mean = signal.clone().mean_dim(2).mean_dim(0);
    let variance = (signal - mean.clone()).square().mean_dim(2).mean_dim(0);
    Tensor::cat(vec![mean.reshape([1, rows]), variance.reshape([1, rows])], 0)
}

pub fn activate(
    signal: Tensor<3>,
    scale: Tensor<1>,
    shift: Tensor<1>,
    activation: Activation,
    pool: usize,
) -> Tensor<3> {
    let [trials, rows, len] = signal.dims();
    let signal = signal.narrow(2, 0, len / pool * pool) * scale.reshape([1, rows, 1]) + shift.reshape([1, rows, 1]);
    let activated = match activation {
        Activation::Elu => {
            // Burn's `elu` takes the exponential of positive values too, whose overflow spoils the gradient.
            let positive = activation::relu(signal.clone());
            (signal - positive.clone()).exp() + positive - 1.0
        }
        Activation::Square => signal.square(),
        Activation::Rectifier { leak } => activation::relu(signal.clone()) * (1.0 - leak) + signal * leak,
    };
    activated.reshape([trials, rows, len / pool, pool]).mean_dim(3).reshape([trials, rows, len / pool])
}

fn unflattened(images: Tensor<3>, [height, width]: [usize; 2]) -> Tensor<4> {
    let [trials, maps, _] = images.dims();
    images.reshape([trials, maps, height, width])
}

fn kernels(weights: Tensor<2>, window: Window) -> Tensor<4> {
    let [rows, columns] = weights.dims();
    weights.reshape([rows, columns / window.taps(), window.kernel[0], window.kernel[1]])
}

pub fn convolve(images: Tensor<3>, weights: Tensor<2>, window: Window) -> Tensor<3> {
    let options = ConvOptions::new([window.stride; 2], window.padding(), [1; 2], 1);
    module::conv2d(unflattened(images, window.image), kernels(weights, window), None, options).flatten(2, 3)
}

pub fn convolve_transposed(images: Tensor<3>, weights: Tensor<2>, window: Window) -> Tensor<3> {
    let options = ConvTransposeOptions::new([window.stride; 2], window.padding(), [0; 2], [1; 2], 1);
    let images = unflattened(images, window.places());
    module::conv_transpose2d(images, kernels(weights, window), None, options).flatten(2, 3)
}

pub fn max_pool(images: Tensor<3>, image: [usize; 2]) -> Tensor<3> {
    module::max_pool2d(unflattened(images, image), MaxPoolOptions::new([2; 2])).flatten(2, 3)
}
