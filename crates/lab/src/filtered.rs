//! A linear model behind spatial filters, for methods that keep the features of imagery and fit filters again.

use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::imagery::csp;
use attune_calibrate::imagery::pipeline::Sample;
use attune_signal::geometry::{Matrix, Vector};
use serde::{Deserialize, Serialize};

use crate::{Own, covariances_of};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filtered {
    /// For each band, filters x channels.
    pub filters: Vec<Matrix>,
    pub model: Linear,
}

impl Filtered {
    pub fn scores(&self, features: &Vector) -> Vector {
        self.model.scores(&csp::log_powers(&self.filters, &covariances_of(features)))
    }
}

/// The labelled trials, and then the others.
pub fn samples(own: &Own) -> Vec<Sample> {
    let labelled = own.labelled.iter().map(|example| (&example.features, Some(example.class)));
    let all = labelled.chain(own.unlabelled.iter().map(|features| (features, None)));
    all.map(|(features, class)| Sample { covariances: covariances_of(features), class }).collect()
}

/// For each band, `count` common spatial patterns of each contrast. The samples hold every class.
pub fn filters(samples: &[Sample], n_classes: usize, count: usize) -> Vec<Matrix> {
    let of_band = |band: usize| csp::filters(&csp::class_means(samples, band, n_classes), count);
    (0..samples[0].covariances.len()).map(of_band).collect()
}

/// The log powers of the samples.
pub fn behind(filters: &[Matrix], samples: &[Sample]) -> Own {
    Own::new(samples.iter().map(|sample| (csp::log_powers(filters, &sample.covariances), sample.class)))
}

/// The same, of those that have a label.
pub fn examples(filters: &[Matrix], samples: &[Sample]) -> Vec<Example> {
    behind(filters, samples).labelled
}
