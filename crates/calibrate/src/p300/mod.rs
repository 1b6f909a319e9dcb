//! P300: finding the response to a flash that the user was waiting for.

pub mod alignment;
pub mod crowd;
pub mod epoch;
mod expectation;
pub mod hidden_keys;
mod noise;
mod physiology;
mod prior;
pub mod realigned;
mod selection;
pub mod strength;
mod subspace;
pub mod sums;
pub mod template;
pub mod toeplitz;
pub mod tolerant;
pub mod xdawn;

use crate::{Error, Result, Setup};

/// The share of flashes that are targets, which every P300 decoder's probabilities assume.
pub const TARGET_SHARE: f64 = 1.0 / 7.0;

/// The index of the class `target`.
pub fn target(setup: &Setup) -> Result<usize> {
    let target = setup.target().filter(|_| setup.classes.len() == 2);
    target.ok_or_else(|| Error::Unsuitable("P300 needs two classes, one of them 'target'".into()))
}

/// Both classes' probabilities from the logarithm of how much likelier a trial is as a target.
pub fn probabilities(log_ratio: f64, target: usize) -> Vec<f64> {
    let mut scores = [0.0; 2];
    scores[target] = log_ratio + (TARGET_SHARE / (1.0 - TARGET_SHARE)).ln();
    crate::classify::softmax(&scores)
}

/// The same from the probability of a target that a classifier gives after training on equally weighted classes.
pub fn from_even_odds(probability: f64, target: usize) -> Vec<f64> {
    let probability = probability.clamp(1e-9, 1.0 - 1e-9);
    probabilities((probability / (1.0 - probability)).ln(), target)
}
