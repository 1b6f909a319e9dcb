//! Differentiable operations on signals of trials x rows x samples: fused on the CPU, [`plain`] on a GPU.

pub mod fused;
mod kernels;
pub mod plain;
pub mod simd;

use burn::tensor::{Device, Tensor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activation {
    Elu,
    Square,
}

pub fn is_on_cpu<const D: usize>(tensor: &Tensor<D>) -> bool {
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

/// The same values, whose gradient is turned round and multiplied by `strength` (Ganin and Lempitsky, 2015).
pub fn reverse_gradient<const D: usize>(values: Tensor<D>, strength: f32) -> Tensor<D> {
    let constant = values.clone().without_autodiff();
    (values - constant.clone()) * -strength + constant
}
