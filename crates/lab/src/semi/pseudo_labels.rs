//! Self-training (Li and Guan, 2008) and co-training (Meng et al., 2014): sure guesses become labels.

use attune_calibrate::classify::{Example, Linear, lda};
use attune_signal::geometry::Vector;

use crate::Own;
use crate::examples::{balanced, blend, ranking, regression, scaled};

/// The share of the unlabelled trials that is trusted in each round.
const TRUSTED: [f64; 3] = [0.25, 0.5, 0.75];
/// What a guess counts as, in labelled trials.
const GUESS_WEIGHT: f64 = 0.3;

/// Fits a model of this many classes.
pub type Base = fn(&[Example], usize) -> Linear;

/// Two classifiers that draw different lines.
pub const PARTNERS: [Base; 2] = [regression, lda::fit];

/// The `part` of the trials that the model is surest of, with its guesses, and no more of a class than its share.
pub fn surest(model: &Linear, trials: &[Vector], shares: &[f64], part: f64) -> Vec<Example> {
    let n_classes = shares.len();
    let leads = |features: &Vector| {
        let scores = model.scores(features);
        let rival = move |scores: &Vector, class| {
            (0..n_classes).filter(|&other| other != class).map(|other| scores[other]).fold(f64::MIN, f64::max)
        };
        (0..n_classes).map(move |class| scores[class] - rival(&scores, class))
    };
    let mut room: Vec<usize> =
        shares.iter().map(|share| (part * share * trials.len() as f64).round() as usize).collect();
    let (mut taken, mut guesses) = (vec![false; trials.len()], Vec::new());
    for at in ranking(&trials.iter().flat_map(leads).collect::<Vec<f64>>()) {
        let (trial, class) = (at / n_classes, at % n_classes);
        if !taken[trial] && room[class] > 0 {
            (taken[trial], room[class]) = (true, room[class] - 1);
            guesses.push(Example::new(trials[trial].clone(), class));
        }
    }
    balanced(guesses)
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
    // Neither should outvote the other only because its weights are larger.
    blend(models.iter().map(|model| (model, model.weights.norm().max(1e-12).recip())))
}
