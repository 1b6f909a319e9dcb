//! From a trial to what a network reads: the task's band at a low rate, whitened, with artefacts clipped.

use attune_calibrate::align::{Aligner, Alignment};
use attune_calibrate::{Setup, Visit, channels};
use attune_signal::filter::Filter;
use attune_signal::order::median;
use attune_signal::{Response, Task, Trial, covariance};
use ndarray::{Array1, Array2, Axis, s};
use serde::{Deserialize, Serialize};

use crate::batches::Examples;

/// Channels x samples.
pub type Signal = Array2<f32>;

pub const RATE_HZ: f64 = 64.0;
/// The mu and beta rhythms. Below them lie eye movements, which follow the cue and would be learnt instead.
const IMAGERY_BAND_HZ: (f64, f64) = (7.0, 28.0);
const MOST_IMAGERY_CHANNELS: usize = 24;
const FLICKER_BAND_HZ: (f64, f64) = (6.0, 48.0);
const MOST_FLICKER_CHANNELS: usize = 12;
/// The share of each channel's power added to it, which keeps a covariance invertible.
const LOADING: f64 = 0.01;

/// Flickers and their harmonics need twice the usual rate.
pub fn rate_hz(task: Task) -> f64 {
    if task.response() == Response::Steady { 2.0 * RATE_HZ } else { RATE_HZ }
}

/// For how many trials a running estimate counts.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Memory {
    /// Long enough that a run of one command moves it only a little.
    pub longest: f32,
    /// At the start of a new sitting.
    pub carried: f32,
}

