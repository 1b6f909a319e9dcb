//! Gaussian classes with one covariance, fitted by expectation maximisation (Dempster et al., 1977).

use attune_calibrate::classify::{Example, Linear, lda, softmax};
use attune_signal::covariance;
use attune_signal::geometry::Vector;

use crate::Own;

const ROUNDS: usize = 6;
/// What an unlabelled trial counts as. In full they would find the largest clusters, which need not be the classes.
const UNLABELLED_WEIGHT: f64 = 0.3;
const SHRINKAGE: f64 = 0.3;

pub fn fit(own: &Own, shares: &[f64]) -> Linear {
    let maximise = |examples: &[Example]| {
        let means = lda::class_means(examples, shares.len());
        lda::from_moments(&means, covariance::shrink(&lda::within_class_covariance(examples, &means), SHRINKAGE))
    };
    let log_shares = Vector::from_vec(shares.iter().map(|share| share.ln()).collect());
    let mut model = maximise(&own.labelled);
    for _ in 0..ROUNDS {
        let mut examples = own.labelled.clone();
        for features in &own.unlabelled {
            let beliefs = softmax((model.scores(features) + &log_shares).as_slice()).into_iter().enumerate();
            let part =
                |(class, belief)| Example { features: features.clone(), class, weight: UNLABELLED_WEIGHT * belief };
            examples.extend(beliefs.map(part));
        }
        model = maximise(&examples);
    }
    model
}
