//! P300 epochs as feature vectors: aligned, and averaged down to 16 values a second.

use std::rc::Rc;

use attune_calibrate::align::{Aligner, Alignment};
use attune_calibrate::classify::Example;
use attune_calibrate::p300::{self, epoch::Epocher};
use attune_calibrate::{Decoder, Job, Learner, Result, Setup, Visit};
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use crate::{Classifier, Own};

const LOADING: f64 = 0.05;
const MEMORY_TRIALS: f64 = 600.0;
const CARRIED_TRIALS: f64 = 100.0;
/// Gives the features about the spread of imagery's, so that one penalty suits both.
const SCALE: f64 = 0.28;

type Epoch = (Matrix, Option<usize>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EvokedFront {
    target: usize,
    epocher: Epocher,
    aligner: Aligner,
}

impl EvokedFront {
    pub fn new(setup: &Setup) -> Result<Self> {
        let (target, epocher) = (p300::target(setup)?, Epocher::new(setup)?);
        Ok(Self { target, aligner: Aligner::new(Alignment::Euclidean, epocher.shape().0, MEMORY_TRIALS), epocher })
    }

    /// The same, aligned to the flashes that are no targets.
    pub(crate) fn aligned_to_rest(self) -> Self {
        Self { aligner: Aligner::new(Alignment::Rest, self.epocher.shape().0, MEMORY_TRIALS), ..self }
    }

    /// A visit aligned to its own mean.
    pub fn examples(&self, visit: &Visit) -> Vec<Example> {
        let mut front = self.clone();
        let epochs: Vec<Epoch> = visit.labelled().map(|(trial, class)| front.observe(trial, Some(class))).collect();
        Own::new(front.features(&epochs)).labelled
    }

    fn observe(&mut self, trial: &Trial, class: Option<usize>) -> Epoch {
        let coarse = self.coarse(trial);
        if !(self.aligner.wants_rest() && class == Some(self.target)) {
            self.take_in(&coarse);
        }
        (coarse, class)
    }

    fn take_in(&mut self, coarse: &Matrix) {
        self.aligner.observe(&covariance::loaded(coarse * coarse.transpose() / coarse.ncols() as f64, LOADING));
    }

    fn coarse(&mut self, trial: &Trial) -> Matrix {
        let epoch = self.epocher.epoch(trial);
        let pair = |row: usize, at: usize| (epoch[(row, 2 * at)] + epoch[(row, 2 * at + 1)]) / 2.0;
        Matrix::from_fn(epoch.nrows(), epoch.ncols() / 2, pair)
    }

    fn features(&self, epochs: &[Epoch]) -> Vec<(Vector, Option<usize>)> {
        let transform = self.aligner.aligned_from_raw() * SCALE;
        epochs
            .iter()
            .map(|(epoch, class)| (Vector::from_column_slice((&transform * epoch).as_slice()), *class))
            .collect()
    }

    fn start_visit(&mut self) {
        self.aligner.discount_to(CARRIED_TRIALS);
        self.epocher.start_visit();
    }
}

type Fit = Rc<dyn Fn(&Own) -> Result<Classifier>>;

#[derive(Clone)]
pub(crate) struct EvokedLearner {
    front: EvokedFront,
    earlier: Vec<(Vector, Option<usize>)>,
    /// This visit's, left raw because its mean still moves.
    current: Vec<Epoch>,
    fit: Fit,
}

impl EvokedLearner {
    pub fn new(front: EvokedFront, fit: Fit) -> Self {
        Self { front, earlier: Vec::new(), current: Vec::new(), fit }
    }
}

impl Learner for EvokedLearner {
    type Decoder = EvokedDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.current.push(self.front.observe(trial, class));
    }

    fn start_visit(&mut self) {
        self.earlier.extend(self.front.features(&std::mem::take(&mut self.current)));
        self.front.start_visit();
    }

    async fn fit(&self, _: &Job) -> Result<EvokedDecoder> {
        let own = Own::new(self.earlier.iter().cloned().chain(self.front.features(&self.current)));
        Ok(EvokedDecoder { front: self.front.clone(), classifier: (self.fit)(&own)? })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EvokedDecoder {
    front: EvokedFront,
    classifier: Classifier,
}

impl Decoder for EvokedDecoder {
    const KIND: &'static str = "evoked-classifier/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let (epoch, target) = ([(self.front.coarse(trial), None)], self.front.target);
        // Only the decision can tell whether this flash belongs to the rest.
        let waits = self.front.aligner.wants_rest() && self.front.aligner.weight() > 0.0;
        if !waits {
            self.front.take_in(&epoch[0].0);
        }
        let scores = self.classifier.scores(&self.front.features(&epoch)[0].0);
        if waits && scores[target] < scores[1 - target] {
            self.front.take_in(&epoch[0].0);
        }
        p300::probabilities(scores[target] - scores[1 - target], target)
    }

    fn start_visit(&mut self) {
        self.front.start_visit();
    }
}
