//! Makes a function on slices, with its own backward pass, one step of Burn's autodiff on the CPU.

use std::fmt::Debug;

use burn::backend::autodiff::checkpoint::base::Checkpointer;
use burn::backend::autodiff::checkpoint::strategy::NoCheckpointing;
use burn::backend::autodiff::grads::Gradients;
use burn::backend::autodiff::ops::{Backward, Ops, OpsKind};
use burn::backend::flex::FlexTensor;
use burn::backend::{Autodiff, Flex};
use burn::tensor::{Tensor, TensorData};

/// An operation with `N` inputs, each in row-major order.
pub trait Kernel<const N: usize>: Debug + Send + 'static {
    fn forward(&self, inputs: [&[f32]; N]) -> Vec<f32>;

    /// The gradient of each input, given that of the output. One that is not `wanted` may be left empty.
    fn backward(&self, inputs: [&[f32]; N], gradient: &[f32], wanted: [bool; N]) -> [Vec<f32>; N];
}

/// A CPU tensor of any rank, with or without its place in the graph.
pub enum Input {
    Constant(FlexTensor),
    Differentiable(burn::backend::tensor::FloatTensor<Autodiff<Flex>>),
}

impl<const D: usize> From<Tensor<D>> for Input {
    fn from(tensor: Tensor<D>) -> Self {
        const ON_CPU: &str = "fused operations take CPU tensors";
        if tensor.is_autodiff() {
            Self::Differentiable(tensor.try_into_primitive::<Autodiff<Flex>>().expect(ON_CPU))
        } else {
            Self::Constant(tensor.try_into_primitive::<Flex>().expect(ON_CPU))
        }
    }
}

pub fn run<const N: usize, const D: usize>(kernel: impl Kernel<N>, inputs: [Input; N], shape: [usize; D]) -> Tensor<D> {
    let values = inputs.each_ref().map(|input| match input {
        Input::Constant(tensor) => tensor.to_contiguous(),
        Input::Differentiable(tensor) => tensor.primitive().to_contiguous(),
    });
    let output = FlexTensor::from_data(TensorData::new(kernel.forward(values.each_ref().map(slice)), shape));
    if inputs.iter().all(|input| matches!(input, Input::Constant(_))) {
        return Tensor::from_primitive::<Flex>(output);
    }
    let nodes = inputs.map(|input| match input {
        Input::Constant(tensor) => burn::backend::tensor::FloatTensor::<Autodiff<Flex>>::new(tensor).node(),
        Input::Differentiable(tensor) => tensor.node(),
    });
    Tensor::from_primitive::<Autodiff<Flex>>(
        match Step(kernel).prepare::<NoCheckpointing>(nodes).compute_bound().stateful() {
            OpsKind::Tracked(step) => step.finish(values, output),
            OpsKind::UnTracked(step) => step.finish(output),
        },
    )
}

fn slice(tensor: &FlexTensor) -> &[f32] {
    tensor.as_slice().expect("a contiguous tensor of f32")
}

#[derive(Debug)]
struct Step<K>(K);

impl<const N: usize, K: Kernel<N>> Backward<Flex, N> for Step<K> {
    type State = [FlexTensor; N];

    fn backward(self, step: Ops<Self::State, N>, gradients: &mut Gradients, _: &mut Checkpointer) {
        let gradient = gradients.consume::<Flex>(&step.node).to_contiguous();
        let wanted = step.parents.each_ref().map(Option::is_some);
        let results = self.0.backward(step.state.each_ref().map(slice), slice(&gradient), wanted);
        for ((parent, input), values) in step.parents.into_iter().zip(&step.state).zip(results) {
            if let Some(parent) = parent {
                let data = TensorData::new(values, input.layout().shape().clone());
                gradients.register::<Flex>(parent.id, FlexTensor::from_data(data));
            }
        }
    }
}
