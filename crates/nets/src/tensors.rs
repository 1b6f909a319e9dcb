//! Between plain values and tensors.

use attune_calibrate::{Error, Result};
use attune_signal::random::{Random, normal};
use burn::tensor::{Device, Tensor, TensorData};

pub fn tensor<const D: usize>(values: Vec<f32>, shape: [usize; D], device: &Device) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values, shape), device)
}

/// A row for each of `classes`, with a one in that column.
pub(crate) fn one_hot(classes: &[usize], n_classes: usize, device: &Device) -> Tensor<2> {
    let flags = classes.iter().flat_map(|&class| (0..n_classes).map(move |other| f32::from(other == class)));
    tensor(flags.collect(), [classes.len(), n_classes], &device.clone().without_autodiff())
}

/// Draws from the standard normal distribution.
pub fn gaussian(shape: [usize; 2], random: &mut Random, device: &Device) -> Tensor<2> {
    let values = (0..shape[0] * shape[1]).map(|_| normal(random) as f32).collect();
    tensor(values, shape, &device.clone().without_autodiff())
}

/// The values in row-major order. Fails if the device was lost.
pub async fn read<const D: usize>(tensor: Tensor<D>) -> Result<Vec<f32>> {
    let failed = |cause: String| Error::Unsuitable(format!("the training device failed: {cause}"));
    let data = tensor.without_autodiff().into_data_async().await.map_err(|error| failed(error.to_string()))?;
    data.try_into_vec().map_err(|error| failed(error.to_string()))
}

/// [`read`] for a tensor on the CPU, which neither waits nor fails.
pub fn read_now<const D: usize>(tensor: Tensor<D>) -> Vec<f32> {
    tensor.without_autodiff().into_data().try_into_vec().expect("tensors hold f32")
}
