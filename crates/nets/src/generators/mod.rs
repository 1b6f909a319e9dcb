//! Small conditional networks that make new examples of each class. An example is a vector with unit variances.

mod convolutional;
mod gan;
mod vae;

use attune_calibrate::{Job, Result};
use attune_signal::random::{Random, seeded};
use burn::tensor::activation::tanh;
use burn::tensor::{Device, Tensor};
use rand::RngExt;

use crate::layers::Dense;
use crate::parameters::{Parameters, WeightLayout};
use crate::tensors::{gaussian, one_hot, read, tensor};
use crate::training::Schedule;

const N_LATENT: usize = 8;
const N_HIDDEN: usize = 32;
const BATCH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generator {
    /// A conditional variational autoencoder (Sohn et al., 2015).
    Vae,
    /// A conditional Wasserstein GAN with a gradient penalty (Gulrajani et al., 2017).
    Wgan,
    /// The same networks, with the least-squares loss (Mao et al., 2017).
    Lsgan,
    /// A convolutional Wasserstein GAN (Hartmann et al., 2018). An example is this many rows, end to end.
    Dcgan { rows: usize },
}

/// All that a generator ever sees. There must be an example.
pub struct TrainingSet<'a> {
    pub examples: &'a [Vec<f32>],
    pub classes: &'a [usize],
    pub seed: u64,
    /// Cuts training to a token amount.
    pub quick: bool,
}

impl Generator {
    /// Trains on the set, and makes one example of each class in `wanted`.
    pub async fn generate(self, set: &TrainingSet<'_>, wanted: &[usize], job: &Job) -> Result<Vec<Vec<f32>>> {
        let n_classes = set.classes.iter().chain(wanted).max().map_or(0, |last| last + 1);
        // They are too small to gain from a GPU.
        let mut draws = Draws { set, n_classes, random: seeded(set.seed), device: Device::flex() };
        let made = match self {
            Self::Vae => vae::generate(&mut draws, wanted, job).await?,
            _ => gan::generate(self, &mut draws, wanted, job).await?,
        };
        Ok(read(made).await?.chunks(draws.len()).map(<[f32]>::to_vec).collect())
    }
}

/// Random input to the networks, one row for each example.
struct Draws<'a> {
    set: &'a TrainingSet<'a>,
    n_classes: usize,
    random: Random,
    device: Device,
}

impl Draws<'_> {
    /// Of one example.
    fn len(&self) -> usize {
        self.set.examples[0].len()
    }

    fn schedule(&self, steps: usize, peak_rate: f64) -> Schedule {
        Schedule::new("Learning to make trials", steps, peak_rate).cut_short_if(self.set.quick)
    }

    fn one_hot(&self, classes: &[usize]) -> Tensor<2> {
        one_hot(classes, self.n_classes, &self.device)
    }

    /// Real examples, and their classes.
    fn batch(&mut self) -> (Tensor<2>, Tensor<2>) {
        let TrainingSet { examples, classes, .. } = *self.set;
        let drawn: Vec<usize> = (0..BATCH).map(|_| self.random.random_range(0..examples.len())).collect();
        let values = drawn.iter().flat_map(|&at| examples[at].iter().copied()).collect();
        let classes: Vec<usize> = drawn.iter().map(|&at| classes[at]).collect();
        (tensor(values, [BATCH, self.len()], &self.device), self.one_hot(&classes))
    }

    fn noise(&mut self, rows: usize, columns: usize) -> Tensor<2> {
        gaussian([rows, columns], &mut self.random, &self.device)
    }
}

/// One hidden layer, to which the class is added. The class also shifts the output directly.
struct Conditional {
    input: Dense,
    class_to_hidden: Dense,
    output: Dense,
    class_to_output: Dense,
}

impl Conditional {
    fn new(layout: &mut WeightLayout, inputs: usize, outputs: usize, n_classes: usize) -> Self {
        let shift = Dense { weights: layout.filled([n_classes, outputs], 0.0), bias: layout.filled([1, outputs], 0.0) };
        Self {
            input: Dense::new(layout, inputs, N_HIDDEN),
            class_to_hidden: Dense::new(layout, n_classes, N_HIDDEN),
            output: Dense::new(layout, N_HIDDEN, outputs),
            class_to_output: shift,
        }
    }

    fn hidden(&self, parameters: &Parameters, values: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        tanh(self.input.apply(parameters, values) + self.class_to_hidden.apply(parameters, classes.clone()))
    }

    fn apply(&self, parameters: &Parameters, values: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        self.output.apply(parameters, self.hidden(parameters, values, classes))
            + self.class_to_output.apply(parameters, classes.clone())
    }
}
