//! Spectral-regression kernel discriminant analysis, which learns from its own guesses (Nicolas-Alonso et al., 2015).

use attune_signal::geometry::{Matrix, Vector};

use super::pseudo_labels::{GUESS_WEIGHT, TRUSTED, guesses};
use crate::Own;
use crate::examples::{column, relevance};
use crate::kernel::{Bumps, KernelMachine, gram};
use crate::least_squares::{GAIN, solve, target};

const SHARPNESS: f64 = 0.3;
const RIDGE: f64 = 1.0;

/// The discriminant's directions are regressions onto the centred classes, so it needs no eigenvectors.
pub fn fit(own: &Own, shares: &[f64]) -> KernelMachine {
    let (n_classes, n_known) = (shares.len(), own.labelled.len());
    let scale = relevance(&own.labelled, n_classes);
    let points = super::points(own, &scale);
    let likeness = gram(&points, SHARPNESS);
    // From each trial's place, class and weight.
    let regress = |taught: &[(usize, usize, f64)]| {
        let among = |a: usize, b: usize| likeness[(taught[a].0, taught[b].0)] + f64::from(a == b) * RIDGE / taught[a].2;
        let targets = Matrix::from_fn(taught.len(), n_classes, |at, class| target(taught[at].1, n_classes)[class]);
        let heights = solve(Matrix::from_fn(taught.len(), taught.len(), among), &targets) * GAIN;
        let centres = Matrix::from_fn(points.nrows(), taught.len(), |feature, at| points[(feature, taught[at].0)]);
        Bumps { centres, sharpness: SHARPNESS, heights }
    };
    let known: Vec<_> = own.labelled.iter().enumerate().map(|(at, it)| (at, it.class, it.weight)).collect();
    let retrain = |bumps: Bumps, &part: &f64| {
        let scores: Vec<Vector> = (n_known..points.ncols()).map(|at| bumps.scores(&column(&points, at))).collect();
        let more = guesses(&scores, shares, part).into_iter().map(|(at, class)| (n_known + at, class, GUESS_WEIGHT));
        regress(&known.iter().copied().chain(more).collect::<Vec<_>>())
    };
    KernelMachine { terms: vec![TRUSTED.iter().fold(regress(&known), retrain)], scale }
}
