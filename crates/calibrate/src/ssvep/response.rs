//! What one harmonic of the response is like, at every frequency, given the trials of all of them.
//!
//! Lines are channels x 2, a cosine and a sine part, in units in which noise has a power of one. A response's line
//! grows with the root of the time. Its spread over the channels is shared by all flickers. With a fixed phase, the line
//! itself is a Gaussian process over frequency, which turns with the latency of the visual pathway.

use std::f64::consts::TAU;

use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

/// The responses to two flickers are alike over this distance, and this share of each is its own all the same.
const ALIKE_HZ: f64 = 4.0;
const OWN_SHARE: f64 = 0.15;
/// The share of a response's power that differs from trial to trial.
const UNSTEADY: f64 = 0.2;

/// `line` turned by `angle`.
pub fn turned(line: &Matrix, angle: f64) -> Matrix {
    let (sin, cos) = angle.sin_cos();
    line * Matrix::from_row_slice(2, 2, &[cos, sin, -sin, cos])
}

/// Sums over the trials in which one frequency was watched, each turned back by its flicker's phase.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Watched {
    /// Of `u uᵀ`, less the noise's part.
    pub excess: Matrix,
    /// Of `u` times the root of the trial's length.
    sum: Matrix,
    pub duration_s: f64,
    n_trials: f64,
}

impl Watched {
    pub fn new(n_channels: usize) -> Self {
        Self {
            excess: Matrix::zeros(n_channels, n_channels),
            sum: Matrix::zeros(n_channels, 2),
            duration_s: 0.0,
            n_trials: 0.0,
        }
    }

    pub fn add(&mut self, line: &Matrix, duration_s: f64, weight: f64) {
        self.excess += (line * line.transpose() - Matrix::identity(line.nrows(), line.nrows())) * weight;
        self.sum += line * (duration_s.sqrt() * weight);
        self.duration_s += duration_s * weight;
        self.n_trials += weight;
    }

    pub fn discount_to(&mut self, trials: f64) {
        let factor = (trials / self.n_trials).min(1.0);
        self.excess *= factor;
        self.sum *= factor;
        self.duration_s *= factor;
        self.n_trials *= factor;
    }
}

/// The line that a second of watching is expected to give, along directions in which its errors are independent.
#[derive(Clone, Debug)]
pub struct Expected {
    /// Directions x channels.
    pub directions: Matrix,
    /// For each frequency: directions x 2, and the variance along each direction.
    pub means: Vec<Matrix>,
    pub variances: Vec<Vector>,
}

impl Expected {
    /// A response of any phase, with this covariance and no less than `least` in any direction.
    pub(crate) fn of_any_phase(covariance: &Matrix, least: f64, n_frequencies: usize) -> Self {
        let (powers, directions) = geometry::eigen(covariance);
        Self {
            means: vec![Matrix::zeros(powers.len(), 2); n_frequencies],
            variances: vec![powers.map(|power| power.max(least)); n_frequencies],
            directions: directions.transpose(),
        }
    }

    /// The same with a fixed phase and this latency, and the log likelihood of the trials under it.
    pub fn locked(&self, watched: &[Watched], lines_hz: &[f64], order: usize, latency_s: f64) -> (Self, f64) {
        let seen: Vec<usize> = (0..watched.len()).filter(|&at| watched[at].n_trials > 1e-3).collect();
        let width_hz = ALIKE_HZ * (order as f64).sqrt();
        let likeness = Matrix::from_fn(lines_hz.len(), seen.len(), |at, other| match at == seen[other] {
            true => 1.0,
            false => (1.0 - OWN_SHARE) * (-0.5 * ((lines_hz[at] - lines_hz[seen[other]]) / width_hz).powi(2)).exp(),
        });
        let delay = |at: usize| TAU * lines_hz[at] * latency_s;
        let mean = |&at: &usize| turned(&(&self.directions * &watched[at].sum / watched[at].duration_s), delay(at));
        let means: Vec<Matrix> = seen.iter().map(mean).collect();

        let (mut expected, mut log_likelihood) = (self.clone(), 0.0);
        for (direction, &power) in self.variances[0].iter().enumerate() {
            let mut covariance = likeness.select_rows(&seen) * power;
            for (index, &at) in seen.iter().enumerate() {
                covariance[(index, index)] += UNSTEADY * power / watched[at].n_trials + watched[at].duration_s.recip();
            }
            let Some(covariance) = covariance.cholesky() else { continue };
            let observed = Matrix::from_fn(seen.len(), 2, |index, part| means[index][(direction, part)]);
            let (weights, reach) = (covariance.solve(&observed), covariance.solve(&likeness.transpose()));
            log_likelihood -= observed.dot(&weights) + covariance.ln_determinant();
            let predicted = &likeness * weights * power;
            for at in 0..lines_hz.len() {
                expected.means[at].set_row(direction, &predicted.row(at));
                let explained = power * likeness.row(at).tr_dot(&reach.column(at));
                expected.variances[at][direction] = power * (1.0 + UNSTEADY - explained);
            }
        }
        expected.means.iter_mut().enumerate().for_each(|(at, mean)| *mean = turned(mean, -delay(at)));
        (expected, log_likelihood)
    }

    /// The mean and variance of a response that is one of these, by these chances. They share their directions.
    pub fn blend(each: &[&Self], chances: &[f64]) -> Self {
        let mut blend = each[0].clone();
        for (at, (mean, variance)) in blend.means.iter_mut().zip(&mut blend.variances).enumerate() {
            let (mut sum, mut power) = (&*mean * 0.0, &*variance * 0.0);
            for (one, &chance) in each.iter().zip(chances) {
                sum += &one.means[at] * chance;
                power += (&one.variances[at] + one.means[at].map(|part| part * part).column_sum()) * chance;
            }
            *variance = power - sum.map(|part| part * part).column_sum();
            *mean = sum;
        }
        blend
    }

    /// The logarithm of how much likelier `line`, along the directions, is with `gain` times this response than with none.
    pub(crate) fn log_ratio(&self, at: usize, line: &Matrix, duration_s: f64, gain: f64) -> f64 {
        let of_direction = |(direction, variance): (usize, &f64)| {
            let (part, spread) = (line.row(direction), 1.0 + duration_s * gain * gain * variance);
            let miss = |at_part: usize| part[at_part] - gain * duration_s.sqrt() * self.means[at][(direction, at_part)];
            part.norm_squared() - (miss(0).powi(2) + miss(1).powi(2)) / spread - spread.ln()
        };
        self.variances[at].iter().enumerate().map(of_direction).sum()
    }
}
