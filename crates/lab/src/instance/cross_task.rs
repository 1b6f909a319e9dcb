//! Cross-task common spatial patterns (Zheng et al., 2020): the donors' filters, picked by the user's Fisher ratios.
//!
//! The donors' classes only suggest filters, so what the user imagines need not be what they did.

use attune_calibrate::classify::require_each_class;
use attune_calibrate::imagery::csp::{CspModel, N_FILTERS};
use attune_calibrate::imagery::pipeline::{Sample, labelled};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::Matrix;
use attune_signal::order::ranking;

use super::fbcsp::kept;
use crate::examples::means_and_variances;
use crate::space::{motor_front, on_covariances};
use crate::{Prepared, filtered};

/// For each contrast of classes.
const N_FEATURES: usize = 6;

/// Of the `pool`, with as many filters for each band, the `count` whose power best parts the user's classes.
pub fn fit(pool: &[Matrix], own: &[Sample], n_classes: usize, count: usize) -> CspModel {
    let (means, variances) = means_and_variances(&filtered::examples(pool, own), n_classes);
    let best = ranking(means.column_variance().component_div(&variances).as_slice());
    CspModel::with_lda(kept(pool, &best[..count.min(best.len())]), own, n_classes)
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (front, setup) = (motor_front(problem)?, problem.setup.clone());
    let (donors, n_classes) = (front.donors_samples(problem, job)?, setup.classes.len());
    let theirs: Vec<Vec<Matrix>> = donors.iter().map(|donor| filtered::filters(donor, n_classes, N_FILTERS)).collect();
    let of_band =
        |band: usize| Matrix::from_rows(&theirs.iter().flat_map(|donor| donor[band].row_iter()).collect::<Vec<_>>());
    let pool: Vec<Matrix> = (0..front.bank().n_covariances()).map(of_band).collect();
    Ok(on_covariances(front, move |own| {
        require_each_class(&setup, labelled(own).map(|sample| sample.1), 1)?;
        Ok(fit(&pool, own, n_classes, N_FEATURES * (n_classes - 1)))
    }))
}
