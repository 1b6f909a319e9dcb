//! Self-training (Li et al., 2008) and co-training (Meng et al., 2014): sure guesses become labels.

use attune_calibrate::classify::{Example, Linear, lda};
use attune_signal::geometry::Vector;
use attune_signal::order::ranking;

use crate::Own;
use crate::examples::{balanced, blend, regression, scaled};

/// The share of the unlabelled trials that is trusted in each round.
pub(super) const TRUSTED: [f64; 3] = [0.25, 0.5, 0.75];
/// What a guess counts as, in labelled trials.
pub(super) const GUESS_WEIGHT: f64 = 0.3;

/// Fits a model of this many classes.
pub type Base = fn(&[Example], usize) -> Linear;

/// Two classifiers that draw different lines.
pub(crate) const PARTNERS: [Base; 2] = [regression, lda::fit];

/// The `part` of the trials that the model is surest of, with its guesses, and no more of a class than its share.
pub fn surest(model: &Linear, trials: &[Vector], shares: &[f64], part: f64) -> Vec<Example> {
    let scores: Vec<Vector> = trials.iter().map(|features| model.scores(features)).collect();
    let guess = |(trial, class): (usize, usize)| Example::new(trials[trial].clone(), class);
    balanced(guesses(&scores, shares, part).into_iter().map(guess).collect())
}

/// The same from each trial's scores, as the places of the trials and their classes.
pub fn guesses(scores: &[Vector], shares: &[f64], part: f64) -> Vec<(usize, usize)> {
    let n_classes = shares.len();
    let lead = |at: usize| {
        let (scores, class) = (&scores[at / n_classes], at % n_classes);
        let rivals = (0..n_classes).filter(|&other| other != class).map(|other| scores[other]);
        scores[class] - rivals.fold(f64::MIN, f64::max)
    };
    let mut room: Vec<usize> =
        shares.iter().map(|share| (part * share * scores.len() as f64).round() as usize).collect();
    let (mut taken, mut guesses) = (vec![false; scores.len()], Vec::new());
    for at in ranking(&(0..scores.len() * n_classes).map(lead).collect::<Vec<f64>>()) {
        let (trial, class) = (at / n_classes, at % n_classes);
        if !taken[trial] && room[class] > 0 {
            (taken[trial], room[class]) = (true, room[class] - 1);
            guesses.push((trial, class));
        }
    }
    guesses
}

fn taught_by(teacher: &Linear, own: &Own, shares: &[f64], part: f64) -> Vec<Example> {
    [own.labelled.clone(), scaled(surest(teacher, &own.unlabelled, shares, part), GUESS_WEIGHT)].concat()
}

pub fn self_train(own: &Own, shares: &[f64]) -> Linear {
    let retrain = |model: Linear, &part: &f64| regression(&taught_by(&model, own, shares, part), shares.len());
    TRUSTED.iter().fold(regression(&own.labelled, shares.len()), retrain)
}

/// Each partner learns from the other's guesses, and in the end they decide together.
pub fn co_train(own: &Own, shares: &[f64], partners: [Base; 2]) -> Linear {
    let mut models = partners.map(|fit| fit(&own.labelled, shares.len()));
    for part in TRUSTED {
        models = [0, 1].map(|pupil| partners[pupil](&taught_by(&models[1 - pupil], own, shares, part), shares.len()));
    }
    together(&models)
}

/// Neither outvotes the other only because its weights are larger.
pub(super) fn together(models: &[Linear]) -> Linear {
    blend(models.iter().map(|model| (model, model.weights.norm().max(1e-12).recip())))
}
