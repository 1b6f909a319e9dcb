//! Multinomial logistic regression, pulled toward a prior model.

use attune_signal::geometry::{Matrix, Vector};

use super::minimise::minimise;
use super::{Example, Linear, softmax};

/// How hard a model is pulled toward its prior: the loss gains half of this times the squared distance.
#[derive(Clone, Copy, Debug)]
pub struct Pull {
    pub weights: f64,
    pub biases: f64,
}

/// The model that minimises the examples' weighted cross-entropy plus the pull toward `prior`.
pub fn fit(examples: &[Example], prior: &Linear, pull: Pull) -> Linear {
    let (n_features, n_classes) = prior.weights.shape();
    let n_weights = n_features * n_classes;
    // The unknowns are the change from the prior in units that make both pulls equally stiff.
    let (weight_unit, bias_unit) = (pull.weights.sqrt().recip(), pull.biases.sqrt().recip());
    let model_at = |change: &Vector| Linear {
        weights: &prior.weights
            + Matrix::from_column_slice(n_features, n_classes, &change.as_slice()[..n_weights]) * weight_unit,
        biases: &prior.biases + change.rows(n_weights, n_classes) * bias_unit,
    };
    let change = minimise(Vector::zeros(n_weights + n_classes), |change| {
        let model = model_at(change);
        let (mut loss, mut gradient) = (change.norm_squared() / 2.0, change.clone());
        for example in examples {
            let probabilities = softmax(model.scores(&example.features).as_slice());
            loss -= example.weight * probabilities[example.class].max(1e-300).ln();
            for (class, probability) in probabilities.iter().enumerate() {
                let error = example.weight * (probability - f64::from(class == example.class));
                gradient.rows_mut(class * n_features, n_features).axpy(error * weight_unit, &example.features, 1.0);
                gradient[n_weights + class] += error * bias_unit;
            }
        }
        (loss, gradient)
    });
    model_at(&change)
}

/// Plain L2-penalised regression; `penalty` is scikit-learn's `1 / C` for more than two classes.
pub fn fit_from_zero(examples: &[Example], n_classes: usize, penalty: f64) -> Linear {
    let n_features = examples.first().map_or(0, |example| example.features.len());
    fit(examples, &Linear::zeros(n_features, n_classes), Pull { weights: penalty, biases: 1.0 })
}
