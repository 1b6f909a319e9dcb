//! Weighted logistic regression transfer (Azab et al., 2019): similar donors' weights are the prior of the user's.

use attune_calibrate::classify::logistic::{self, Pull};
use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{Matrix, Vector};

use crate::examples::{DONORS_WORTH, blend, means_and_variances, regression, worth};
use crate::{Classifier, Prepared, Space};

const PULL: Pull = Pull { weights: 3.0, biases: 20.0 };
/// The share of the prior's variance that all features have alike, since few donors estimate it roughly.
const SHRINKAGE: f64 = 0.3;

pub struct Donor {
    model: Linear,
    /// Features x classes.
    means: Matrix,
    variances: Vector,
}

impl Donor {
    pub fn new(examples: Vec<Example>, n_classes: usize) -> Self {
        let (means, variances) = means_and_variances(&examples, n_classes);
        Self { model: regression(&worth(examples, 3.0 * DONORS_WORTH), n_classes), means, variances }
    }
}

/// Each donor's weight: the inverse fourth power of their classes' divergence from the user's, taken as Gaussians.
pub fn similarities(donors: &[Donor], own: &[Example]) -> Vec<f64> {
    let n_classes = donors[0].means.ncols();
    if (0..n_classes).any(|class| own.iter().filter(|example| example.class == class).count() < 2) {
        return vec![1.0; donors.len()];
    }
    let (means, variances) = means_and_variances(own, n_classes);
    let similarity = |donor: &Donor| {
        let terms = means.map_with_location(|feature, class, mean| {
            let ratio = variances[feature] / donor.variances[feature];
            ratio - 1.0 - ratio.ln() + (mean - donor.means[(feature, class)]).powi(2) / donor.variances[feature]
        });
        (terms.sum() / (2 * n_classes) as f64 + 1e-4).powi(-4)
    };
    donors.iter().map(similarity).collect()
}

pub fn fit(donors: &[Donor], own: &[Example]) -> Linear {
    let weights = similarities(donors, own);
    let prior = blend(donors.iter().map(|donor| &donor.model).zip(weights.iter().copied()));
    let departure = |(donor, weight): (&Donor, &f64)| {
        (&donor.model.weights - &prior.weights).map(|change| change * change * weight).column_sum()
    };
    let variances: Vector = donors.iter().zip(&weights).map(departure).sum();
    let mean = variances.mean();
    // A weight on which the donors agree is held more firmly.
    let freedom = variances.map(|it| if mean > 0.0 { ((1.0 - SHRINKAGE) * it / mean + SHRINKAGE).sqrt() } else { 1.0 });
    let rescaled = |model: Linear, power: i32| Linear {
        weights: model.weights.map_with_location(|feature, _, weight| weight * freedom[feature].powi(power)),
        ..model
    };
    let examples: Vec<Example> =
        own.iter().map(|example| Example { features: example.features.component_mul(&freedom), ..*example }).collect();
    rescaled(logistic::fit(&examples, &rescaled(prior, -1), PULL), 1)
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (space, n_classes) = (Space::new(problem)?, problem.setup.classes.len());
    let donors: Vec<Donor> = space.donors(problem, job)?.into_iter().map(|it| Donor::new(it, n_classes)).collect();
    Ok(space.learner(move |own| Ok(Classifier::Linear(fit(&donors, &own.labelled)))))
}