impl Memory {
    pub fn of(task: Task) -> Self {
        match task.response() {
            Response::Evoked => Self { longest: 1000.0, carried: 50.0 },
            _ => Self { longest: 200.0, carried: 10.0 },
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Whitening {
    /// By the running mean of the covariances (He and Wu, 2020), here log-Euclidean so that an artefact cannot rule it.
    Aligned(Aligner),
    /// A fixed factor for each channel.
    Scaled(Array1<f32>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    channels: Vec<usize>,
    band: Filter,
    decimation: usize,
    samples: usize,
    /// In standard deviations.
    clip: f32,
    whitening: Whitening,
    pub memory: Memory,
    /// The class that holds the P300, if that is the task.
    pub target: Option<usize>,
}

impl Input {
    pub fn new(setup: &Setup) -> Self {
        let nearest = |most| channels::nearest(&setup.channels, &setup.task.physiology().sites, most);
        let channels = match setup.task.response() {
            Response::Rhythm => nearest(MOST_IMAGERY_CHANNELS),
            Response::Steady => nearest(MOST_FLICKER_CHANNELS),
            _ => (0..setup.channels.len()).collect(),
        };
        Self::on_channels(setup, channels)
    }

    pub fn on_channels(setup: &Setup, channels: Vec<usize>) -> Self {
        let band_pass = |(low_hz, high_hz)| Filter::band_pass(4, low_hz, high_hz, setup.rate_hz());
        let band = match setup.task.response() {
            Response::Rhythm => band_pass(IMAGERY_BAND_HZ),
            Response::Steady => band_pass(FLICKER_BAND_HZ),
            _ => Filter::default(),
        };
        let (decimation, memory) = ((setup.rate_hz() / rate_hz(setup.task)) as usize, Memory::of(setup.task));
        let aligner = Aligner::new(Alignment::LogEuclidean, channels.len(), f64::from(memory.longest));
        let samples = setup.trial_len().div_ceil(decimation);
        Self {
            channels,
            band,
            decimation,
            samples,
            clip: 5.0,
            whitening: Whitening::Aligned(aligner),
            memory,
            target: setup.target(),
        }
    }

    /// Which of the setup's channels are read.
    pub fn channels(&self) -> &[usize] {
        &self.channels
    }

    pub fn samples(&self) -> usize {
        self.samples
    }

    /// Filters a trial, and takes it into the running mean.
    pub fn observe(&mut self, trial: &Trial) -> Signal {
        let filtered = self.band.applied_to(trial.samples_uv.select(Axis(0), &self.channels).view());
        let signal = filtered.slice(s![.., ..;self.decimation]).to_owned();
        if let Whitening::Aligned(aligner) = &mut self.whitening {
            aligner.observe(&covariance::loaded(covariance::sample(signal.view()), LOADING));
        }
        signal
    }

    /// Observed signals, whitened by the mean as it is now.
    pub fn whitened<'a>(&self, signals: impl IntoIterator<Item = &'a Signal>) -> Vec<Signal> {
        let white_from_raw = match &self.whitening {
            Whitening::Aligned(aligner) => covariance::to_samples(&aligner.aligned_from_raw()),
            Whitening::Scaled(factors) => Array2::from_diag(factors),
        };
        let clipped = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(-self.clip, self.clip) };
        signals.into_iter().map(|signal| white_from_raw.dot(signal).mapv_into(clipped)).collect()
    }

    /// Observes a trial, and then whitens it.
    pub fn next(&mut self, trial: &Trial) -> Signal {
        let signal = self.observe(trial);
        self.whitened([&signal]).swap_remove(0)
    }

    pub fn start_visit(&mut self) {
        if let Whitening::Aligned(aligner) = &mut self.whitening {
            aligner.discount_to(f64::from(self.memory.carried));
        }
    }

    /// The same input without alignment: each channel is divided by its median amplitude in these signals.
    fn scaled_for(&self, signals: &[&Signal]) -> Self {
        let factor = |channel: usize| {
            let amplitudes = signals.iter().map(|signal| signal.row(channel).std(0.0));
            median(amplitudes).filter(|&median| median > 1e-12).map_or(0.0, f32::recip)
        };
        Self { whitening: Whitening::Scaled((0..self.channels.len()).map(factor).collect()), ..self.clone() }
    }

    /// Visits taken as one sitting, aligned to their own mean.
    pub fn examples(&self, visits: &[Visit]) -> Examples {
        let mut input = self.clone();
        let signals: Vec<_> = visits.iter().flat_map(|visit| &visit.trials).map(|trial| input.observe(trial)).collect();
        let classes = visits.iter().flat_map(|visit| visit.classes.iter().copied()).collect();
        Examples { signals: input.whitened(&signals), classes }
    }
}

/// The user's trials as a learner collects them.
#[derive(Clone, Debug)]
pub struct UserTrials {
    pub input: Input,
    /// Not yet whitened, since the mean still moves.
    observed: Vec<Signal>,
    /// The first of them, from earlier sittings, each aligned to its own mean.
    earlier: Vec<Signal>,
    classes: Vec<Option<usize>>,
}

impl UserTrials {
    pub fn new(input: Input) -> Self {
        Self { input, observed: Vec::new(), earlier: Vec::new(), classes: Vec::new() }
    }

    pub fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.observed.push(self.input.observe(trial));
        self.classes.push(class);
    }

    pub fn start_visit(&mut self) {
        self.earlier = self.aligned();
        self.input.start_visit();
    }

    pub fn class(&self, index: usize) -> Option<usize> {
        self.classes[index]
    }

    pub fn count(&self) -> usize {
        self.classes.len()
    }

    /// Every trial, with a label or without.
    pub fn aligned(&self) -> Vec<Signal> {
        [self.earlier.clone(), self.input.whitened(&self.observed[self.earlier.len()..])].concat()
    }

    /// An input without alignment, and every trial as it gives them.
    pub fn scaled(&self) -> (Input, Vec<Signal>) {
        let input = self.input.scaled_for(&self.observed.iter().collect::<Vec<_>>());
        let signals = input.whitened(&self.observed);
        (input, signals)
    }

    /// Of one signal for each trial, those with a label.
    pub fn labelled(&self, signals: &[Signal]) -> Examples {
        let pairs = signals.iter().zip(&self.classes).filter_map(|(signal, class)| Some((signal.clone(), (*class)?)));
        let (signals, classes) = pairs.unzip();
        Examples { signals, classes }
    }
}
