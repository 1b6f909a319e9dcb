//! Online alignment: each person's covariances are moved so that their running mean is the identity.

use std::str::FromStr;

use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize};

use crate::imagery::shared;

/// Which mean is moved to the identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Alignment {
    None,
    /// The arithmetic mean (He and Wu, 2020).
    Euclidean,
    /// The Riemannian mean (Zanini et al., 2018), approached by one geodesic step a trial.
    Riemannian,
    /// The mean of the logarithms: close to the Riemannian one, and exact at every step.
    LogEuclidean,
    /// The Riemannian mean of signal that holds no command, which no run of commands can move (Zanini et al., 2018).
    Rest,
}

impl FromStr for Alignment {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        match text {
            "none" => Ok(Self::None),
            "euclidean" => Ok(Self::Euclidean),
            "riemannian" => Ok(Self::Riemannian),
            "log-euclidean" => Ok(Self::LogEuclidean),
            "rest" => Ok(Self::Rest),
            _ => Err(()),
        }
    }
}

/// The running mean of one stream of covariances. It needs no labels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Aligner {
    alignment: Alignment,
    /// For `LogEuclidean`, its logarithm.
    mean: Matrix,
    /// How many trials `mean` stands for.
    weight: f64,
    memory: f64,
}

impl Aligner {
    /// After `memory` trials it starts to forget the oldest, and so follows slow drift.
    pub fn new(alignment: Alignment, size: usize, memory: f64) -> Self {
        let mean =
            if alignment == Alignment::LogEuclidean { Matrix::zeros(size, size) } else { Matrix::identity(size, size) };
        Self { alignment, mean, weight: 0.0, memory }
    }

    /// Whether it is to be shown only signal at rest.
    pub fn wants_rest(&self) -> bool {
        self.alignment == Alignment::Rest
    }

    pub fn observe(&mut self, covariance: &Matrix) {
        self.observe_as(covariance, 1.0);
    }

    /// Takes a trial in, counted as `weight` trials.
    pub(crate) fn observe_as(&mut self, covariance: &Matrix, weight: f64) {
        let share = self.share_of(weight);
        match self.alignment {
            Alignment::None => {}
            Alignment::Euclidean => self.mean += (covariance - &self.mean) * share,
            Alignment::Riemannian | Alignment::Rest => self.mean = geometry::geodesic(&self.mean, covariance, share),
            Alignment::LogEuclidean => self.mean += (geometry::log(covariance) - &self.mean) * share,
        }
    }

    /// Counts that many more trials, and gives their share of the mean.
    fn share_of(&mut self, weight: f64) -> f64 {
        self.weight = (self.weight + weight).min(self.memory);
        weight / self.weight
    }

    fn are_logarithmic(aligners: &[Self]) -> bool {
        aligners.iter().all(|aligner| aligner.alignment == Alignment::LogEuclidean)
    }

    /// [`Self::observe_as`] for each with its own covariance, which is faster together.
    pub(crate) fn each_observes(aligners: &mut [Self], covariances: &[Matrix], weight: f64) {
        if !Self::are_logarithmic(aligners) {
            return aligners.iter_mut().zip(covariances).for_each(|(aligner, own)| aligner.observe_as(own, weight));
        }
        for (aligner, log) in aligners.iter_mut().zip(shared::logs(covariances)) {
            let change = (log - &aligner.mean) * aligner.share_of(weight);
            aligner.mean += change;
        }
    }

    /// [`Self::aligned_from_raw`] of each.
    pub(crate) fn transforms(aligners: &[Self]) -> Vec<Matrix> {
        match Self::are_logarithmic(aligners) {
            true => shared::exps(&aligners.iter().map(|aligner| &aligner.mean * -0.5).collect::<Vec<Matrix>>()),
            false => aligners.iter().map(Self::aligned_from_raw).collect(),
        }
    }

    /// Lets all that was seen so far count as at most `trials`.
    pub fn discount_to(&mut self, trials: f64) {
        self.weight = self.weight.min(trials);
    }

    /// How many trials the mean stands for.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The matrix that turns a trial into an aligned one: the mean's inverse square root.
    pub fn aligned_from_raw(&self) -> Matrix {
        match self.alignment {
            Alignment::LogEuclidean => geometry::exp(&(&self.mean * -0.5)),
            _ => geometry::inverse_sqrt(&self.mean),
        }
    }
}
