//! Learning from unlabelled trials too. The papers take the whole test set; these take the trials seen so far.

pub mod active;
pub mod broad;
pub mod cartesian;
pub mod elm;
pub mod fuzzy;
pub mod gaussian_em;
pub mod laplacian_svm;
pub mod propagation;
pub mod pseudo_labels;
pub mod refitted;
pub mod shift;
pub mod srkda;
pub mod tsvm;
pub mod war;

use attune_calibrate::Problem;
use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::p300::TARGET_SHARE;
use attune_signal::Response;
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::score::most_likely;
use serde::{Deserialize, Serialize};

use crate::alignment::mekt;
use crate::examples::columns;
use crate::{Classifier, Own, Prepared, Space};

/// How many unlabelled trials are kept, and how many may pass between fits.
const IMAGERY_PACE: (usize, usize) = (100, 16);
const P300_PACE: (usize, usize) = (400, 60);
/// What the usual share of targets counts as beside the labelled flashes.
const USUAL_SHARE_TRIALS: f64 = 7.0;

/// Profiles store a variant by its place, so new ones go last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Algorithm {
    SelfTraining,
    CoTraining,
    Tsvm,
    GaussianEm,
    Propagation,
    Elm { seed: u64 },
    Mekt(mekt::Source),
    War(Vec<war::Source>),
    CspSelfTraining,
    CspCoTraining,
    ShiftDetection,
    Srkda,
    Cartesian,
    Broad { seed: u64 },
    Fuzzy,
    LaplacianSvm(laplacian_svm::Source),
}

impl Algorithm {
    pub fn prepare(self, problem: &Problem) -> Prepared {
        let setup = problem.setup.clone();
        let (memory, longest_wait) = if setup.task.response() == Response::Evoked { P300_PACE } else { IMAGERY_PACE };
        Ok(Space::new(problem)?.learner(move |own| {
            if !matches!(self, Self::Mekt(_) | Self::War(_) | Self::LaplacianSvm(_)) {
                own.require_each_class(&setup)?;
            }
            // The speller fixes the share of targets, and the labelled flashes show it. Commands are taken as equally common.
            let share = |class: usize| match setup.target() {
                Some(target) => {
                    let count = own.labelled.iter().filter(|example| example.class == class).count() as f64;
                    let usual = if class == target { TARGET_SHARE } else { 1.0 - TARGET_SHARE };
                    (count + USUAL_SHARE_TRIALS * usual) / (own.labelled.len() as f64 + USUAL_SHARE_TRIALS)
                }
                None => (setup.classes.len() as f64).recip(),
            };
            let mut adaptive = Adaptive {
                algorithm: self.clone(),
                shares: (0..setup.classes.len()).map(share).collect(),
                labelled: own.labelled.iter().map(|it| (it.features.clone(), it.class)).collect(),
                unlabelled: own.unlabelled.clone(),
                memory,
                longest_wait,
                wait: 0,
                model: Classifier::Linear(Linear::zeros(0, 0)),
            };
            adaptive.refit();
            Ok(Classifier::Adaptive(Box::new(adaptive)))
        }))
    }

    /// `shares` says how common each class is among the unlabelled trials.
    pub fn fit(&self, own: &Own, shares: &[f64]) -> Classifier {
        Classifier::Linear(match self {
            Self::SelfTraining => pseudo_labels::self_train(own, shares),
            Self::CoTraining => pseudo_labels::co_train(own, shares, pseudo_labels::PARTNERS),
            Self::Tsvm => tsvm::fit(own, shares),
            Self::GaussianEm => gaussian_em::fit(own, shares),
            Self::Propagation => return Classifier::Kernel(propagation::fit(own, shares.len())),
            Self::Elm { seed } => return Classifier::Elm(elm::Elm::fit(own, shares.len(), elm::SMOOTHNESS, *seed)),
            Self::Mekt(donors) => donors.fit(own),
            Self::War(donors) => war::fit(donors, own, shares),
            Self::CspSelfTraining => return Classifier::Filtered(refitted::self_train(own, shares)),
            Self::CspCoTraining => return Classifier::Filtered(refitted::co_train(own, shares)),
            Self::ShiftDetection => shift::fit(own, shares.len()),
            Self::Srkda => return Classifier::Kernel(srkda::fit(own, shares)),
            Self::Cartesian => return Classifier::Quantised(cartesian::Quantised::fit(own, shares.len())),
            Self::Broad { seed } => return Classifier::Broad(broad::Broad::fit(own, shares.len(), *seed)),
            Self::Fuzzy => return Classifier::Fuzzy(fuzzy::Fuzzy::fit(own, shares.len())),
            Self::LaplacianSvm(donors) => return Classifier::Filtered(donors.fit(own, shares.len())),
        })
    }
}

/// Decides each trial, then keeps it, and fits again from time to time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Adaptive {
    algorithm: Algorithm,
    shares: Vec<f64>,
    labelled: Vec<(Vector, usize)>,
    unlabelled: Vec<Vector>,
    memory: usize,
    longest_wait: usize,
    /// Trials until the next fit.
    wait: usize,
    model: Classifier,
}

impl Adaptive {
    pub fn scores(&mut self, features: &Vector) -> Vector {
        let scores = self.model.scores(features);
        self.unlabelled.push(features.clone());
        self.wait = self.wait.saturating_sub(1);
        if self.wait == 0 {
            self.refit();
        }
        scores
    }

    fn refit(&mut self) {
        self.unlabelled.drain(..self.unlabelled.len().saturating_sub(self.memory));
        let labelled = self.labelled.iter().map(|(features, class)| (features.clone(), Some(*class)));
        let own = Own { unlabelled: self.unlabelled.clone(), ..Own::new(labelled) };
        self.model = self.algorithm.fit(&own, &self.shares);
        self.wait = (self.unlabelled.len() / 3).max(self.longest_wait / 8).min(self.longest_wait);
    }
}

/// The labelled trials, and each unlabelled one with the class that the model gives it.
pub(crate) fn guessed(model: &Linear, own: &Own) -> Vec<Example> {
    let guess = |features: &Vector| Example::new(features.clone(), most_likely(model.scores(features).as_slice()));
    own.labelled.iter().cloned().chain(own.unlabelled.iter().map(guess)).collect()
}

/// Features x trials, the labelled ones first, with each feature multiplied by its `scale`.
fn points(own: &Own, scale: &Vector) -> Matrix {
    let all = own.labelled.iter().map(|example| &example.features).chain(&own.unlabelled);
    columns(&all.map(|features| features.component_mul(scale)).collect::<Vec<Vector>>())
}
