//! Common spatial patterns (Ramoser et al., 2000) with linear discriminant analysis.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use super::bank::Bank;
use super::pipeline::{CovarianceLearner, Front, Model, Rule, Sample, labelled};
use crate::align::Alignment;
use crate::classify::{self, Example, Linear, lda};
use crate::{Job, Problem, Result, Setup};

/// The spatial filters kept for each contrast of classes.
pub const N_FILTERS: usize = 4;

/// Filters x channels: the `count` filters whose power differs most between two classes, most telling first.
fn filters_between(first: &Matrix, second: &Matrix, count: usize) -> Matrix {
    let (shares, filters) = geometry::generalised_eigen(first, &(first + second));
    let mut order: Vec<usize> = (0..shares.len()).collect();
    order.sort_by(|&a, &b| (shares[b] - 0.5).abs().total_cmp(&(shares[a] - 0.5).abs()));
    order.truncate(count);
    filters.select_columns(&order).transpose()
}

/// Filters x channels from each class's mean covariance; with more than two, each against the rest.
pub fn filters(class_means: &[Matrix], count: usize) -> Matrix {
    let contrasts = if class_means.len() == 2 { 1 } else { class_means.len() };
    let mut rows = Vec::new();
    for class in 0..contrasts {
        let others = class_means.iter().enumerate().filter(|(other, _)| *other != class).map(|(_, mean)| mean);
        if let Some(rest) = geometry::euclidean_mean(others) {
            rows.extend(filters_between(&class_means[class], &rest, count).row_iter().map(|row| row.into_owned()));
        }
    }
    Matrix::from_rows(&rows)
}

/// Each class's arithmetic mean of the covariance at `index` in the bank. Classes without a sample are left out.
pub fn class_means(samples: &[Sample], index: usize, n_classes: usize) -> Vec<Matrix> {
    let of_class =
        |class: usize| labelled(samples).filter(move |sample| sample.1 == class).map(|sample| &sample.0[index]);
    (0..n_classes).filter_map(|class| geometry::euclidean_mean(of_class(class))).collect()
}

/// The logarithm of the power behind each filter; `filters` has a set for each covariance.
pub fn log_powers(filters: &[Matrix], covariances: &[Matrix]) -> Vector {
    let of_band =
        |(filters, covariance)| geometry::congruence(filters, covariance).map_diagonal(|power| power.max(1e-100).ln());
    classify::concatenate(filters.iter().zip(covariances).map(of_band))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CspModel {
    /// A set for each covariance of the bank.
    pub filters: Vec<Matrix>,
    pub classifier: Linear,
}

impl CspModel {
    /// These filters, with a discriminant fitted behind them.
    pub fn with_lda(filters: Vec<Matrix>, samples: &[Sample], n_classes: usize) -> Self {
        let examples: Vec<Example> = labelled(samples)
            .map(|(covariances, class)| Example::new(log_powers(&filters, covariances), class))
            .collect();
        Self { classifier: lda::fit(&examples, n_classes), filters }
    }
}

impl Model for CspModel {
    const KIND: &'static str = "csp/1";

    fn classify(&mut self, covariances: &[Matrix]) -> Vec<f64> {
        self.classifier.probabilities(&log_powers(&self.filters, covariances))
    }
}

/// Pools the donors' samples with the user's.
#[derive(Clone)]
pub struct CspLda {
    setup: Setup,
    donors: Rc<[Sample]>,
}

impl CspLda {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        let front = Front::chosen(Bank::broad(&problem.setup), problem, Alignment::Euclidean)?;
        let donors = front.donors_samples(problem, job)?.concat().into();
        Ok(CovarianceLearner::new(front, Self { setup: problem.setup.clone(), donors }))
    }
}

impl Rule for CspLda {
    type Model = CspModel;

    fn fit(&self, samples: &[Sample]) -> Result<CspModel> {
        let (pooled, n_classes) = ([&self.donors, samples].concat(), self.setup.classes.len());
        classify::require_each_class(&self.setup, labelled(&pooled).map(|sample| sample.1), 1)?;
        Ok(CspModel::with_lda(vec![filters(&class_means(&pooled, 0, n_classes), N_FILTERS)], &pooled, n_classes))
    }
}
