//! Domain transfer multiple kernel boosting (Dai et al., 2019): the user's trials pick among the donors' classifiers.

use attune_calibrate::classify::Example;
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::score::most_likely;

use crate::examples::{columns, relevance, thinned};
use crate::kernel::{Bumps, KernelMachine, gram};
use crate::least_squares::{GAIN, identity_like, solve, target};
use crate::{Classifier, Prepared, Space};

const SHARPNESSES: [f64; 3] = [0.05, 0.2, 0.8];
const RIDGE: f64 = 2.0;
/// Of each donor and class.
const MOST_TRIALS: usize = 60;
const ROUNDS: usize = 10;
/// The share of a full boosting step, which few trials would overshoot.
const PACE: f64 = 0.5;

/// Kernel ridge regression onto the classes.
pub fn kernel_classifier(examples: &[Example], sharpness: f64, n_classes: usize) -> Bumps {
    let centres = columns(examples.iter().map(|example| &example.features));
    let targets: Vec<Vector> = examples.iter().map(|example| target(example.class, n_classes)).collect();
    let likeness = gram(&centres, sharpness);
    let heights: Matrix = solve(identity_like(&likeness) * RIDGE + likeness, &columns(&targets).transpose());
    Bumps { centres, sharpness, heights }
}

/// Each classifier's share of the vote. Every round takes the best on the trials that earlier ones got wrong.
pub fn votes(classifiers: &[Bumps], own: &[Example], n_classes: usize) -> Vec<f64> {
    let mistakes_of = |classifier: &Bumps| {
        let wrong = |it: &Example| f64::from(most_likely(classifier.scores(&it.features).as_slice()) != it.class);
        Vector::from_vec(own.iter().map(wrong).collect())
    };
    let mistakes: Vec<Vector> = classifiers.iter().map(mistakes_of).collect();
    let mut weights = Vector::from_vec(own.iter().map(|example| example.weight).collect());
    // One vote is spread over all, and decides where the user's trials do not.
    let mut votes = vec![(classifiers.len() as f64).recip(); classifiers.len()];
    for _ in 0..ROUNDS {
        // Half a trial of each outcome keeps a flawless classifier's vote finite.
        let unit = weights.sum() / own.len().max(1) as f64;
        let right = |wrong: &Vector| 1.0 - (wrong.dot(&weights) + unit / 2.0) / (weights.sum() + unit);
        let rights: Vec<f64> = mistakes.iter().map(right).collect();
        let best = most_likely(&rights);
        let vote = PACE * (rights[best] / (1.0 - rights[best]) * (n_classes - 1) as f64).ln();
        if own.is_empty() || vote <= 0.0 {
            break;
        }
        votes[best] += vote;
        weights.component_mul_assign(&mistakes[best].map(|wrong| (vote * wrong).exp()));
    }
    let total: f64 = votes.iter().sum();
    votes.iter().map(|vote| vote / total).collect()
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (space, n_classes) = (Space::new(problem)?, problem.setup.classes.len());
    let donors = space.donors(problem, job)?;
    let scale = relevance(&donors.concat(), n_classes);
    let rescaled = |examples: &[Example], scale: &Vector| -> Vec<Example> {
        examples.iter().map(|example| Example { features: example.features.component_mul(scale), ..*example }).collect()
    };
    let mut classifiers = Vec::new();
    for donor in &donors {
        let examples = rescaled(&thinned(donor, MOST_TRIALS, |example| example.class), &scale);
        classifiers.extend(SHARPNESSES.map(|sharpness| kernel_classifier(&examples, sharpness, n_classes)));
    }
    Ok(space.learner(move |own| {
        let votes = votes(&classifiers, &rescaled(&own.labelled, &scale), n_classes);
        let weighted = |(it, vote): (&Bumps, f64)| Bumps { heights: &it.heights * (GAIN * vote), ..it.clone() };
        let terms = classifiers.iter().zip(votes).map(weighted).collect();
        Ok(Classifier::Kernel(KernelMachine { scale: scale.clone(), terms }))
    }))
}
