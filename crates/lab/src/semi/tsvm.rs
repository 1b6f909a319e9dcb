//! The transductive support vector machine (Joachims, 1999), with the class ratio as its prior (Bi et al., 2019).

use attune_calibrate::classify::minimise::minimise;
use attune_calibrate::classify::{Example, Linear};
use attune_signal::geometry::{Matrix, Vector};

use super::pseudo_labels::surest;
use crate::Own;
use crate::examples::{columns, scaled};
use crate::least_squares::{unstacked, with_bias};

const PENALTY: f64 = 4.0;
/// What an unlabelled trial counts as, round by round. Rising slowly keeps early guesses from setting.
const UNLABELLED_WEIGHTS: [f64; 4] = [0.03, 0.1, 0.2, 0.3];
const LOG_ODDS_PER_MARGIN: f64 = 1.5;

/// A linear machine with the squared hinge loss, each class against the rest.
pub fn svm(examples: &[Example], n_classes: usize) -> Linear {
    smooth_svm(examples, n_classes, None)
}

/// The same, with half of `wᵀ roughness w` added to the loss for each class's weights and bias.
pub(crate) fn smooth_svm(examples: &[Example], n_classes: usize, roughness: Option<&Matrix>) -> Linear {
    let inputs = columns(&examples.iter().map(|example| with_bias(&example.features)).collect::<Vec<Vector>>());
    let stacked = |point: &Vector| Matrix::from_column_slice(inputs.nrows(), n_classes, point.as_slice());
    let best = minimise(Vector::zeros(inputs.nrows() * n_classes), |point| {
        let mut loss = PENALTY * point.norm_squared() / 2.0;
        let mut slopes = inputs.tr_mul(&stacked(point));
        for (at, example) in examples.iter().enumerate() {
            for class in 0..n_classes {
                let side = if class == example.class { 1.0 } else { -1.0 };
                let shortfall = (1.0 - side * slopes[(at, class)]).max(0.0);
                loss += example.weight * shortfall * shortfall / 2.0;
                slopes[(at, class)] = -example.weight * side * shortfall;
            }
        }
        let mut gradient = &inputs * slopes;
        if let Some(pull) = roughness.map(|roughness| roughness * stacked(point)) {
            loss += pull.dot(&stacked(point)) / 2.0;
            gradient += pull;
        }
        (loss, point * PENALTY + Vector::from_column_slice(gradient.as_slice()))
    });
    unstacked(&(stacked(&best) * LOG_ODDS_PER_MARGIN))
}

/// Ranking the trials anew in each round switches every pair of guesses whose switch lowers the loss.
pub fn fit(own: &Own, shares: &[f64]) -> Linear {
    let retrain = |model: Linear, &weight: &f64| {
        let guesses = scaled(surest(&model, &own.unlabelled, shares, 1.0), weight);
        svm(&[own.labelled.clone(), guesses].concat(), shares.len())
    };
    UNLABELLED_WEIGHTS.iter().fold(svm(&own.labelled, shares.len()), retrain)
}
