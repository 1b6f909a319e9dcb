//! Layers with weights, and the state of one pass through them.

use attune_calibrate::Result;
use attune_signal::random::Random;
use burn::tensor::Tensor;
use burn::tensor::activation::relu;
use rand::Rng;
use serde::{Deserialize, Serialize};

use crate::ops::{self, Activation, Window};
use crate::parameters::{Parameters, Slot, WeightLayout};
use crate::tensors::{read, read_now, tensor};

/// What each batch norm takes for the statistics of its input: the means of its rows, then their variances.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Statistics(pub Vec<Vec<f32>>);

impl Statistics {
    /// Mean 0 and variance 1.
    pub fn standard(layout: &WeightLayout) -> Self {
        Self(layout.norms.iter().map(|&rows| [vec![0.0; rows], vec![1.0; rows]].concat()).collect())
    }

    /// Moves toward what a model with these weights sees of the batches, as if `self` had come from `prior` trials.
    pub async fn refresh(
        &mut self,
        layout: &WeightLayout,
        weights: &[f32],
        batches: impl Iterator<Item = Tensor<3>>,
        prior: f32,
        forward: impl Fn(&mut Pass, Tensor<3>),
    ) -> Result<()> {
        let mut seen = prior;
        for trials in batches {
            let (parameters, count) = (layout.frozen(weights, &trials.device()), trials.dims()[0] as f32);
            seen += count;
            let mut pass = Pass::new(&parameters).knowing(self, count / seen);
            forward(&mut pass, trials);
            *self = pass.statistics().await?;
        }
        Ok(())
    }
}

/// One pass of a batch through a model.
pub struct Pass<'a> {
    pub parameters: &'a Parameters,
    /// Stored statistics, and the share that the batch's own have beside them. `None` is the batch's alone.
    known: Option<(&'a Statistics, f32)>,
    dropout: Option<&'a mut Random>,
    used: Vec<Tensor<2>>,
}

impl<'a> Pass<'a> {
    /// Normalised by the batch's own statistics, without dropout.
    pub fn new(parameters: &'a Parameters) -> Self {
        Self { parameters, known: None, dropout: None, used: Vec::new() }
    }

    /// Normalised by `statistics`, blended with the batch's own if `batch_share` is above zero.
    pub fn knowing(self, statistics: &'a Statistics, batch_share: f32) -> Self {
        Self { known: Some((statistics, batch_share)), ..self }
    }

    pub fn with_dropout(self, random: &'a mut Random) -> Self {
        Self { dropout: Some(random), ..self }
    }

    /// Masks come from our own generator, so every device draws the same ones.
    pub fn dropout<const D: usize>(&mut self, values: Tensor<D>, rate: f32) -> Tensor<D> {
        let Some(random) = self.dropout.as_mut().filter(|_| rate > 0.0) else { return values };
        let mask = dropout_mask(values.dims().iter().product(), rate, random);
        let mask = tensor(mask, values.dims(), &values.device().without_autodiff());
        values * mask
    }

    /// The statistics that this pass normalised by.
    pub async fn statistics(self) -> Result<Statistics> {
        let mut norms = Vec::new();
        for moments in self.used {
            norms.push(read(moments).await?);
        }
        Ok(Statistics(norms))
    }

    /// [`Self::statistics`] on the CPU.
    pub(crate) fn statistics_now(self) -> Statistics {
        Statistics(self.used.into_iter().map(read_now).collect())
    }
}

/// A factor for each of `len` values.
pub(crate) fn dropout_mask(len: usize, rate: f32, random: &mut Random) -> Vec<f32> {
    let mut draws = vec![0; len];
    random.fill_bytes(&mut draws);
    let dropped = (rate * 256.0) as u8;
    let scale = 256.0 / (256.0 - f32::from(dropped));
    // A table, since a comparison becomes a branch that cannot be predicted.
    let factors: [f32; 256] = std::array::from_fn(|draw| if draw < usize::from(dropped) { 0.0 } else { scale });
    draws.iter().map(|&draw| factors[usize::from(draw)]).collect()
}

