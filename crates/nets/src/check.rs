//! Checks a backward pass against finite differences.

use attune_signal::random::{normal, seeded};
use burn::tensor::{Device, Tensor};

use crate::tensors::{read_now, tensor};

/// Seeded values from the standard normal distribution.
pub fn noise(len: usize, seed: u64) -> Vec<f32> {
    let mut random = seeded(seed);
    (0..len).map(|_| normal(&mut random) as f32).collect()
}

/// The distance between two lists, relative to the length of the second. Infinite if a value is not a number.
pub fn relative_error(found: &[f32], expected: &[f32]) -> f32 {
    let difference: f32 = found.iter().zip(expected).map(|(found, expected)| (found - expected).powi(2)).sum();
    let error = (difference / expected.iter().map(|value| value * value).sum::<f32>()).sqrt();
    if error.is_nan() || found.len() != expected.len() { f32::INFINITY } else { error }
}

/// A sum with fixed random weights, so that every value of an output matters to the gradient in its own way.
pub fn probe<const D: usize>(output: Tensor<D>) -> Tensor<1> {
    let shape = output.dims();
    (output * tensor(noise(shape.iter().product(), 99), shape, &Device::flex())).sum()
}

/// The gradient of `loss` at `point` by the backward pass, on the CPU.
pub fn backward_gradient(point: &[f32], loss: impl Fn(Tensor<1>) -> Tensor<1>) -> Vec<f32> {
    let input = tensor(point.to_vec(), [point.len()], &Device::flex()).autodiff().require_grad();
    let gradients = loss(input.clone()).backward();
    input.grad(&gradients).map_or_else(|| vec![0.0; point.len()], read_now)
}

/// The gradient of `loss` at `point` by central differences.
pub fn numerical_gradient(point: &[f32], loss: impl Fn(Tensor<1>) -> Tensor<1>) -> Vec<f32> {
    // Large enough to stand out from the rounding of `f32`.
    const STEP: f32 = 4e-3;
    let loss_at = |index: usize, change: f32| {
        let mut moved = point.to_vec();
        moved[index] += change;
        read_now(loss(tensor(moved, [point.len()], &Device::flex())))[0]
    };
    (0..point.len()).map(|index| (loss_at(index, STEP) - loss_at(index, -STEP)) / (2.0 * STEP)).collect()
}

/// How far the backward pass is from finite differences: under 0.01 when it is right.
pub fn gradient_error(point: &[f32], loss: impl Fn(Tensor<1>) -> Tensor<1>) -> f32 {
    relative_error(&backward_gradient(point, &loss), &numerical_gradient(point, &loss))
}
