//! Block-Toeplitz discriminant analysis, with a Gaussian prior on the response.

use std::rc::Rc;

use attune_signal::Trial;
use attune_signal::geometry::{Matrix, Vector};
use nalgebra::{Cholesky, Dyn};
use serde::{Deserialize, Serialize};

use super::TARGET_SHARE;
use super::epoch::{self, Epocher};
use super::noise::{Contrast, Noise};
use super::prior::Prior;
use crate::{Decoder, Job, Learner, Problem, Result};

/// The background and the unlabelled epochs are forgotten over this many, so labelled ones never drown.
const MEMORY_EPOCHS: f64 = 1000.0;
const CARRIED_EPOCHS: f64 = 200.0;
/// Solving takes milliseconds, so it waits for this many epochs, or for a quarter more than it last had.
const LONGEST_WAIT: usize = 30;
/// How far an epoch's own noise level, and not the usual one, sets how much it says.
const OWN_LEVEL: f64 = 0.7;
/// The separation of the classes, in deviations, that is assumed when guessing at labels; and the most that is believed.
const USUAL_SEPARATION: f64 = 1.7;
const MOST_SEPARATION: f64 = 3.0;

struct Solution {
    noise: Cholesky<f64, Dyn>,
    mean: Vector,
    /// Scaled so that the background's projection has unit variance.
    direction: Vector,
    separation: f64,
}

/// Both learner and decoder, since it learns from every epoch in the same way.
#[derive(Clone, Serialize, Deserialize)]
pub struct ToeplitzLda {
    target: usize,
    /// Whether it also learns the response from its own guesses at unlabelled epochs.
    self_trains: bool,
    epocher: Epocher,
    prior: Prior,
    noise: Noise,
    labelled: Contrast,
    guessed: Contrast,
    n_seen: usize,
    #[serde(skip)]
    solution: Option<(usize, Rc<Solution>)>,
}

impl ToeplitzLda {
    pub fn prepare(problem: &Problem, job: &Job, self_trains: bool) -> Result<Self> {
        let (target, epocher) = (super::target(&problem.setup)?, Epocher::new(&problem.setup)?);
        let prior = Prior::new(problem, &epocher, target, job)?;
        let (noise, nothing) = (prior.background.clone(), Contrast::empty(epocher.shape()));
        Ok(Self {
            target,
            self_trains,
            epocher,
            prior,
            noise,
            labelled: nothing.clone(),
            guessed: nothing,
            n_seen: 0,
            solution: None,
        })
    }

    fn observe(&mut self, trial: &Trial) -> (Matrix, f64) {
        let epoch = self.epocher.epoch(trial);
        let weight = epoch::reliability(&epoch);
        self.noise.weight = self.noise.weight.min(MEMORY_EPOCHS);
        self.noise.add(&epoch, weight);
        self.n_seen += 1;
        (epoch, weight)
    }

    fn solve(&self) -> Option<Solution> {
        let flat = |matrix: Matrix| Vector::from_column_slice(matrix.as_slice());
        let covariance = self.noise.covariance();
        let (mut response, uncertainty) = self.prior.for_user(&self.noise);
        let contrast = if self.self_trains { &self.labelled.joined(&self.guessed) } else { &self.labelled };
        if let Some((difference, precision)) = contrast.difference() {
            let surprise = flat(difference) - &response;
            response += &uncertainty * (&uncertainty + &covariance / precision).cholesky()?.solve(&surprise);
        }
        let noise = covariance.cholesky()?;
        let direction = noise.solve(&response);
        let separation = direction.dot(&response).max(1e-12).sqrt();
        let mean = flat(self.labelled.joined(&self.guessed).mean(10.0));
        Some(Solution { noise, mean, direction: direction / separation, separation: separation.min(MOST_SEPARATION) })
    }

    fn current_solution(&mut self) -> Option<Rc<Solution>> {
        if self.solution.as_ref().is_none_or(|(due, _)| self.n_seen >= *due) {
            let due = self.n_seen + (self.n_seen / 4).clamp(1, LONGEST_WAIT);
            self.solution = self.solve().map(|solution| (due, Rc::new(solution)));
        }
        self.solution.as_ref().map(|(_, solution)| solution.clone())
    }
}

impl Decoder for ToeplitzLda {
    const KIND: &'static str = "toeplitz/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let (epoch, weight) = self.observe(trial);
        let Some(solution) = self.current_solution() else { return super::probabilities(0.0, self.target) };
        let centred = Vector::from_column_slice(epoch.as_slice()) - &solution.mean;
        let level = OWN_LEVEL * centred.dot(&solution.noise.solve(&centred)) / centred.len() as f64 + 1.0 - OWN_LEVEL;
        let projection = solution.direction.dot(&centred);
        let at_separation = |separation: f64| {
            super::probabilities(separation * (projection - separation * (0.5 - TARGET_SHARE)) / level, self.target)
        };
        self.guessed.discount_to(MEMORY_EPOCHS);
        self.guessed.add(&epoch, at_separation(USUAL_SEPARATION)[self.target], weight);
        at_separation(solution.separation)
    }

    fn start_visit(&mut self) {
        self.epocher.start_visit();
        self.noise.weight = self.noise.weight.min(CARRIED_EPOCHS);
        self.guessed.discount_to(CARRIED_EPOCHS);
    }
}

impl Learner for ToeplitzLda {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        match class {
            Some(class) => {
                let (epoch, weight) = self.observe(trial);
                self.labelled.add(&epoch, f64::from(class == self.target), weight);
            }
            None => drop(self.decode(trial)),
        }
    }

    fn start_visit(&mut self) {
        Decoder::start_visit(self);
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(Self { solution: None, ..self.clone() })
    }
}
