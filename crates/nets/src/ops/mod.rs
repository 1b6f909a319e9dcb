//! Differentiable operations on signals of trials x rows x samples: fused on the CPU, [`plain`] on a GPU.

pub mod fused;
mod images;
mod kernels;
pub mod plain;
pub(crate) mod simd;

use burn::tensor::{Device, Tensor};
pub use images::Window;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activation {
    Elu,
    Square,
    /// Values below zero are multiplied by `leak`, which is from 0 to 1.
    Rectifier {
        leak: f32,
    },
}

impl Activation {
    pub const RELU: Self = Self::Rectifier { leak: 0.0 };
    pub const LEAKY: Self = Self::Rectifier { leak: 0.2 };
    pub const NONE: Self = Self::Rectifier { leak: 1.0 };
}

fn is_on_cpu<const D: usize>(tensor: &Tensor<D>) -> bool {
    tensor.device() == Device::flex()
}

/// New rows as weighted sums of the old ones: a spatial filter, or a convolution of width one.
pub fn mix(signal: Tensor<3>, weights: Tensor<2>) -> Tensor<3> {
    let ([trials, rows_in, len], [rows_out, columns]) = (signal.dims(), weights.dims());
    assert_eq!(rows_in, columns, "one weight for each row");
    if !is_on_cpu(&signal) {
        return plain::mix(signal, weights);
    }
    fused::run(kernels::Mix { rows_in, rows_out, len }, [signal.into(), weights.into()], [trials, rows_out, len])
}

/// Each row correlated with its own filter, with zeros beyond both ends so that the length stays.
pub fn filter(signal: Tensor<3>, filters: Tensor<2>) -> Tensor<3> {
    let (shape @ [_, rows, len], [n_filters, taps]) = (signal.dims(), filters.dims());
    assert!(rows == n_filters && taps % 2 == 1, "an odd number of taps for each row");
    if !is_on_cpu(&signal) {
        return plain::filter(signal, filters);
    }
    fused::run(kernels::Filter { taps, len }, [signal.into(), filters.into()], shape)
}

/// 2 x rows: the mean of each row over trials and time, above its variance.
pub fn moments(signal: Tensor<3>) -> Tensor<2> {
    let [_, rows, len] = signal.dims();
    if !is_on_cpu(&signal) {
        return plain::moments(signal);
    }
    fused::run(kernels::Moments { rows, len }, [signal.into()], [2, rows])
}

/// Scales and shifts each row, applies the activation, and averages runs of `pool` samples. A shorter last run is dropped.
pub fn activate(
    signal: Tensor<3>,
    scale: Tensor<1>,
    shift: Tensor<1>,
    activation: Activation,
    pool: usize,
) -> Tensor<3> {
    let [trials, rows, len] = signal.dims();
    assert!(scale.dims() == [rows] && shift.dims() == [rows], "a scale and a shift for each row");
    if !is_on_cpu(&signal) {
        return plain::activate(signal, scale, shift, activation, pool);
    }
    let inputs = [signal.into(), scale.into(), shift.into()];
    fused::run(kernels::Activate { activation, pool, len }, inputs, [trials, rows, len / pool])
}

/// A convolution of images, as trials x maps x pixels, with weights of new maps x (old maps x taps).
pub fn convolve(images: Tensor<3>, weights: Tensor<2>, window: Window) -> Tensor<3> {
    let ([trials, large_maps, pixels], [small_maps, columns]) = (images.dims(), weights.dims());
    assert!(columns == large_maps * window.taps() && pixels == window.pixels(), "the window fits");
    if !is_on_cpu(&images) {
        return plain::convolve(images, weights, window);
    }
    let kernel = images::Convolve::new(window, large_maps, small_maps, false);
    fused::run(kernel, [images.into(), weights.into()], [trials, small_maps, window.n_places()])
}

/// The transpose of [`convolve`] with the same weights and window, which makes small images large again.
pub fn convolve_transposed(images: Tensor<3>, weights: Tensor<2>, window: Window) -> Tensor<3> {
    let ([trials, small_maps, places], [rows, columns]) = (images.dims(), weights.dims());
    assert!(rows == small_maps && places == window.n_places(), "the window fits");
    if !is_on_cpu(&images) {
        return plain::convolve_transposed(images, weights, window);
    }
    let large_maps = columns / window.taps();
    let kernel = images::Convolve::new(window, large_maps, small_maps, true);
    fused::run(kernel, [images.into(), weights.into()], [trials, large_maps, window.pixels()])
}

/// The largest of each square of four pixels.
pub fn max_pool(images: Tensor<3>, image @ [height, width]: [usize; 2]) -> Tensor<3> {
    let [trials, maps, pixels] = images.dims();
    assert!(pixels == height * width && height % 2 == 0 && width % 2 == 0, "an even height and width");
    if !is_on_cpu(&images) {
        return plain::max_pool(images, image);
    }
    fused::run(images::MaxPool { width }, [images.into()], [trials, maps, pixels / 4])
}

/// The same values, whose gradient is turned round and multiplied by `strength` (Ganin and Lempitsky, 2015).
pub fn reverse_gradient<const D: usize>(values: Tensor<D>, strength: f32) -> Tensor<D> {
    let constant = values.clone().without_autodiff();
    (values - constant.clone()) * -strength + constant
}
