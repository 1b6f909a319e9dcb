//! The training loop: Adam on a flat list of weights, with progress and cancellation.

use std::f64::consts::PI;
use std::ops::Range;

use attune_calibrate::{Error, Job, Progress, Result};
use burn::optim::{Adam, AdamConfig, AdamState, AdaptiveMomentumState, Optimizer};
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use crate::parameters::{Parameters, WeightLayout};
use crate::tensors::{read, read_now, tensor};

/// Named terms, already weighted, whose sum is minimised.
pub type Losses = Vec<(&'static str, Tensor<1>)>;

/// The learning rate rises over the first twentieth of the steps, then falls to zero along a cosine.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// In words for the user.
    pub stage: &'static str,
    pub steps: usize,
    pub peak_rate: f64,
    /// Keeps the peak rate throughout.
    pub is_constant: bool,
    /// The steps of one pass over the trials.
    pub epoch: usize,
}

impl Schedule {
    pub fn new(stage: &'static str, steps: usize, peak_rate: f64) -> Self {
        Self { stage, steps, peak_rate, is_constant: false, epoch: 1 }
    }

    pub fn in_epochs_of(self, steps: usize) -> Self {
        Self { epoch: steps.max(1), ..self }
    }

    /// Up to about a hundred times in a stage, and never inside an epoch, since reading a loss stalls a GPU.
    pub fn is_report_due(&self, done: usize) -> bool {
        done == self.steps || done.is_multiple_of((self.steps / 100).clamp(4, 32).next_multiple_of(self.epoch))
    }

    /// A token amount of training, to try a method out.
    pub fn cut_short_if(self, is_quick: bool) -> Self {
        Self { steps: if is_quick { self.steps.min(6) } else { self.steps }, ..self }
    }

    pub fn rate(&self, step: usize) -> f64 {
        if self.is_constant {
            return self.peak_rate;
        }
        let warmth = ((step + 1) as f64 / (self.steps / 20 + 1) as f64).min(1.0);
        self.peak_rate * warmth * (1.0 + (PI * step as f64 / self.steps as f64).cos()) / 2.0
    }
}

pub struct Trainer {
    layout: WeightLayout,
    weights: Tensor<1>,
    trained: Range<usize>,
    pull: Option<(Tensor<1>, f32)>,
    adam: Adam,
    momentum: Option<AdamState<1>>,
}

impl Trainer {
    pub fn new(layout: &WeightLayout, weights: &[f32], device: &Device) -> Self {
        assert_eq!(weights.len(), layout.n_weights(), "one value for each weight");
        Self {
            layout: layout.clone(),
            weights: tensor(weights.to_vec(), [weights.len()], device),
            trained: 0..weights.len(),
            pull: None,
            adam: AdamConfig::new().build(),
            momentum: None,
        }
    }

    /// Freezes every weight outside `trained`.
    pub fn only(self, trained: Range<usize>) -> Self {
        Self { trained, ..self }
    }

    /// Adds `strength / 2` times the squared distance from `anchor` to the loss. An anchor of zeros is weight decay.
    pub fn pulled_toward(self, anchor: &[f32], strength: f32) -> Self {
        Self { pull: Some((tensor(anchor.to_vec(), [anchor.len()], &self.weights.device()), strength)), ..self }
    }

    /// The losses, and the gradient of their sum for each weight.
    pub fn gradient(&self, objective: impl FnOnce(&Parameters) -> Losses) -> (Losses, Tensor<1>) {
        let parameters = self.layout.split(&self.weights, &self.trained);
        let losses = objective(&parameters);
        let total = losses.iter().map(|(_, loss)| loss.clone()).reduce(|sum, loss| sum + loss);
        let mut gradient = parameters.gradient(&total.expect("an objective has a loss").backward());
        if let Some((anchor, strength)) = &self.pull {
            gradient = gradient + (self.weights.clone() - anchor.clone()) * *strength;
        }
        (losses.into_iter().map(|(name, loss)| (name, loss.without_autodiff())).collect(), gradient)
    }

