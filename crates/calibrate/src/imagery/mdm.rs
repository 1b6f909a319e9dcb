//! Minimum distance to the Riemannian mean of each class (Barachant et al., 2012).

use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize};

use super::bank::Bank;
use super::pipeline::{CovarianceLearner, Front, Model, Rule, Sample, labelled};
use crate::align::Alignment;
use crate::classify;
use crate::{Job, Problem, Result, Setup};

/// The Riemannian mean of a class's first covariance and its number of samples, if it has any.
pub type ClassMean = Option<(Matrix, usize)>;

pub fn class_means(samples: &[Sample], n_classes: usize) -> Vec<ClassMean> {
    let of_class = |class: usize| {
        let members: Vec<&Matrix> =
            labelled(samples).filter(|sample| sample.1 == class).map(|sample| &sample.0[0]).collect();
        Some((geometry::mean(&members)?, members.len()))
    };
    (0..n_classes).map(of_class).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MdmModel {
    /// Each class mean's inverse square root.
    whiteners: Vec<Matrix>,
}

impl MdmModel {
    pub fn new(class_means: &[Matrix]) -> Self {
        Self { whiteners: class_means.iter().map(geometry::inverse_sqrt).collect() }
    }
}

impl Model for MdmModel {
    const KIND: &'static str = "mdm/1";

    fn classify(&mut self, covariances: &[Matrix]) -> Vec<f64> {
        let closeness = |whitener| -geometry::log(&geometry::congruence(whitener, &covariances[0])).norm_squared();
        classify::softmax(&self.whiteners.iter().map(closeness).collect::<Vec<f64>>())
    }
}

/// Pools the donors with the user: each class mean lies between theirs, by their numbers of trials.
#[derive(Clone)]
pub struct Mdm {
    setup: Setup,
    donor_means: Vec<ClassMean>,
}

impl Mdm {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        let front = Front::chosen(Bank::broad(&problem.setup), problem, Alignment::Riemannian)?;
        let donor_means = class_means(&front.donors_samples(problem, job)?.concat(), problem.setup.classes.len());
        Ok(CovarianceLearner::new(front, Self { setup: problem.setup.clone(), donor_means }))
    }
}

impl Rule for Mdm {
    type Model = MdmModel;

    fn fit(&self, samples: &[Sample]) -> Result<MdmModel> {
        let pool = |(own, donors): (ClassMean, &ClassMean)| match (own, donors.clone()) {
            (Some((own, n)), Some((donors, m))) => Some(geometry::geodesic(&own, &donors, m as f64 / (n + m) as f64)),
            (own, donors) => own.or(donors).map(|(mean, _)| mean),
        };
        let means: Vec<Option<Matrix>> =
            class_means(samples, self.setup.classes.len()).into_iter().zip(&self.donor_means).map(pool).collect();
        classify::require_each_class(&self.setup, (0..means.len()).filter(|&class| means[class].is_some()), 1)?;
        Ok(MdmModel::new(&means.into_iter().flatten().collect::<Vec<Matrix>>()))
    }
}
