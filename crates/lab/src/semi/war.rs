//! Weighted adaptation regularisation with source selection (Wu, 2017), with a linear kernel.

use attune_calibrate::classify::{Example, Linear, lda};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::score::most_likely;
use serde::{Deserialize, Serialize};

use super::Algorithm;
use super::pseudo_labels::surest;
use crate::clusters::k_means;
use crate::examples::{DONORS_WORTH, blend, worth};
use crate::least_squares::{GAIN, Moments, identity_like, unstacked};
use crate::{Own, Prepared, Space};

/// What one of the user's trials counts as, in the donor's.
const OWN_WEIGHT: f64 = 2.0;
const RIDGE: f64 = 4.0;
/// Of the penalty on scoring the donor's trials and the user's differently, overall and class by class.
const ADAPTATION: f64 = 10.0;
/// With fewer of a class, the user's mean says too little to select by or adapt to.
const FEWEST_TRIALS: usize = 3;

/// All that it needs of one donor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    moments: Moments,
    /// Features x classes.
    means: Matrix,
}

impl Source {
    pub fn new(examples: Vec<Example>, n_classes: usize) -> Self {
        let means = lda::class_means(&examples, n_classes);
        Self { moments: Moments::of(&worth(examples, DONORS_WORTH), means.nrows(), n_classes), means }
    }

    /// The model from this donor and the user, and the share of their labels that it explains.
    pub fn adapted(&self, own: &[Example], own_means: &Matrix, adaptation: f64) -> (Linear, f64) {
        let (n_features, n_classes) = self.means.shape();
        let own = Moments::of(own, n_features, n_classes);
        let both = Moments {
            gram: &self.moments.gram + own.gram * OWN_WEIGHT,
            cross: &self.moments.cross + own.cross * OWN_WEIGHT,
        };
        let gaps = (&self.means - own_means).insert_row(n_features, 0.0);
        let overall = gaps.column_mean();
        let mismatch = &gaps * gaps.transpose() + &overall * overall.transpose();
        let penalty = identity_like(&mismatch) * RIDGE + mismatch * adaptation;
        let weights = both.fit(&Matrix::zeros(n_features + 1, n_classes), &penalty);
        let explained = weights.dot(&both.cross) / both.gram[(n_features, n_features)];
        (unstacked(&(weights * GAIN)), explained.max(1e-9))
    }
}

/// The nearer of two clusters of donors, by the distance of their class means from the user's.
pub fn selected(donors: &[Source], own_means: &Matrix) -> Vec<usize> {
    let distance = |donor: &Source| (&donor.means - own_means).column_iter().map(|gap| gap.norm()).sum();
    let distances: Vec<Vector> = donors.iter().map(|donor| Vector::from_element(1, distance(donor))).collect();
    let mut clusters = k_means(&distances, 2);
    let nearness: Vec<f64> = clusters.iter().map(|members| -distances[members[0]][0]).collect();
    clusters.swap_remove(most_likely(&nearness))
}

pub fn fit(donors: &[Source], own: &Own, shares: &[f64]) -> Linear {
    let fused = |fits: Vec<(Linear, f64)>| blend(fits.iter().map(|(model, explained)| (model, *explained)));
    let first = fused(donors.iter().map(|donor| donor.adapted(&own.labelled, &donor.means, 0.0)).collect());
    let all = [own.labelled.clone(), surest(&first, &own.unlabelled, shares, 1.0)].concat();
    if (0..shares.len()).any(|class| all.iter().filter(|example| example.class == class).count() < FEWEST_TRIALS) {
        return first;
    }
    let own_means = lda::class_means(&all, shares.len());
    let adapted = |donor: usize| donors[donor].adapted(&own.labelled, &own_means, ADAPTATION);
    fused(selected(donors, &own_means).into_iter().map(adapted).collect())
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let donors = Space::new(problem)?.donors(problem, job)?.into_iter();
    Algorithm::War(donors.map(|donor| Source::new(donor, problem.setup.classes.len())).collect()).prepare(problem)
}