    /// One step of Adam. Returns the losses before it.
    pub fn step(&mut self, rate: f64, objective: impl FnOnce(&Parameters) -> Losses) -> Losses {
        let (losses, gradient) = self.gradient(objective);
        (self.weights, self.momentum) = self.adam.step(rate, self.weights.clone(), gradient, self.momentum.take());
        losses
    }

    /// Follows the schedule. The objective is also told how far along it is, from 0 to 1.
    pub async fn run(
        &mut self,
        schedule: Schedule,
        job: &Job,
        mut objective: impl FnMut(&Parameters, f32) -> Losses,
    ) -> Result<()> {
        let mut reporter = Reporter::start(schedule, job)?;
        for step in 0..schedule.steps {
            let done = step as f32 / schedule.steps as f32;
            reporter.count(self.step(schedule.rate(step), |parameters| objective(parameters, done))).await?;
        }
        Ok(())
    }

    pub async fn weights(&self) -> Result<Vec<f32>> {
        finite(read(self.weights.clone()).await?)
    }
}

pub(crate) fn finite(weights: Vec<f32>) -> Result<Vec<f32>> {
    if weights.iter().all(|weight| weight.is_finite()) {
        return Ok(weights);
    }
    Err(Error::Unsuitable("training diverged; try another seed or another method".to_owned()))
}

/// Training on the CPU that goes on a step at a time inside a decoder, and is stored with it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ongoing {
    anchor: Vec<f32>,
    pull: f32,
    rate: f64,
    /// Adam's count of steps and its two moments.
    momentum: Option<(usize, Vec<f32>, Vec<f32>)>,
}

impl Ongoing {
    /// The pull toward the first weights bounds how far hours of use can take them.
    pub fn new(weights: &[f32], pull: f32, rate: f64) -> Self {
        Self { anchor: weights.to_vec(), pull, rate, momentum: None }
    }

    /// One step of Adam, unless that would leave a weight that is not a number.
    pub fn step(
        &mut self,
        layout: &WeightLayout,
        weights: &mut Vec<f32>,
        objective: impl FnOnce(&Parameters) -> Losses,
    ) {
        let device = Device::flex();
        let on_device = |values: &[f32]| tensor(values.to_vec(), [values.len()], &device);
        let mut trainer = Trainer::new(layout, weights, &device).pulled_toward(&self.anchor, self.pull);
        trainer.momentum = self.momentum.as_ref().map(|(time, first, second)| {
            AdamState::new(AdaptiveMomentumState::new(*time, on_device(first), on_device(second)))
        });
        trainer.step(self.rate, objective);
        let stepped = read_now(trainer.weights);
        if stepped.iter().all(|weight| weight.is_finite()) {
            *weights = stepped;
            self.momentum = trainer.momentum.map(|AdamState { momentum }| {
                (momentum.time, read_now(momentum.moment_1), read_now(momentum.moment_2))
            });
        }
    }
}

/// Reports mean losses. Reading them also keeps a GPU's queue short.
pub(crate) struct Reporter<'a> {
    job: &'a Job,
    schedule: Schedule,
    progress: Progress,
    unreported: Vec<Tensor<1>>,
}

impl<'a> Reporter<'a> {
    pub fn start(schedule: Schedule, job: &'a Job) -> Result<Self> {
        let (stage, total) = (schedule.stage, schedule.steps);
        job.step(stage, 0, total)?;
        let progress = Progress { stage: stage.to_owned(), done: 0, total, losses: Vec::new() };
        Ok(Self { job, schedule, progress, unreported: Vec::new() })
    }

    /// One more step is done. Each step of a stage has the same terms.
    pub async fn count(&mut self, losses: Losses) -> Result<()> {
        let (names, values): (Vec<_>, Vec<_>) = losses.into_iter().unzip();
        self.unreported.push(Tensor::cat(values, 0));
        self.progress.done += 1;
        let steps = self.unreported.len();
        if !self.schedule.is_report_due(self.progress.done) {
            return Ok(());
        }
        let means = Tensor::cat(std::mem::take(&mut self.unreported), 0).reshape([steps, names.len()]).mean_dim(0);
        let losses = names.iter().zip(read(means).await?).map(|(name, mean)| ((*name).to_owned(), f64::from(mean)));
        self.job.report(Progress { losses: losses.collect(), ..self.progress.clone() })
    }
}
