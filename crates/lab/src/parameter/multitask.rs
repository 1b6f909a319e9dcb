//! Multitask learning (Alamgir et al., 2010): everyone's weights are draws from one Gaussian, which is learnt too.

use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::{Job, Problem};
use attune_signal::covariance;
use attune_signal::geometry::Matrix;

use crate::examples::{DONORS_WORTH, worth};
use crate::least_squares::{GAIN, Moments, identity_like, solve, unstacked};
use crate::{Classifier, Prepared, Space};

/// The penalty on a departure in a direction of average variance.
const STIFFNESS: f64 = 15.0;
/// The share of the variance that is spread over all directions, since few donors span few.
const SHRINKAGE: f64 = 0.6;
const ROUNDS: usize = 10;

/// The Gaussian over weights.
pub struct Prior {
    /// Stacked weights.
    mean: Matrix,
    /// In proportion to the inverse covariance.
    penalty: Matrix,
}

impl Prior {
    /// Fits each donor under the prior, and the prior to those fits, in turn.
    pub fn learn(donors: &[Vec<Example>], n_classes: usize) -> Self {
        let n_features = donors[0][0].features.len();
        let moments =
            |donor: &Vec<Example>| Moments::of(&worth(donor.clone(), 3.0 * DONORS_WORTH), n_features, n_classes);
        let donors: Vec<Moments> = donors.iter().map(moments).collect();
        let stiff = identity_like(&donors[0].gram) * STIFFNESS;
        let mut prior = Self { mean: Matrix::zeros(n_features + 1, n_classes), penalty: stiff.clone() };
        for _ in 0..ROUNDS {
            // The slight pull toward zero keeps the mean from ending as the unpenalised fit of a lone donor.
            let centre = &prior.mean * 0.8;
            let fits: Vec<Matrix> = donors.iter().map(|donor| donor.fit(&centre, &prior.penalty)).collect();
            prior.mean = fits.iter().sum::<Matrix>() / fits.len() as f64;
            let spread: Matrix = fits.iter().map(|fit| (fit - &prior.mean) * (fit - &prior.mean).transpose()).sum();
            if spread.trace() > 1e-12 {
                let relative = &spread * (spread.nrows() as f64 / spread.trace());
                prior.penalty = solve(covariance::shrink(&relative, SHRINKAGE), &stiff);
            }
        }
        prior
    }

    pub fn fit(&self, own: &[Example]) -> Linear {
        let moments = Moments::of(own, self.mean.nrows() - 1, self.mean.ncols());
        unstacked(&(moments.fit(&self.mean, &self.penalty) * GAIN))
    }
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let space = Space::new(problem)?;
    let prior = Prior::learn(&space.donors(problem, job)?, problem.setup.classes.len());
    Ok(space.learner(move |own| Ok(Classifier::Linear(prior.fit(&own.labelled)))))
}
