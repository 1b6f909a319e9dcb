//! Takes from each sample what the samples before it predict, so that the background is white over time and channels.

use attune_signal::covariance;
use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize};

use super::SAMPLE_S;
use super::lagged::{Shift, scatter};

/// The samples that a prediction looks back on.
pub(crate) const ORDER: usize = 8;
/// A trial of this length counts as much as all before it together, since artefacts come and go.
const EVEN_S: f64 = 2.0;
const LOADING: f64 = 3e-3;
const MEMORY_TRIALS: f64 = 100.0;
const CARRIED_TRIALS: f64 = 8.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Prewhitener {
    /// The running sum of the lagged covariances and of their weights, each weighed down by its own size.
    sum: Matrix,
    weight: f64,
    n_trials: f64,
}

impl Prewhitener {
    pub fn new(n_channels: usize) -> Self {
        let size = (ORDER + 1) * n_channels;
        Self { sum: Matrix::zeros(size, size), weight: 0.0, n_trials: 0.0 }
    }

    /// Takes `signal` (channels x samples) in, and returns it whitened, less its first [`ORDER`] samples.
    pub fn whitened(&mut self, signal: &Matrix) -> Matrix {
        let (n, len) = (signal.nrows(), signal.ncols() - ORDER);
        let samples = Vec::from_iter(signal.as_slice().chunks_exact(n));
        let latest_first = samples.windows(ORDER + 1).flat_map(|window| window.iter().rev().copied());
        let lagged = Matrix::from_vec((ORDER + 1) * n, len, Vec::from_iter(latest_first).concat());
        let own = scatter(&lagged, n, Shift::SampleEarlier) / len as f64;
        self.discount_to(MEMORY_TRIALS);
        let weight = own.trace().max(1e-30).recip();
        self.sum += &own * weight;
        (self.weight, self.n_trials) = (self.weight + weight, self.n_trials + 1.0);

        let share = 1.0 / (1.0 + EVEN_S / (len as f64 * SAMPLE_S));
        let all = covariance::loaded(own * share + &self.sum * ((1.0 - share) / self.weight), LOADING);
        let cross = all.view((n, 0), (ORDER * n, n)).into_owned();
        let Some(past) = all.view((n, n), (ORDER * n, ORDER * n)).cholesky() else { return Matrix::zeros(n, len) };
        let prediction = past.solve(&cross).transpose();
        let surprise = all.view((0, 0), (n, n)) - &prediction * cross;
        geometry::inverse_sqrt(&surprise) * (lagged.rows(0, n) - prediction * lagged.rows(n, ORDER * n))
    }

    pub fn start_visit(&mut self) {
        self.discount_to(CARRIED_TRIALS);
    }

    fn discount_to(&mut self, trials: f64) {
        let factor = (trials / self.n_trials).min(1.0);
        self.sum *= factor;
        self.weight *= factor;
        self.n_trials *= factor;
    }
}
