//! Multinomial logistic regression, pulled toward a prior model.

use attune_signal::geometry::{Matrix, Vector};

use super::minimise::minimise;
use super::{Example, Linear, soften};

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
        let (loss, by_weights, by_biases) = cross_entropy(examples, &model_at(change));
        let (loss, mut gradient) = (loss + change.norm_squared() / 2.0, change.clone());
        let slopes = by_weights.iter().map(|slope| slope * weight_unit);
        let slopes = slopes.chain(by_biases.iter().map(|slope| slope * bias_unit));
        gradient.as_mut_slice().iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
        (loss, gradient)
    });
    model_at(&change)
}

/// The examples' weighted loss, and its gradient by the weights and by the biases.
fn cross_entropy(examples: &[Example], model: &Linear) -> (f64, Matrix, Vector) {
    let (n_features, n_classes) = model.weights.shape();
    // Only differences between scores matter, so the first class's is held at zero. For two classes that halves the work.
    let leads: Vec<Vector> =
        (1..n_classes).map(|class| model.weights.column(class) - model.weights.column(0)).collect();
    let (mut by_weights, mut by_biases) = (Matrix::zeros(n_features, n_classes), Vector::zeros(n_classes));
    let (mut loss, mut scores) = (0.0, vec![0.0; n_classes]);
    for Example { features, class: right, weight } in examples {
        scores[0] = model.biases[0];
        for (class, lead) in (1..).zip(&leads) {
            scores[class] = model.biases[class] + lead.dot(features);
        }
        soften(&mut scores);
        loss -= weight * scores[*right].max(1e-300).ln();
        for (class, probability) in scores.iter().enumerate().skip(1) {
            let error = weight * (probability - f64::from(class == *right));
            let sums = &mut by_weights.as_mut_slice()[class * n_features..];
            sums.iter_mut().zip(features.as_slice()).for_each(|(sum, feature)| *sum += error * feature);
            by_biases[class] += error;
        }
    }
    by_weights.set_column(0, &-by_weights.column_sum());
    by_biases[0] = -by_biases.sum();
    (loss, by_weights, by_biases)
}

/// Plain L2-penalised regression; `penalty` is scikit-learn's `1 / C` for more than two classes.
pub fn fit_from_zero(examples: &[Example], n_classes: usize, penalty: f64) -> Linear {
    let n_features = examples.first().map_or(0, |example| example.features.len());
    fit(examples, &Linear::zeros(n_features, n_classes), Pull { weights: penalty, biases: 1.0 })
}
