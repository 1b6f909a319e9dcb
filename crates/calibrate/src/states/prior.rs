//! Logistic regression on the covariances of every band, pulled toward what is known of alpha and toward the donors.

use attune_signal::geometry::{self, Matrix, Vector};

use super::{ALPHA, BANDS_HZ};
use crate::align::Alignment;
use crate::classify::logistic::{self, Pull};
use crate::classify::{self, Linear};
use crate::imagery::bank::Bank;
use crate::imagery::pipeline::{CovarianceLearner, Front, Rule, Sample};
use crate::imagery::tangent::{self, TangentModel};
use crate::{Job, Problem, Result, Setup, channels};

const SITES: [&str; 8] = ["O1", "O2", "P7", "P8", "C3", "C4", "F3", "F4"];
/// Words in a state's name, and the log odds that it gains by a unit of log alpha power (Berger, 1929).
const ALPHA_ODDS: [(&[&str], f64); 2] = [(&["closed", "shut"], 3.0), (&["arithmetic"], -1.0)];
/// How far over the scalp alpha is seen from the back of the head, in radians.
const ALPHA_SPREAD: f64 = 1.5;
/// People's states differ more than their imagery does, so the donors are held back hard.
const DONOR_PULL: Pull = Pull { weights: 300.0, biases: 300.0 };
const USER_PULL: Pull = Pull { weights: 2.0, biases: 5.0 };

#[derive(Clone)]
pub struct StatePrior {
    setup: Setup,
    prior: Linear,
    /// Whether the prior says anything at all.
    informed: bool,
}

impl StatePrior {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        let setup = &problem.setup;
        let used = channels::nearest(&setup.channels, &SITES, SITES.len());
        let physiology = physiology(setup, &used);
        let front = Front::chosen(Bank::new(setup, &BANDS_HZ, 1).on_channels(used), problem, Alignment::LogEuclidean)?;
        let donors = tangent::examples(&front.donors_samples(problem, job)?.concat());
        let prior = logistic::fit(&donors, &physiology, DONOR_PULL);
        let informed = prior.weights.norm() > 0.0;
        Ok(CovarianceLearner::new(front, Self { setup: setup.clone(), prior, informed }))
    }
}

impl Rule for StatePrior {
    type Model = TangentModel;

    fn fit(&self, samples: &[Sample]) -> Result<TangentModel> {
        let examples = tangent::examples(samples);
        if !self.informed {
            classify::require_each_class(&self.setup, examples.iter().map(|example| example.class), 1)?;
        }
        Ok(TangentModel(logistic::fit(&examples, &self.prior, USER_PULL)))
    }
}

fn physiology(setup: &Setup, used: &[usize]) -> Linear {
    let seen = |&at: &usize| channels::nearness(&setup.channels[at], "Oz", ALPHA_SPREAD).max(0.02);
    let shares = Vector::from_iterator(used.len(), used.iter().map(seen));
    let alpha = geometry::vectorise(&Matrix::from_diagonal(&(&shares / shares.sum())));
    let mut prior = Linear::zeros(BANDS_HZ.len() * alpha.len(), setup.classes.len());
    for (class, name) in setup.classes.iter().enumerate() {
        let name = name.to_lowercase();
        let names =
            |words: &[&str]| name.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word));
        let odds: f64 = ALPHA_ODDS.iter().filter(|(words, _)| names(words)).map(|(_, odds)| odds).sum();
        prior.weights.view_mut((ALPHA * alpha.len(), class), (alpha.len(), 1)).copy_from(&(&alpha * odds));
    }
    prior
}
