//! Logistic regression in the tangent space at the identity, where alignment has put the mean.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use super::bank::Bank;
use super::pipeline::{CovarianceLearner, Front, Model, Rule, Sample, labelled};
use crate::align::Alignment;
use crate::classify::{self, Example, Linear, logistic};
use crate::{Job, Problem, Result, Setup};

/// The tangent vectors of aligned covariances, end to end.
pub fn features(covariances: &[Matrix]) -> Vector {
    classify::concatenate(super::shared::logs(covariances).iter().map(geometry::vectorise))
}

pub fn examples(samples: &[Sample]) -> Vec<Example> {
    labelled(samples).map(|(covariances, class)| Example::new(features(covariances), class)).collect()
}

/// Of all donors, each visit aligned to its own mean.
pub(super) fn donors_examples(front: &Front, problem: &Problem, job: &Job) -> Result<Vec<Example>> {
    let mut all = Vec::new();
    for (done, donor) in problem.donors.iter().enumerate() {
        job.step("Aligning the donors", done, problem.donors.len())?;
        all.extend_from_slice(&donor.statistic(&("tangent", front), |_| examples(&front.donor_samples(donor))));
    }
    Ok(all)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TangentModel(pub Linear);

impl Model for TangentModel {
    const KIND: &'static str = "tangent/1";

    fn classify(&mut self, covariances: &[Matrix]) -> Vec<f64> {
        self.0.probabilities(&features(covariances))
    }
}

/// Pools the donors' samples with the user's.
#[derive(Clone)]
pub struct TangentLr {
    setup: Setup,
    donors: Rc<[Example]>,
}

impl TangentLr {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        Self::on_channels(problem, (0..problem.setup.channels.len()).collect(), job)
    }

    pub fn on_channels(problem: &Problem, channels: Vec<usize>, job: &Job) -> Result<CovarianceLearner<Self>> {
        let front = Front::chosen(Bank::broad(&problem.setup).on_channels(channels), problem, Alignment::Riemannian)?;
        let donors = donors_examples(&front, problem, job)?.into();
        Ok(CovarianceLearner::new(front, Self { setup: problem.setup.clone(), donors }))
    }
}

impl Rule for TangentLr {
    type Model = TangentModel;

    fn fit(&self, samples: &[Sample]) -> Result<TangentModel> {
        let pooled = [&self.donors[..], &examples(samples)].concat();
        classify::require_each_class(&self.setup, pooled.iter().map(|example| example.class), 1)?;
        Ok(TangentModel(logistic::fit_from_zero(&pooled, self.setup.classes.len(), 2.0)))
    }
}
