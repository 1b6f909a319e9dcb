//! Minimum distance to weighted means (Kalunga et al., 2018).

use attune_calibrate::align::Alignment;
use attune_calibrate::imagery::mdm::{self, MdmModel};
use attune_calibrate::imagery::pipeline::{Front, Sample};
use attune_calibrate::{Error, Job, Problem, Result};
use attune_signal::geometry::{self, Matrix};

use super::class_means;
use crate::Prepared;
use crate::space::{motor_bank, on_covariances};

/// The option `trust`: how far from the user's estimate toward the donors' a method goes.
pub(crate) fn trust(problem: &Problem) -> Result<f64> {
    match problem.options.get_or("trust", 0.5)? {
        share @ 0.0..=1.0 => Ok(share),
        share => Err(Error::Unsuitable(format!("the option 'trust' is a share from 0 to 1, not {share}"))),
    }
}

/// Each class mean lies `trust` of the way from the user's to the donors'.
pub fn fit(own: &[Sample], donor_means: &[Matrix], trust: f64) -> MdmModel {
    let between = |(own, donors): (mdm::ClassMean, &Matrix)| {
        own.map_or_else(|| donors.clone(), |(own, _)| geometry::geodesic(&own, donors, trust))
    };
    let own_means = mdm::class_means(own, donor_means.len());
    MdmModel::new(&own_means.into_iter().zip(donor_means).map(between).collect::<Vec<Matrix>>())
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (setup, trust) = (&problem.setup, trust(problem)?);
    let front = Front::chosen(motor_bank(setup, &[(8.0, 30.0)]), problem, Alignment::Riemannian)?;
    let donor_means = class_means(&front.donors_samples(problem, job)?.concat(), 0, setup.classes.len());
    Ok(on_covariances(front, move |own| Ok(fit(own, &donor_means, trust))))
}
