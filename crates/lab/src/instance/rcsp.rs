//! Regularised common spatial patterns, with donors weighted by their likeness to the user (Kang et al., 2009).

use attune_calibrate::classify::require_each_class;
use attune_calibrate::imagery::csp::{self, CspModel, N_FILTERS};
use attune_calibrate::imagery::pipeline::{Sample, labelled};
use attune_calibrate::{Job, Problem, Result, Setup};
use attune_signal::geometry::{self, Matrix};

use crate::Prepared;
use crate::alignment::mdwm::trust;
use crate::space::{motor_front, on_covariances};

/// The Kullback-Leibler divergence of one centred Gaussian from another.
fn divergence(covariance: &Matrix, from: &Matrix) -> f64 {
    let (ratios, _) = geometry::generalised_eigen(covariance, from);
    ratios.iter().map(|ratio| ratio - 1.0 - ratio.max(1e-100).ln()).sum::<f64>() / 2.0
}

/// The user's covariance of a class, moved `trust` of the way to the donors', of whom the nearest count most.
pub fn regularised(own: &Matrix, donors: &[&Matrix], trust: f64) -> Matrix {
    let weights: Vec<f64> = donors.iter().map(|donor| divergence(donor, own).max(1e-9).recip()).collect();
    let share = trust / weights.iter().sum::<f64>();
    donors.iter().zip(weights).fold(own * (1.0 - trust), |sum, (donor, weight)| sum + *donor * (weight * share))
}

/// For each band and class, one person's mean covariance.
pub type Means = Vec<Vec<Matrix>>;

/// Filters from everyone's covariances, and a discriminant from the user's trials alone.
pub fn fit(setup: &Setup, own: &[Sample], donors: &[Means], trust: f64) -> Result<CspModel> {
    require_each_class(setup, labelled(own).map(|sample| sample.1), 1)?;
    let n_classes = setup.classes.len();
    let of_band = |band: usize| {
        let of_class = |(class, own): (usize, &Matrix)| {
            regularised(own, &donors.iter().map(|donor| &donor[band][class]).collect::<Vec<&Matrix>>(), trust)
        };
        let means: Vec<Matrix> = csp::class_means(own, band, n_classes).iter().enumerate().map(of_class).collect();
        csp::filters(&means, N_FILTERS / 2)
    };
    Ok(CspModel::with_lda((0..own[0].covariances.len()).map(of_band).collect(), own, n_classes))
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (front, setup, trust) = (motor_front(problem)?, problem.setup.clone(), trust(problem)?);
    let means = |samples: &Vec<Sample>| -> Means {
        (0..front.bank().n_covariances()).map(|band| csp::class_means(samples, band, setup.classes.len())).collect()
    };
    let donors: Vec<Means> = front.donors_samples(problem, job)?.iter().map(means).collect();
    Ok(on_covariances(front, move |own| fit(&setup, own, &donors, trust)))
}
