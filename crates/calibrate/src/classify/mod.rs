//! Classifiers of feature vectors.

pub mod lda;
pub mod logistic;
pub mod minimise;

use attune_signal::geometry::{Matrix, Vector};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Setup};

/// A labelled feature vector, and how many trials it counts as.
#[derive(Clone, Debug)]
pub struct Example {
    pub features: Vector,
    pub class: usize,
    pub weight: f64,
}

impl Example {
    pub fn new(features: Vector, class: usize) -> Self {
        Self { features, class, weight: 1.0 }
    }
}

/// One score per class, linear in the features.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Linear {
    /// Features x classes.
    pub weights: Matrix,
    pub biases: Vector,
}

impl Linear {
    pub fn zeros(n_features: usize, n_classes: usize) -> Self {
        Self { weights: Matrix::zeros(n_features, n_classes), biases: Vector::zeros(n_classes) }
    }

    pub fn scores(&self, features: &Vector) -> Vector {
        self.weights.tr_mul(features) + &self.biases
    }

    pub fn probabilities(&self, features: &Vector) -> Vec<f64> {
        softmax(self.scores(features).as_slice())
    }
}

/// Probabilities in proportion to the exponentials of `scores`; equal ones if a score is not a number.
pub fn softmax(scores: &[f64]) -> Vec<f64> {
    let mut probabilities = scores.to_vec();
    soften(&mut probabilities);
    probabilities
}

/// The logarithm of the sum of the exponentials.
pub fn log_sum_exp(values: &[f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + values.iter().map(|value| (value - largest).exp()).sum::<f64>().ln()
}

/// [`softmax`] in place.
fn soften(scores: &mut [f64]) {
    let largest =
        scores.iter().fold(f64::NEG_INFINITY, |largest, &score| if score > largest { score } else { largest });
    scores.iter_mut().for_each(|score| *score = (*score - largest).exp());
    let (total, even) = (scores.iter().sum::<f64>(), (scores.len() as f64).recip());
    scores.iter_mut().for_each(|score| *score = if total.is_finite() { *score / total } else { even });
}

/// The vectors end to end.
pub fn concatenate(parts: impl IntoIterator<Item = Vector>) -> Vector {
    Vector::from_vec(parts.into_iter().flat_map(|part| Vec::from(part.data)).collect())
}

/// Fails unless `labels` holds each class at least `needed` times.
pub fn require_each_class(setup: &Setup, labels: impl Iterator<Item = usize>, needed: usize) -> Result<()> {
    let mut counts = vec![0; setup.classes.len()];
    labels.for_each(|class| counts[class] += 1);
    match counts.iter().zip(&setup.classes).find(|(count, _)| **count < needed) {
        Some((count, class)) => Err(Error::TooFewTrials(format!(
            "this method needs at least {needed} of each class among the labelled trials, and has {count} of '{class}'"
        ))),
        None => Ok(()),
    }
}
