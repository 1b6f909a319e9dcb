//! Self-training (Chen et al., 2016) and co-training (Meng et al., 2014) whose spatial filters learn from the guesses too.

use attune_calibrate::classify::Linear;
use attune_calibrate::imagery::csp::N_FILTERS;
use attune_calibrate::imagery::pipeline::Sample;
use attune_signal::geometry::{Matrix, Vector};

use super::pseudo_labels::{Base, GUESS_WEIGHT, PARTNERS, TRUSTED, guesses, together};
use crate::Own;
use crate::examples::{balanced, regression, scaled};
use crate::filtered::{self, Filtered};

/// Each pupil learns from the next one's guesses, and so a lone one from its own. They share the filters.
fn train(own: &Own, shares: &[f64], pupils: &[Base]) -> (Vec<Matrix>, Vec<Linear>) {
    let (samples, n_classes) = (filtered::samples(own), shares.len());
    let (known, unknown) = samples.split_at(own.labelled.len());
    let mut filters = filtered::filters(known, n_classes, N_FILTERS);
    let mut models: Vec<Linear> =
        pupils.iter().map(|fit| fit(&filtered::examples(&filters, known), n_classes)).collect();
    for part in TRUSTED.into_iter().filter(|_| !unknown.is_empty()) {
        let powers = filtered::behind(&filters, unknown).unlabelled;
        let guessed_by = |teacher: &Linear| -> Vec<Sample> {
            let scores: Vec<Vector> = powers.iter().map(|features| teacher.scores(features)).collect();
            let label = |(trial, class): (usize, usize)| Sample { class: Some(class), ..unknown[trial].clone() };
            guesses(&scores, shares, part).into_iter().map(label).collect()
        };
        let guessed: Vec<Vec<Sample>> = models.iter().map(guessed_by).collect();
        filters = filtered::filters(&[known, &guessed.concat()].concat(), n_classes, N_FILTERS);
        let taught = |(pupil, fit): (usize, &Base)| {
            let more = balanced(filtered::examples(&filters, &guessed[(pupil + 1) % pupils.len()]));
            fit(&[filtered::examples(&filters, known), scaled(more, GUESS_WEIGHT)].concat(), n_classes)
        };
        models = pupils.iter().enumerate().map(taught).collect();
    }
    (filters, models)
}

pub fn self_train(own: &Own, shares: &[f64]) -> Filtered {
    let (filters, mut models) = train(own, shares, &[regression]);
    Filtered { filters, model: models.swap_remove(0) }
}

pub fn co_train(own: &Own, shares: &[f64]) -> Filtered {
    let (filters, models) = train(own, shares, &PARTNERS);
    Filtered { filters, model: together(&models) }
}
