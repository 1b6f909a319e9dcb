//! Between plain values and tensors.

use attune_calibrate::{Error, Result};
use burn::tensor::{Device, Tensor, TensorData};

pub fn tensor<const D: usize>(values: Vec<f32>, shape: [usize; D], device: &Device) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values, shape), device)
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
