//! Minimum distance to weighted means (Kalunga et al., 2018; Khazem et al., 2021).

use attune_calibrate::align::Alignment;
use attune_calibrate::imagery::mdm::{self, MdmModel};
use attune_calibrate::imagery::pipeline::{Front, Sample};
use attune_calibrate::{Error, Job, Problem, Result};
use attune_signal::geometry::{self, Matrix, Vector};

use super::class_means;
use crate::Prepared;
use crate::space::{motor_bank, on_covariances};

const MEAN_STEPS: usize = 8;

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

/// Each class's mean over the donors, of whom each counts by the inverse distance of their means from the user's.
pub fn weighted_means(own: &[Sample], donors: &[Vec<Matrix>]) -> Vec<Matrix> {
    let own_means = mdm::class_means(own, donors[0].len());
    let weight = |donor: &Vec<Matrix>| {
        let gap = |(own, theirs): (&mdm::ClassMean, &Matrix)| Some(geometry::distance(&own.as_ref()?.0, theirs));
        (own_means.iter().zip(donor).filter_map(gap).sum::<f64>() + 1e-9).recip()
    };
    let weights: Vec<f64> = donors.iter().map(weight).collect();
    let total: f64 = weights.iter().sum();
    let of_class = |class: usize| {
        let step = |mean: Matrix, _| {
            let pulls =
                donors.iter().zip(&weights).map(|(donor, weight)| geometry::tangent(&donor[class], &mean) * *weight);
            geometry::from_tangent(&(pulls.sum::<Vector>() / total), &mean)
        };
        (0..MEAN_STEPS).fold(donors[0][class].clone(), step)
    };
    (0..own_means.len()).map(of_class).collect()
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (setup, trust) = (&problem.setup, trust(problem)?);
    let front = Front::chosen(motor_bank(setup, &[(8.0, 30.0)]), problem, Alignment::Riemannian)?;
    let donors = front.donors_samples(problem, job)?;
    let donors: Vec<Vec<Matrix>> = donors.iter().map(|donor| class_means(donor, 0, setup.classes.len())).collect();
    Ok(on_covariances(front, move |own| Ok(fit(own, &weighted_means(own, &donors), trust))))
}
