use attune_nets::burn::tensor::{Device, Tensor};
use attune_nets::check::{noise, relative_error};
use attune_nets::tensors::{read_now, tensor};

pub fn of<const D: usize>(values: &[f32], shape: [usize; D]) -> Tensor<D> {
    tensor(values.to_vec(), shape, &Device::flex())
}

pub fn random<const D: usize>(shape: [usize; D], seed: u64) -> Tensor<D> {
    of(&noise(shape.iter().product(), seed), shape)
}

/// The part of a flat tensor from `start`, in this shape.
pub fn part<const D: usize>(flat: &Tensor<1>, start: usize, shape: [usize; D]) -> Tensor<D> {
    flat.clone().narrow(0, start, shape.iter().product()).reshape(shape)
}

#[track_caller]
pub fn assert_values<const D: usize>(found: Tensor<D>, expected: &[f32]) {
    let found = read_now(found);
    assert!(relative_error(&found, expected) < 1e-4, "{found:?} is not {expected:?}");
}
