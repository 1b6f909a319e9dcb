//! Transductive learning with covariate-shift detection (Raza et al., 2016): guesses are added only after a shift.

use attune_calibrate::classify::{Example, Linear};
use attune_signal::geometry::{self, Vector};
use attune_signal::order::ranking;
use attune_signal::score::most_likely;

use super::pseudo_labels::GUESS_WEIGHT;
use super::tsvm::svm;
use crate::Own;
use crate::examples::{balanced, column, columns, relevance, scaled, scatter};
use crate::kernel::squared_distances;

/// The share of the running mean that the newest trial has, and the deviations of it that raise an alarm.
const SMOOTHING: f64 = 0.2;
const LIMIT: f64 = 3.0;
/// An alarm stands if the trials since then differ from the labelled ones by this many standard errors.
const CONFIRMED: f64 = 2.5;
const N_NEIGHBOURS: usize = 6;
/// The share of its neighbours' vote that a guess needs.
const TRUSTED: f64 = 0.7;

/// The first unlabelled trial after a shift, along the direction in which all trials vary most.
pub fn shift(own: &Own) -> Option<usize> {
    let points = super::points(own, &Vector::from_element(own.labelled[0].features.len(), 1.0));
    let along = points.tr_mul(&column(&geometry::eigen(&scatter(&points)).1, 0));
    let (before, after) = along.as_slice().split_at(own.labelled.len());
    let usual = Vector::from_column_slice(before);
    let (mean, spread) = (usual.mean(), usual.variance().sqrt());
    let is_confirmed = |since: &[f64]| {
        let error = spread * ((before.len() as f64).recip() + (since.len() as f64).recip()).sqrt();
        (Vector::from_column_slice(since).mean() - mean).abs() > CONFIRMED * error
    };
    let mut running = mean;
    (0..after.len()).find(|&at| {
        running += SMOOTHING * (after[at] - running);
        (running - mean).abs() > LIMIT * spread * (SMOOTHING / (2.0 - SMOOTHING)).sqrt() && is_confirmed(&after[at..])
    })
}

/// Those of the trials on whose class their nearest labelled ones agree.
pub fn trusted(labelled: &[Example], trials: &[Vector], n_classes: usize) -> Vec<Example> {
    let scale = relevance(labelled, n_classes);
    let known = columns(&labelled.iter().map(|it| it.features.component_mul(&scale)).collect::<Vec<Vector>>());
    let guess = |features: &Vector| {
        let (nearness, mut votes) = (-squared_distances(&known, &features.component_mul(&scale)), vec![0.0; n_classes]);
        for at in ranking(nearness.as_slice()).into_iter().take(N_NEIGHBOURS) {
            votes[labelled[at].class] += labelled[at].weight * nearness[at].exp();
        }
        let class = most_likely(&votes);
        (votes[class] > TRUSTED * votes.iter().sum::<f64>()).then(|| Example::new(features.clone(), class))
    };
    trials.iter().filter_map(guess).collect()
}

pub fn fit(own: &Own, n_classes: usize) -> Linear {
    let more = shift(own).map(|first| trusted(&own.labelled, &own.unlabelled[first..], n_classes));
    svm(&[own.labelled.clone(), scaled(balanced(more.unwrap_or_default()), GUESS_WEIGHT)].concat(), n_classes)
}
