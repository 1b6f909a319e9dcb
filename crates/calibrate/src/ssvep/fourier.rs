//! One spectral line of a trial, whitened by the noise on either side of it.

use std::f64::consts::PI;

use attune_signal::geometry::{self, Matrix};
use attune_signal::{Task, covariance};
use serde::{Deserialize, Serialize};

/// The noise is read this far from the line, at most at this many frequencies on each side.
const NEIGHBOURS_HZ: std::ops::RangeInclusive<f64> = 1.0..=6.0;
const MOST_NEIGHBOURS: usize = 12;
/// The share of the noise estimate that is this trial's; the rest is the running mean.
const OWN_NOISE: f64 = 0.5;
const LOADING: f64 = 1e-3;
const MEMORY_TRIALS: f64 = 100.0;
const CARRIED_TRIALS: f64 = 8.0;
/// The share of a trial at each end that is faded.
const FADE: f64 = 0.05;

/// Fades the ends of `signal` (channels x samples), so that strong rhythms leak less into other frequencies.
pub(crate) fn faded(mut signal: Matrix) -> Matrix {
    let len = signal.ncols();
    for (at, mut column) in signal.column_iter_mut().enumerate() {
        let inward = (at.min(len - 1 - at) as f64 / (FADE * len as f64)).min(1.0);
        column *= 0.5 - 0.5 * (PI * inward).cos();
    }
    signal
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Line {
    frequency_hz: f64,
    /// The running sum of the noise covariances and of their weights, each weighed down by its own size.
    noise: (Matrix, f64),
    n_trials: f64,
}

impl Line {
    pub fn new(frequency_hz: f64, n_channels: usize) -> Self {
        Self { frequency_hz, noise: (Matrix::zeros(n_channels, n_channels), 0.0), n_trials: 0.0 }
    }

    /// Channels x 2: the cosine and sine parts `u`, scaled so that noise alone gives `u uᵀ` a mean of the identity.
    pub fn whitened(&mut self, signal: &Matrix) -> Matrix {
        let resolution_hz = Task::Ssvep.rate_hz() / signal.ncols() as f64;
        let (nearest_hz, furthest_hz) = (NEIGHBOURS_HZ.start().max(resolution_hz), *NEIGHBOURS_HZ.end());
        let step_hz = resolution_hz.max((furthest_hz - nearest_hz) / (MOST_NEIGHBOURS - 1) as f64);
        let offsets_hz =
            (0..MOST_NEIGHBOURS).map(|n| nearest_hz + n as f64 * step_hz).filter(|&hz| hz <= furthest_hz + 1e-9);
        let neighbours_hz =
            offsets_hz.flat_map(|offset_hz| [self.frequency_hz - offset_hz, self.frequency_hz + offset_hz]);
        let frequencies_hz: Vec<f64> =
            [self.frequency_hz].into_iter().chain(neighbours_hz.filter(|&hz| hz >= Task::Ssvep.band_hz().0)).collect();
        let parts = signal * super::waves(&frequencies_hz, signal.ncols());
        let beside = parts.columns(2, parts.ncols() - 2);
        let own = beside * beside.transpose() / (frequencies_hz.len() - 1) as f64;

        self.discount_to(MEMORY_TRIALS);
        let weight = own.trace().max(1e-30).recip();
        self.noise = (&self.noise.0 + &own * weight, self.noise.1 + weight);
        self.n_trials += 1.0;
        let noise = own * OWN_NOISE + &self.noise.0 * ((1.0 - OWN_NOISE) / self.noise.1);
        geometry::inverse_sqrt(&covariance::loaded(noise, LOADING)) * parts.columns(0, 2)
    }

    pub fn start_visit(&mut self) {
        self.discount_to(CARRIED_TRIALS);
    }

    fn discount_to(&mut self, trials: f64) {
        let factor = (trials / self.n_trials).min(1.0);
        self.noise.0 *= factor;
        self.noise.1 *= factor;
        self.n_trials *= factor;
    }
}
