//! A generic model set for P300 (Jin et al., 2020): one discriminant for each cluster of similar donors.

use attune_calibrate::classify::logistic::{self, Pull};
use attune_calibrate::classify::{Example, Linear, lda};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::Vector;
use attune_signal::score::most_likely;

use crate::clusters::k_means;
use crate::examples::{accuracy, blend, column};
use crate::{Classifier, Prepared, Space};

const MOST_MODELS: usize = 10;
const PULL: Pull = Pull { weights: 2.0, biases: 2.0 };

/// A discriminant, fitted again with each trial weighted by how well the first one did on it.
fn weighted_discriminant(mut examples: Vec<Example>) -> Linear {
    let first = lda::fit(&examples, 2);
    examples.iter_mut().for_each(|it| it.weight *= 0.5 + 0.5 * first.probabilities(&it.features)[it.class]);
    lda::fit(&examples, 2)
}

/// Clusters the donors by the shape of their response, into about as many clusters as each has members.
pub fn model_set(donors: &[Vec<Example>]) -> Vec<Linear> {
    let shape = |donor: &Vec<Example>| {
        let means = lda::class_means(donor, 2);
        let response = column(&means, 1) - column(&means, 0);
        &response / response.norm().max(1e-12)
    };
    let n_clusters = ((donors.len() as f64).sqrt().ceil() as usize).min(MOST_MODELS);
    let clusters = k_means(&donors.iter().map(shape).collect::<Vec<Vector>>(), n_clusters);
    let pooled = |members: &Vec<usize>| members.iter().flat_map(|&donor| donors[donor].clone()).collect();
    clusters.iter().map(pooled).map(weighted_discriminant).collect()
}

/// The model that does best on the user's trials, or without any, the mean of all.
pub fn matched(models: &[Linear], own: &[Example]) -> Linear {
    if own.is_empty() {
        return blend(models.iter().map(|model| (model, 1.0)));
    }
    models[most_likely(&models.iter().map(|model| accuracy(model, own)).collect::<Vec<f64>>())].clone()
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let space = Space::new(problem)?;
    let models = model_set(&space.donors(problem, job)?);
    Ok(space.learner(move |own| {
        Ok(Classifier::Linear(logistic::fit(&own.labelled, &matched(&models, &own.labelled), PULL)))
    }))
}
