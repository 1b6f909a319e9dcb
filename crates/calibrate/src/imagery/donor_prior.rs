//! The donors as a prior that is worth about ten of the user's own trials.

use super::bank::Bank;
use super::physiology;
use super::pipeline::{CovarianceLearner, Front, Rule, Sample};
use super::tangent::{self, TangentModel};
use crate::align::Alignment;
use crate::classify::logistic::{self, Pull};
use crate::classify::{self, Linear};
use crate::{Job, Problem, Result, Setup};

const BANDS_HZ: [(f64, f64); 3] = [(8.0, 12.0), (11.0, 15.0), (15.0, 30.0)];
const N_WINDOWS: usize = 2;
const MOST_CHANNELS: usize = 21;

#[derive(Clone)]
pub struct DonorPrior {
    setup: Setup,
    prior: Linear,
    informed: bool,
}

impl DonorPrior {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        let setup = &problem.setup;
        let channels = physiology::motor_channels(&setup.channels, MOST_CHANNELS);
        let n = channels.len() * (channels.len() + 1) / 2;
        let known = physiology::weights(setup, &channels);
        let front = Front::chosen(
            Bank::new(setup, &BANDS_HZ, N_WINDOWS).on_channels(channels),
            problem,
            Alignment::LogEuclidean,
        )?;
        let mut prior = Linear::zeros(n * front.bank().n_covariances(), setup.classes.len());
        if let Some(known) = &known {
            for index in 0..front.bank().n_covariances() {
                prior.weights.rows_mut(index * n, n).copy_from(&(known * 0.3));
            }
        }
        let donors = tangent::examples(&front.donors_samples(problem, job)?.concat());
        let prior = logistic::fit(&donors, &prior, Pull { weights: 60.0, biases: 60.0 });
        Ok(CovarianceLearner::new(
            front,
            Self { setup: setup.clone(), prior, informed: known.is_some() || !donors.is_empty() },
        ))
    }
}

impl Rule for DonorPrior {
    type Model = TangentModel;

    fn fit(&self, samples: &[Sample]) -> Result<TangentModel> {
        let examples = tangent::examples(samples);
        if !self.informed {
            classify::require_each_class(&self.setup, examples.iter().map(|example| example.class), 1)?;
        }
        Ok(TangentModel(logistic::fit(&examples, &self.prior, Pull { weights: 4.0, biases: 20.0 })))
    }
}
