//! SSVEP: finding which flicker the visual cortex follows.

pub mod fbcca;
mod fourier;
pub mod hum;
mod lagged;
mod prewhiten;
mod response;
pub mod shared;
pub mod tdca;
pub mod trca;
pub mod whitened;

use std::f64::consts::TAU;

use attune_signal::filter::Filter;
use attune_signal::geometry::Matrix;
use attune_signal::{Task, Trial, covariance};
use ndarray::Axis;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Setup, channels};

const SITES: [&str; 4] = ["Oz", "POz", "O1", "O2"];
const MOST_CHANNELS: usize = 12;
const SHORTEST_TRIAL_S: f64 = 0.4;
const N_SUB_BANDS: usize = 3;
/// Of a trial.
const SAMPLE_S: f64 = 1.0 / 256.0;

/// What TRCA or TDCA has learnt of one sub-band.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Band {
    filters: Matrix,
    /// For each flicker, its mean trial behind them.
    templates: Vec<Matrix>,
}

/// What every SSVEP decoder needs to know of its setup.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stimuli {
    channels: Vec<usize>,
    /// For each class; `None` is rest.
    frequencies_hz: Vec<Option<f64>>,
}

impl Stimuli {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (frequencies_hz, (lowest_hz, highest_hz)) = (setup.frequencies_hz(), Task::Ssvep.band_hz());
        if frequencies_hz.iter().flatten().count() < frequencies_hz.len().max(2) - 1 {
            return Err(Error::Unsuitable("all SSVEP classes but one must name their frequency, as in 13Hz".into()));
        }
        if let Some(hz) = frequencies_hz.iter().flatten().find(|hz| !(lowest_hz..highest_hz).contains(*hz)) {
            return Err(Error::Unsuitable(format!("a flicker of {hz} Hz is outside {lowest_hz} to {highest_hz} Hz")));
        }
        if setup.trial_s < SHORTEST_TRIAL_S {
            let found_s = setup.trial_s;
            return Err(Error::Unsuitable(format!(
                "SSVEP needs trials of {SHORTEST_TRIAL_S} s or more, not {found_s} s"
            )));
        }
        Ok(Self { channels: channels::nearest(&setup.channels, &SITES, MOST_CHANNELS), frequencies_hz })
    }

    /// Each flickering class, with its frequency.
    pub fn flickers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.frequencies_hz.iter().enumerate().filter_map(|(class, hz)| Some((class, (*hz)?)))
    }

    /// Channels x samples.
    fn signal(&self, trial: &Trial) -> Matrix {
        covariance::to_matrix(trial.samples_uv.select(Axis(0), &self.channels).view())
    }

    /// The signal above each of the lowest flicker's first multiples, so that harmonics get their say (Chen et al., 2015).
    pub fn sub_bands(&self, trial: &Trial) -> Vec<Matrix> {
        let lowest_hz = self.flickers().map(|(_, hz)| hz).fold(f64::INFINITY, f64::min);
        let samples = trial.samples_uv.select(Axis(0), &self.channels);
        let above = |multiple: usize| {
            let filter =
                Filter::band_pass(3, (multiple as f64 * lowest_hz - 2.0).min(60.0), 88.0, Task::Ssvep.rate_hz());
            covariance::to_matrix(filter.applied_to(samples.view()).view())
        };
        (1..=N_SUB_BANDS).map(above).collect()
    }
}

/// Whether a class says where in its cycle its flicker starts, which only makes sense if it starts with its trial.
pub fn names_phases(setup: &Setup) -> bool {
    setup.classes.iter().any(|class| class.contains('@'))
}

fn log_mean_exp(values: &[f64]) -> f64 {
    crate::classify::log_sum_exp(values) - (values.len() as f64).ln()
}

/// The weight of the sub-band at `index`, from Chen et al.
pub fn sub_band_weight(index: usize) -> f64 {
    ((index + 1) as f64).powf(-1.25) + 0.25
}

/// Those of the first `count` multiples of a flicker that trials hold.
fn harmonics_hz(flicker_hz: f64, count: usize) -> impl Iterator<Item = f64> {
    (1..=count).map(move |multiple| multiple as f64 * flicker_hz).filter(|&hz| hz < Task::Ssvep.band_hz().1)
}

/// Samples x 2 per frequency: a cosine and a sine of each.
fn waves(frequencies_hz: &[f64], len: usize) -> Matrix {
    let mut waves = Matrix::zeros(len, 2 * frequencies_hz.len());
    for (index, hz) in frequencies_hz.iter().enumerate() {
        let (turn_sin, turn_cos) = (TAU * hz / Task::Ssvep.rate_hz()).sin_cos();
        let (mut cos, mut sin) = (1.0, 0.0);
        for at in 0..len {
            (waves[(at, 2 * index)], waves[(at, 2 * index + 1)]) = (cos, sin);
            (cos, sin) = (cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin);
        }
    }
    waves
}
