//! Fixed training jobs on made-up signal: to time a device, and to compare it with the CPU before trusting it.

use attune_calibrate::Result;
use attune_signal::random::{Random, seeded};
use burn::tensor::{Device, Tensor};

use crate::check::{noise, relative_error};
use crate::layers::Pass;
use crate::losses::cross_entropy;
use crate::models::{Architecture, BackboneShape, Classifier, EegnetShape};
use crate::parameters::Parameters;
use crate::tensors::{read, tensor};
use crate::training::{Losses, Trainer};

const RATE: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub shape: EegnetShape,
    pub trials: usize,
    pub channels: usize,
    pub samples: usize,
    pub classes: usize,
}

impl Workload {
    /// EEGNet as published, on a batch of the size of BCI Competition IV 2a.
    pub const REFERENCE: Self = Self {
        shape: EegnetShape { temporal_filters: 8, depth: 2, taps: [65, 17], pools: [4, 8], dropout: 0.25 },
        trials: 32,
        channels: 22,
        samples: 384,
        classes: 4,
    };
    /// The step that pre-training for a headset repeats.
    pub const HEADSET: Self = Self {
        shape: EegnetShape { taps: [33, 9], ..Self::REFERENCE.shape },
        channels: 8,
        samples: 256,
        classes: 2,
        ..Self::REFERENCE
    };
    /// Every layer, at a size that a software adapter can run.
    pub const TINY: Self = Self {
        shape: EegnetShape { temporal_filters: 2, depth: 2, taps: [9, 5], pools: [2, 4], dropout: 0.25 },
        trials: 6,
        channels: 3,
        samples: 32,
        classes: 2,
    };

    /// The same weights, batch and dropout on every device.
    pub fn start(&self, device: &Device) -> Run {
        let Self { shape, trials, channels, samples, classes } = *self;
        let classifier =
            Classifier::new(&Architecture { backbone: BackboneShape::Eegnet(shape), channels, samples, classes });
        let mut random = seeded(0);
        let trainer = Trainer::new(&classifier.layout, &classifier.layout.complete(&[], &mut random), device);
        let batch = tensor(noise(trials * channels * samples, 1), [trials, channels, samples], device);
        let classes = (0..trials).map(|trial| trial % classes).collect();
        Run { trainer, task: Task { classifier, batch, classes, random } }
    }
}

struct Task {
    classifier: Classifier,
    batch: Tensor<3>,
    classes: Vec<usize>,
    random: Random,
}

impl Task {
    fn losses(&mut self, parameters: &Parameters) -> Losses {
        let logits =
            self.classifier.logits(&mut Pass::new(parameters).with_dropout(&mut self.random), self.batch.clone());
        vec![("Classes", cross_entropy(logits, &self.classes))]
    }
}

pub struct Run {
    trainer: Trainer,
    task: Task,
}

impl Run {
    /// Takes steps of Adam, waits until the device has done them, and returns the loss before each.
    pub async fn steps(&mut self, count: usize) -> Result<Vec<f32>> {
        let losses = (0..count).flat_map(|_| self.trainer.step(RATE, |parameters| self.task.losses(parameters)));
        let losses = read(Tensor::cat(losses.map(|(_, loss)| loss).collect(), 0)).await?;
        self.trainer.weights().await?;
        Ok(losses)
    }

    pub async fn gradient(&mut self) -> Result<Vec<f32>> {
        read(self.trainer.gradient(|parameters| self.task.losses(parameters)).1).await
    }
}

/// How a short training on a device compares with the same on the CPU.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub cpu_losses: Vec<f32>,
    pub device_losses: Vec<f32>,
    pub loss_error: f32,
    /// Over every weight, at the first step.
    pub gradient_error: f32,
}

impl Comparison {
    const STEPS: usize = 3;
    /// Sums in another order differ by about a thousandth of this; a shader that did not run, by about 1.
    const TOLERANCE: f32 = 2e-3;

    pub async fn of(workload: &Workload, device: &Device) -> Result<Self> {
        let (mut expected, mut found) = (workload.start(&Device::flex()), workload.start(device));
        let gradient_error = relative_error(&found.gradient().await?, &expected.gradient().await?);
        let (cpu_losses, device_losses) = (expected.steps(Self::STEPS).await?, found.steps(Self::STEPS).await?);
        Ok(Self { loss_error: relative_error(&device_losses, &cpu_losses), cpu_losses, device_losses, gradient_error })
    }

    pub fn agrees(&self) -> bool {
        self.loss_error < Self::TOLERANCE && self.gradient_error < Self::TOLERANCE
    }
}
