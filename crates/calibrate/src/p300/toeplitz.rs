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
/// A quiet epoch says no more than one with this share of the usual noise.
const LOWEST_LEVEL: f64 = 0.3;
/// The separation of the classes, in deviations, that is assumed when guessing at labels; and the most that is believed.
const USUAL_SEPARATION: f64 = 1.7;
const MOST_SEPARATION: f64 = 3.0;

/// How far the decoder distrusts its input.
struct Caution {
    treat: fn(Matrix) -> Matrix,
    /// How far an epoch's own noise level, and not the usual one, sets how much it says.
    own_level: f64,
    /// The share of the background's covariance that is replaced by its diagonal.
    shrinkage: f64,
    /// What an epoch with a guessed label counts as.
    guess_weight: f64,
    /// Each delay, in an epoch's samples, that a single response may have, and its probability.
    delays: &'static [(f64, f64)],
}

const PLAIN: Caution =
    Caution { treat: |epoch| epoch, own_level: 0.7, shrinkage: 0.0, guess_weight: 1.0, delays: &[(0.0, 1.0)] };
/// Responses, and the markers of wireless headsets, come 20 ms early or late.
const CAUTIOUS: Caution = Caution {
    treat: epoch::tempered,
    own_level: 1.0,
    shrinkage: 0.01,
    guess_weight: 0.7,
    delays: &[(0.0, 0.5), (-0.64, 0.25), (0.64, 0.25)],
};

struct Solution {
    noise: Cholesky<f64, Dyn>,
    mean: Vector,
    /// One for each delay, scaled so that the background's projection has unit variance.
    directions: Vec<Vector>,
    separation: f64,
}

/// For signal with artefacts and loose timing.
pub type CautiousToeplitzLda = ToeplitzLda<true>;

/// Both learner and decoder, since it learns from every epoch in the same way.
#[derive(Clone, Serialize, Deserialize)]
pub struct ToeplitzLda<const IS_CAUTIOUS: bool = false> {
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

impl<const IS_CAUTIOUS: bool> ToeplitzLda<IS_CAUTIOUS> {
    const CAUTION: Caution = if IS_CAUTIOUS { CAUTIOUS } else { PLAIN };

    pub fn prepare(problem: &Problem, job: &Job, self_trains: bool) -> Result<Self> {
        let (target, epocher) = (super::target(&problem.setup)?, Epocher::new(&problem.setup)?);
        let prior = Prior::new(problem, &epocher, IS_CAUTIOUS, target, job)?;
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
        let epoch = (Self::CAUTION.treat)(self.epocher.epoch(trial));
        let weight = epoch::reliability(&epoch);
        self.noise.weight = self.noise.weight.min(MEMORY_EPOCHS);
        self.noise.add(&epoch, weight);
        self.n_seen += 1;
        (epoch, weight)
    }

    fn solve(&self) -> Option<Solution> {
        let flat = |matrix: Matrix| Vector::from_column_slice(matrix.as_slice());
        let mut covariance = self.noise.covariance();
        let variances = covariance.diagonal();
        covariance *= 1.0 - Self::CAUTION.shrinkage;
        covariance.set_diagonal(&variances);
        let (mut response, uncertainty) = self.prior.for_user(&self.noise);
        let contrast = if self.self_trains { &self.labelled.joined(&self.guessed) } else { &self.labelled };
        if let Some((difference, precision)) = contrast.difference() {
            let surprise = flat(difference) - &response;
            response += &uncertainty * (&uncertainty + &covariance / precision).cholesky()?.solve(&surprise);
        }
        let noise = covariance.cholesky()?;
        let direction_and_separation = |response: &Vector| {
            let direction = noise.solve(response);
            let separation = direction.dot(response).max(1e-12).sqrt();
            (direction / separation, separation)
        };
        let delayed = |(delay, _): &(f64, f64)| delayed(&response, self.epocher.shape(), *delay);
        let (directions, separations): (_, Vec<f64>) =
            Self::CAUTION.delays.iter().map(|delay| direction_and_separation(&delayed(delay))).unzip();
        let mean = flat(self.labelled.joined(&self.guessed).mean(10.0));
        Some(Solution { noise, mean, directions, separation: separations[0].min(MOST_SEPARATION) })
    }

    fn current_solution(&mut self) -> Option<Rc<Solution>> {
        if self.solution.as_ref().is_none_or(|(due, _)| self.n_seen >= *due) {
            let due = self.n_seen + (self.n_seen / 4).clamp(1, LONGEST_WAIT);
            self.solution = self.solve().map(|solution| (due, Rc::new(solution)));
        }
        self.solution.as_ref().map(|(_, solution)| solution.clone())
    }
}

/// A response, columns end to end, later by `delay` of a sample (from -1 to 1).
fn delayed(response: &Vector, (n_channels, len): (usize, usize), delay: f64) -> Vector {
    response.map_with_location(|at, _, value| {
        let neighbour = (at / n_channels).saturating_add_signed(-delay.signum() as isize).min(len - 1);
        value + delay.abs() * (response[neighbour * n_channels + at % n_channels] - value)
    })
}

impl<const IS_CAUTIOUS: bool> Decoder for ToeplitzLda<IS_CAUTIOUS> {
    const KIND: &'static str = if IS_CAUTIOUS { "toeplitz/2" } else { "toeplitz/1" };

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let (epoch, weight) = self.observe(trial);
        let Some(solution) = self.current_solution() else { return super::probabilities(0.0, self.target) };
        let centred = Vector::from_column_slice(epoch.as_slice()) - &solution.mean;
        let Caution { own_level, guess_weight, delays, .. } = Self::CAUTION;
        let level = own_level * centred.dot(&solution.noise.solve(&centred)) / centred.len() as f64 + 1.0 - own_level;
        let log_ratio = |direction: &Vector, separation: f64| {
            separation * (direction.dot(&centred) - separation * (0.5 - TARGET_SHARE)) / level.max(LOWEST_LEVEL)
        };
        let guess = super::probabilities(log_ratio(&solution.directions[0], USUAL_SEPARATION), self.target);
        self.guessed.discount_to(MEMORY_EPOCHS);
        self.guessed.add(&epoch, guess[self.target], guess_weight * weight);
        let at_delays = solution.directions.iter().zip(delays);
        let ratio = at_delays.map(|(direction, (_, share))| share * log_ratio(direction, solution.separation).exp());
        super::probabilities(ratio.sum::<f64>().ln(), self.target)
    }

    fn start_visit(&mut self) {
        self.epocher.start_visit();
        self.noise.weight = self.noise.weight.min(CARRIED_EPOCHS);
        self.guessed.discount_to(CARRIED_EPOCHS);
    }
}

impl<const IS_CAUTIOUS: bool> Learner for ToeplitzLda<IS_CAUTIOUS> {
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
