//! Fixed training jobs on made-up signal: to time a device, and to compare it with the CPU before trusting it.

use attune_calibrate::Result;
use attune_signal::random::{Random, seeded};
use burn::tensor::{Device, Tensor};

use crate::batches::{Batch, Drawn};
use crate::check::{noise, relative_error};
use crate::direct::{self, Descent};
use crate::fitter::Course;
use crate::layers::Pass;
use crate::losses::cross_entropy;
use crate::models::{Architecture, BackboneShape, Classifier, EegnetShape};
use crate::network::Network;
use crate::parameters::Parameters;
use crate::tensors::read;
use crate::training::{Losses, Schedule, Trainer};

const RATE: f64 = 1e-3;
const EEGNET: EegnetShape = EegnetShape { temporal_filters: 8, depth: 2, taps: [33, 9], pools: [4, 8], dropout: 0.25 };

#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub backbone: BackboneShape,
    pub trials: usize,
    pub channels: usize,
    pub samples: usize,
    pub classes: usize,
}

impl Workload {
    /// The network that ships, on a batch of its pre-training.
    pub const SHIPPED: Self =
        Self { backbone: BackboneShape::Power(direct::SHAPE), trials: 32, channels: 8, samples: 256, classes: 2 };
    /// The step that pre-training EEGNet for a headset repeats.
    pub const HEADSET: Self = Self { backbone: BackboneShape::Eegnet(EEGNET), ..Self::SHIPPED };
    /// Every layer, at a size that a software adapter can run.
    pub const TINY: Self = Self {
        backbone: BackboneShape::Eegnet(EegnetShape { temporal_filters: 2, taps: [9, 5], pools: [2, 4], ..EEGNET }),
        trials: 6,
        channels: 3,
        samples: 32,
        classes: 2,
    };

    /// The same weights, batch and dropout on every device.
    pub fn start(&self, device: &Device) -> Run {
        let Self { backbone, trials, channels, samples, classes } = *self;
        let mut random = seeded(0);
        let network = Network::untrained(Architecture { backbone, channels, samples, classes }, &mut random);
        let batch = Drawn {
            values: noise(trials * channels * samples, 1),
            shape: [trials, channels, samples],
            classes: (0..trials).map(|trial| trial % classes).collect(),
        };
        if backbone == Self::SHIPPED.backbone && *device == Device::flex() {
            let course = Course::new(&network, Schedule::new("", 0, RATE), 0.0, 0);
            return Run::Direct(Box::new((Descent::new(network, course), batch, random)));
        }
        let classifier = network.classifier();
        let trainer = Trainer::new(&classifier.layout, &network.weights, device);
        Run::Autodiff(Box::new((trainer, Task { classifier, batch: batch.on(device), random })))
    }
}

pub struct Task {
    classifier: Classifier,
    batch: Batch,
    random: Random,
}

impl Task {
    fn losses(&mut self, parameters: &Parameters) -> Losses {
        let mut pass = Pass::new(parameters).with_dropout(&mut self.random);
        let logits = self.classifier.logits(&mut pass, self.batch.trials.clone());
        vec![("Classes", cross_entropy(logits, &self.batch.classes))]
    }
}

/// By the path that users' training takes.
pub enum Run {
    Direct(Box<(Descent, Drawn, Random)>),
    Autodiff(Box<(Trainer, Task)>),
}

impl Run {
    /// Takes steps of Adam, waits until the device has done them, and returns the loss before each.
    pub async fn steps(&mut self, count: usize) -> Result<Vec<f32>> {
        match self {
            Self::Direct(run) => Ok((0..count).map(|_| run.0.step(RATE, &run.1, &mut run.2)).collect()),
            Self::Autodiff(run) => {
                let (trainer, task) = &mut **run;
                let losses = (0..count).flat_map(|_| trainer.step(RATE, |parameters| task.losses(parameters)));
                let losses = read(Tensor::cat(losses.map(|(_, loss)| loss).collect(), 0)).await?;
                trainer.weights().await?;
                Ok(losses)
            }
        }
    }

    pub async fn gradient(&mut self) -> Result<Vec<f32>> {
        match self {
            Self::Direct(run) => Ok(run.0.gradient(&run.1, &mut run.2).1),
            Self::Autodiff(run) => read(run.0.gradient(|parameters| run.1.losses(parameters)).1).await,
        }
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
