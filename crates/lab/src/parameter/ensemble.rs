//! One model for each donor, ranked for the user and fused by rank (after Wei et al., 2018).

use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::{Job, Problem};
use attune_signal::order::ranking;

use crate::examples::{DONORS_WORTH, accuracy, blend, regression, worth};
use crate::{Classifier, Prepared, Space};

/// The best model on the user's trials counts as many times as there are models, and the worst once.
pub fn fuse(models: &[Linear], own: &[Example]) -> Linear {
    let order = ranking(&models.iter().map(|model| accuracy(model, own)).collect::<Vec<f64>>());
    let weight = |rank: usize| if own.is_empty() { 1.0 } else { (models.len() - rank) as f64 };
    blend(order.iter().enumerate().map(|(rank, &index)| (&models[index], weight(rank))))
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (space, n_classes) = (Space::new(problem)?, problem.setup.classes.len());
    let model = |donor: Vec<Example>| regression(&worth(donor, 3.0 * DONORS_WORTH), n_classes);
    let models: Vec<Linear> = space.donors(problem, job)?.into_iter().map(model).collect();
    Ok(space.learner(move |own| Ok(Classifier::Linear(fuse(&models, &own.labelled)))))
}
