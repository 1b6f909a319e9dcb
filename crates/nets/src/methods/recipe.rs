//! The sizes and schedules of each task, and the options that change them.

use std::str::FromStr;

use attune_calibrate::{Error, Problem, Result, Setup};
use attune_signal::{Response, Task};

use crate::batches::{Mirror, Sampler};
use crate::input::{Input, rate_hz};
use crate::models::{Architecture, BackboneShape, EegnetShape, MsnnShape, ShallowShape};
use crate::training::Schedule;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackboneKind {
    Eegnet,
    Shallow,
    Msnn,
    Attention,
    Power,
}

impl FromStr for BackboneKind {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        match text {
            "eegnet" => Ok(Self::Eegnet),
            "shallow-net" => Ok(Self::Shallow),
            "msnn" => Ok(Self::Msnn),
            "attention" => Ok(Self::Attention),
            "power" => Ok(Self::Power),
            _ => Err(()),
        }
    }
}

/// What fine-tuning may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layers {
    Head,
    All,
}

impl FromStr for Layers {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        [("head", Self::Head), ("all", Self::All)]
            .iter()
            .find(|layers| layers.0 == text)
            .map(|layers| layers.1)
            .ok_or(())
    }
}

#[derive(Clone, Debug)]
pub struct Recipe {
    pub setup: Setup,
    pub kind: BackboneKind,
    pub architecture: Architecture,
    pub sampler: Sampler,
    /// Passes over the donors in pre-training, if the user chose.
    pub epochs: Option<usize>,
    pub layers: Layers,
    /// Toward the pre-trained weights, against the summed loss of the user's trials.
    pub pull: f32,
    pub seed: u64,
    is_quick: bool,
}

impl Recipe {
    pub(crate) const USUAL_EPOCHS: usize = 20;

    /// With the backbone that the option `backbone` names.
    pub fn new(problem: &Problem, input: &Input) -> Result<Self> {
        Self::with_backbone(problem, input, problem.options.get_or("backbone", BackboneKind::Eegnet)?)
    }

    pub(crate) fn with_backbone(problem: &Problem, input: &Input, kind: BackboneKind) -> Result<Self> {
        let (setup, options) = (&problem.setup, &problem.options);
        let architecture = Architecture {
            backbone: backbone(setup.task, kind),
            channels: input.channels().len(),
            samples: input.samples(),
            classes: setup.classes.len(),
        };
        check_length(architecture, setup)?;
        let sampler = match setup.task.response() {
            Response::Evoked => Sampler { size: 64, shift: 1, negate: false, mirror: None },
            Response::Steady => Sampler { size: 32, shift: 16, negate: true, mirror: None },
            _ => {
                // Its head weighs each half second by itself, and the first holds the most.
                let shift = if kind == BackboneKind::Power { 8 } else { 16 };
                Sampler { size: 32, shift, negate: true, mirror: Mirror::of(setup, input.channels()) }
            }
        };
        let pull: f32 = options.get_or("pull", 5.0)?;
        if !(0.0..=1e6).contains(&pull) {
            return Err(Error::Unsuitable(format!("the option 'pull' is {pull}; it takes 0 to 1000000")));
        }
        Ok(Self {
            setup: setup.clone(),
            kind,
            architecture,
            sampler,
            epochs: Some(usize::from(options.get_or("epochs", 0u16)?)).filter(|&epochs| epochs > 0),
            layers: options.get_or("layers", Layers::All)?,
            pull,
            seed: problem.seed,
            is_quick: options.is_quick(),
        })
    }

    pub fn schedule(&self, stage: &'static str, steps: usize, peak_rate: f64) -> Schedule {
        Schedule::new(stage, steps, peak_rate).cut_short_if(self.is_quick)
    }

    /// The steps in which `trials` are each seen `epochs` times.
    pub fn steps(&self, trials: usize, epochs: usize) -> usize {
        trials.div_ceil(self.sampler.size) * epochs
    }

    /// The user's own head is not its mirror image, so their trials are taken as they are.
    pub(crate) fn user_sampler(&self) -> Sampler {
        Sampler { mirror: None, ..self.sampler.clone() }
    }
}

/// The papers' proportions at 64 Hz: half a second of taps, and two steps of time a second for imagery.
pub(super) fn backbone(task: Task, kind: BackboneKind) -> BackboneShape {
    let eegnet = EegnetShape { temporal_filters: 8, depth: 2, taps: [33, 9], pools: [4, 8], dropout: 0.25 };
    let msnn = MsnnShape { filters: 6, taps: [33, 17, 9], parts: 1, dropout: 0.1 };
    match (kind, task.response()) {
        (BackboneKind::Eegnet, Response::Evoked) => {
            BackboneShape::Eegnet(EegnetShape { taps: [17, 9], pools: [2, 2], ..eegnet })
        }
        (BackboneKind::Eegnet, _) => BackboneShape::Eegnet(eegnet),
        (BackboneKind::Attention, Response::Evoked) => {
            BackboneShape::Attentive(EegnetShape { taps: [17, 9], pools: [2, 2], ..eegnet })
        }
        (BackboneKind::Attention, _) => BackboneShape::Attentive(eegnet),
        (BackboneKind::Msnn, Response::Evoked) => {
            BackboneShape::Msnn(MsnnShape { taps: [17, 9, 5], parts: 12, ..msnn })
        }
        (BackboneKind::Msnn, Response::Steady) => BackboneShape::Msnn(MsnnShape { taps: [65, 33, 17], ..msnn }),
        (BackboneKind::Msnn, _) => BackboneShape::Msnn(msnn),
        (BackboneKind::Power, _) => BackboneShape::Power(crate::direct::SHAPE),
        (BackboneKind::Shallow, Response::Evoked) => {
            BackboneShape::Shallow(ShallowShape { filters: 16, taps: 9, stride: 2, dropout: 0.5 })
        }
        (BackboneKind::Shallow, _) => {
            BackboneShape::Shallow(ShallowShape { filters: 16, taps: 13, stride: 20, dropout: 0.5 })
        }
    }
}

pub(crate) fn check_length(architecture: Architecture, setup: &Setup) -> Result<()> {
    let serves = |samples: &usize| Architecture { samples: *samples, ..architecture }.feature_shape().1 > 0;
    if serves(&architecture.samples) {
        return Ok(());
    }
    let (trial_s, needed_s) = (setup.trial_s, (1..).find(serves).unwrap_or(0) as f64 / rate_hz(setup.task));
    Err(Error::Unsuitable(format!("trials of {trial_s} s are too short for this network, which needs {needed_s:.2} s")))
}