/// Batch norm, an activation and average pooling.
#[derive(Clone, Copy, Debug)]
pub struct Norm {
    index: usize,
    gain: Slot<1>,
    bias: Slot<1>,
}

impl Norm {
    pub const EPSILON: f32 = 1e-5;

    pub fn new(layout: &mut WeightLayout, rows: usize) -> Self {
        layout.norms.push(rows);
        Self { index: layout.norms.len() - 1, gain: layout.filled([rows], 1.0), bias: layout.filled([rows], 0.0) }
    }

    pub fn apply(&self, pass: &mut Pass, signal: Tensor<3>, activation: Activation, pool: usize) -> Tensor<3> {
        let [rows] = self.gain.shape;
        let moments = match pass.known {
            None => ops::moments(signal.clone()),
            Some((statistics, share)) => {
                let known = tensor(statistics.0[self.index].clone(), [2, rows], &signal.device().without_autodiff());
                if share > 0.0 { pooled(known, ops::moments(signal.clone()), share) } else { known }
            }
        };
        pass.used.push(moments.clone().without_autodiff());
        let row = |index| moments.clone().narrow(0, index, 1).reshape([rows]);
        let scale = pass.parameters.get(self.gain) / (row(1) + Self::EPSILON).sqrt();
        let shift = pass.parameters.get(self.bias) - row(0) * scale.clone();
        ops::activate(signal, scale, shift, activation, pool)
    }
}

/// The mean and variance of two sets together, of which the second is `share`.
fn pooled(first: Tensor<2>, second: Tensor<2>, share: f32) -> Tensor<2> {
    let change = second - first.clone();
    let between = change.clone().narrow(0, 0, 1).square() * (share * (1.0 - share));
    let blend = first + change * share;
    Tensor::cat(vec![blend.clone().narrow(0, 0, 1), blend.narrow(0, 1, 1) + between], 0)
}

#[derive(Clone, Copy, Debug)]
pub struct Dense {
    /// Inputs x outputs.
    pub weights: Slot<2>,
    pub bias: Slot<2>,
}

impl Dense {
    pub fn new(layout: &mut WeightLayout, inputs: usize, outputs: usize) -> Self {
        Self { weights: layout.random([inputs, outputs], inputs), bias: layout.filled([1, outputs], 0.0) }
    }

    pub fn apply(&self, parameters: &Parameters, values: Tensor<2>) -> Tensor<2> {
        values.matmul(parameters.get(self.weights)) + parameters.get(self.bias)
    }
}

/// A small network with one hidden layer, such as a critic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Perceptron([Dense; 2]);

impl Perceptron {
    const WIDTH: usize = 16;

    pub fn new(layout: &mut WeightLayout, inputs: usize, outputs: usize) -> Self {
        Self([Dense::new(layout, inputs, Self::WIDTH), Dense::new(layout, Self::WIDTH, outputs)])
    }

    pub fn apply(&self, parameters: &Parameters, values: Tensor<2>) -> Tensor<2> {
        self.0[1].apply(parameters, relu(self.0[0].apply(parameters, values)))
    }
}

/// Between large images and small ones, without a bias, since a batch norm would undo it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Convolution {
    pub window: Window,
    weights: Slot<2>,
}

impl Convolution {
    pub fn new(layout: &mut WeightLayout, window: Window, large_maps: usize, small_maps: usize) -> Self {
        let inputs = large_maps * window.taps();
        Self { window, weights: layout.random([small_maps, inputs], inputs) }
    }

    pub fn apply(&self, parameters: &Parameters, large: Tensor<3>) -> Tensor<3> {
        ops::convolve(large, parameters.get(self.weights), self.window)
    }

    pub(crate) fn apply_transposed(&self, parameters: &Parameters, small: Tensor<3>) -> Tensor<3> {
        ops::convolve_transposed(small, parameters.get(self.weights), self.window)
    }
}
