//! Filter-bank common spatial patterns (Ang et al., 2008), on the donors' aligned trials and the user's.

use attune_calibrate::align::Alignment;
use attune_calibrate::classify::{Example, require_each_class};
use attune_calibrate::imagery::csp::{self, CspModel, N_FILTERS};
use attune_calibrate::imagery::pipeline::{Front, Sample, labelled};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::Matrix;
use attune_signal::order::ranking;

use crate::Prepared;
use crate::alignment::some_donor_samples;
use crate::examples::{column, thinned};
use crate::space::{motor_bank, on_covariances};

const BANDS_HZ: [(f64, f64); 7] =
    [(4.0, 8.0), (8.0, 12.0), (12.0, 16.0), (16.0, 20.0), (20.0, 24.0), (24.0, 28.0), (28.0, 32.0)];
/// For each contrast of classes.
const N_FEATURES: usize = 8;
/// Of each class; the estimate of information costs the square of this.
const MOST_TRIALS: usize = 200;

/// What one feature says of the class, in nats, from Parzen windows that leave out the trial in question.
fn information(examples: &[Example], feature: usize, n_classes: usize) -> f64 {
    let values = Matrix::from_fn(examples.len(), 1, |at, _| examples[at].features[feature]);
    let (values, n) = (column(&values, 0), examples.len() as f64);
    let width = (values.variance().sqrt() * (4.0 / (3.0 * n)).powf(0.2)).max(1e-9);
    let entropy = |at: usize| {
        let mut densities = vec![1e-3; n_classes];
        for (other, example) in examples.iter().enumerate().filter(|(other, _)| *other != at) {
            densities[example.class] += (-0.5 * ((values[at] - values[other]) / width).powi(2)).exp();
        }
        -(densities[examples[at].class] / densities.iter().sum::<f64>()).ln()
    };
    (n_classes as f64).ln() - (0..examples.len()).map(entropy).sum::<f64>() / n
}

/// Filters in every band, of which the `count` whose power says most about the class are kept.
pub fn fit(samples: &[Sample], n_classes: usize, count: usize) -> CspModel {
    let filters = crate::filtered::filters(samples, n_classes, N_FILTERS);
    let examples: Vec<Example> = labelled(samples)
        .map(|(covariances, class)| Example::new(csp::log_powers(&filters, covariances), class))
        .collect();
    let (examples, band_len) = (thinned(&examples, MOST_TRIALS, |example| example.class), filters[0].nrows());
    let informations: Vec<f64> =
        (0..filters.len() * band_len).map(|feature| information(&examples, feature, n_classes)).collect();
    let best: Vec<usize> = ranking(&informations).into_iter().take(count).collect();
    CspModel::with_lda(kept(&filters, &best), samples, n_classes)
}

/// The filters at these places, counted over all bands, which have as many each.
pub(super) fn kept(filters: &[Matrix], places: &[usize]) -> Vec<Matrix> {
    let of_band = |(band, filters): (usize, &Matrix)| {
        let within = places.iter().filter(|&at| at / filters.nrows() == band).map(|at| at % filters.nrows());
        filters.select_rows(&within.collect::<Vec<usize>>())
    };
    filters.iter().enumerate().map(of_band).collect()
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (setup, n_classes) = (problem.setup.clone(), problem.setup.classes.len());
    let front = Front::chosen(motor_bank(&setup, &BANDS_HZ), problem, Alignment::Euclidean)?;
    let donors = some_donor_samples(&front, problem, job)?.concat();
    Ok(on_covariances(front, move |own| {
        let pooled = [&donors, own].concat();
        require_each_class(&setup, labelled(&pooled).map(|sample| sample.1), 1)?;
        Ok(fit(&pooled, n_classes, N_FEATURES * (n_classes - 1)))
    }))
}
