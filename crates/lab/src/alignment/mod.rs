//! Moving the donors' trials to where the user's are.

pub mod label;
pub mod mdwm;
pub mod mekt;
pub mod rpa;

use attune_calibrate::imagery::pipeline::{Front, Sample, labelled};
use attune_calibrate::{Job, Problem, Result};
use attune_signal::geometry::{self, Matrix};

use crate::examples::thinned;

/// Of each donor and class, for methods that go over them again at every fit.
const MOST_DONOR_TRIALS: usize = 60;

pub(crate) fn some_donor_samples(front: &Front, problem: &Problem, job: &Job) -> Result<Vec<Vec<Sample>>> {
    let thin = |samples: &Vec<Sample>| thinned(samples, MOST_DONOR_TRIALS, |sample| sample.class.unwrap_or(0));
    Ok(front.donors_samples(problem, job)?.iter().map(thin).collect())
}

/// Each class's Riemannian mean of the covariance at `band`. Classes without a sample are left out.
pub fn class_means(samples: &[Sample], band: usize, n_classes: usize) -> Vec<Matrix> {
    let of_class = |class: usize| {
        let members = labelled(samples).filter(|sample| sample.1 == class).map(|sample| &sample.0[band]);
        geometry::mean(&members.collect::<Vec<&Matrix>>())
    };
    (0..n_classes).filter_map(of_class).collect()
}
