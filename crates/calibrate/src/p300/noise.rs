//! Running sums of epochs: the background's covariance, and the difference that a target makes.

use attune_signal::covariance;
use attune_signal::geometry::Matrix;
use attune_signal::products::blend_lagged_products;
use serde::{Deserialize, Serialize};

/// Keeps the covariance invertible where the band-pass has left no power.
const LOADING: f64 = 0.005;

/// The background, taken as stationary, so that its covariance depends on the lag alone (Sosulski and Tangermann, 2022).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noise {
    /// For each lag, the mean product of the channels with the later ones, tapered linearly.
    lags: Vec<Matrix>,
    /// How many epochs it stands for.
    pub weight: f64,
}

impl Noise {
    pub fn empty((n_channels, len): (usize, usize)) -> Self {
        Self { lags: vec![Matrix::zeros(n_channels, n_channels); len], weight: 0.0 }
    }

    /// A background with the same course in every channel; `decay` is its correlation from one sample to the next.
    pub(crate) fn separable(spatial: &Matrix, decay: f64, len: usize, weight: f64) -> Self {
        Self { lags: (0..len).map(|lag| spatial * decay.powi(lag as i32)).collect(), weight }
    }

    pub fn add(&mut self, epoch: &Matrix, weight: f64) {
        let len = epoch.ncols();
        self.weight += weight;
        let share = weight / self.weight;
        // Dividing by the whole length at every lag is the taper, and keeps the estimate positive definite.
        blend_lagged_products(&mut self.lags, epoch, share / len as f64, 1.0 - share);
    }

    pub(crate) fn merge(&mut self, other: &Self, weight: f64) {
        self.weight += weight;
        for (mean, other) in self.lags.iter_mut().zip(&other.lags) {
            *mean += (other - &*mean) * (weight / self.weight);
        }
    }

    /// Channels x channels.
    pub fn spatial(&self) -> Matrix {
        covariance::loaded(self.lags[0].clone(), LOADING)
    }

    /// The block-Toeplitz covariance of an epoch whose columns are laid end to end.
    pub fn covariance(&self) -> Matrix {
        let n = self.lags[0].nrows();
        let entry = |row: usize, column: usize| match (row / n, column / n) {
            (earlier, later) if earlier <= later => self.lags[later - earlier][(row % n, column % n)],
            (later, earlier) => self.lags[later - earlier][(column % n, row % n)],
        };
        covariance::loaded(Matrix::from_fn(n * self.lags.len(), n * self.lags.len(), entry), LOADING)
    }
}

/// Weighted sums of the targets and of the other epochs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contrast {
    sums: [Matrix; 2],
    weights: [f64; 2],
}

impl Contrast {
    pub fn empty((n_channels, len): (usize, usize)) -> Self {
        Self { sums: [Matrix::zeros(n_channels, len), Matrix::zeros(n_channels, len)], weights: [0.0; 2] }
    }

    /// `belief` is the probability that the epoch is a target.
    pub fn add(&mut self, epoch: &Matrix, belief: f64, weight: f64) {
        for (class, share) in [1.0 - belief, belief].into_iter().enumerate() {
            let sums = self.sums[class].as_mut_slice().iter_mut().zip(epoch.as_slice());
            sums.for_each(|(sum, value)| *sum += value * (share * weight));
            self.weights[class] += share * weight;
        }
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self {
            sums: [0, 1].map(|class| &self.sums[class] + &other.sums[class]),
            weights: [0, 1].map(|class| self.weights[class] + other.weights[class]),
        }
    }

    /// Lets all that was added so far count as at most `epochs`.
    pub fn discount_to(&mut self, epochs: f64) {
        let factor = (epochs / (self.weights[0] + self.weights[1])).min(1.0);
        self.sums.iter_mut().for_each(|sum| *sum *= factor);
        self.weights.iter_mut().for_each(|weight| *weight *= factor);
    }

    /// The mean of all epochs, as if `zeros` more had been zero.
    pub fn mean(&self, zeros: f64) -> Matrix {
        (&self.sums[0] + &self.sums[1]) / (self.weights[0] + self.weights[1] + zeros)
    }

    /// The number of single epochs whose mean would be as precise as the difference of these together.
    pub fn precision(contrasts: &[&Self]) -> f64 {
        let [others, targets] = [0, 1].map(|class| contrasts.iter().map(|one| one.weights[class]).sum::<f64>());
        Some(others * targets / (others + targets)).filter(|precision| *precision > 1e-6).unwrap_or(0.0)
    }

    /// Targets minus the others, and its precision.
    pub fn difference(&self) -> Option<(Matrix, f64)> {
        let ([others, targets], precision) = (self.weights, Self::precision(&[self]));
        (precision > 0.0).then(|| (&self.sums[1] / targets - &self.sums[0] / others, precision))
    }
}
