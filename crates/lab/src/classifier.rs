//! Every fitted form that a method of this crate leaves behind.

use attune_calibrate::classify::{Linear, softmax};
use attune_calibrate::imagery::pipeline::Model;
use attune_calibrate::imagery::tangent;
use attune_signal::geometry::{Matrix, Vector};
use serde::{Deserialize, Serialize};

use crate::filtered::Filtered;
use crate::instance::sgrm::Dictionary;
use crate::kernel::KernelMachine;
use crate::semi::Adaptive;
use crate::semi::broad::Broad;
use crate::semi::cartesian::Quantised;
use crate::semi::elm::Elm;
use crate::semi::fuzzy::Fuzzy;

/// Profiles store a variant by its place, so new ones go last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Classifier {
    Linear(Linear),
    Kernel(KernelMachine),
    Sparse(Dictionary),
    Elm(Elm),
    Adaptive(Box<Adaptive>),
    Filtered(Filtered),
    Quantised(Quantised),
    Broad(Broad),
    Fuzzy(Fuzzy),
}

impl Classifier {
    /// Each class's log likelihood, up to a constant. It may learn from the trial afterwards.
    pub fn scores(&mut self, features: &Vector) -> Vector {
        match self {
            Self::Linear(model) => model.scores(features),
            Self::Kernel(machine) => machine.scores(features),
            Self::Sparse(dictionary) => dictionary.scores(features),
            Self::Elm(network) => network.scores(features),
            Self::Adaptive(adaptive) => adaptive.scores(features),
            Self::Filtered(model) => model.scores(features),
            Self::Quantised(model) => model.scores(features),
            Self::Broad(network) => network.scores(features),
            Self::Fuzzy(rules) => rules.scores(features),
        }
    }
}

impl Model for Classifier {
    const KIND: &'static str = "tangent-classifier/1";

    fn classify(&mut self, covariances: &[Matrix]) -> Vec<f64> {
        softmax(self.scores(&tangent::features(covariances)).as_slice())
    }
}
