//! Makes up a channel from the others, so that a decoder that was fitted with it can do without it.

use ndarray::{Array2, Axis, s};

use crate::geometry::Matrix;
use crate::{Trial, covariance};

/// The share of each channel's power that keeps the regression from leaning on small differences.
const LOADING: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct StandIn {
    missing: Vec<usize>,
    /// Missing channels x all channels, with zeros for the missing ones.
    missing_from_all: Array2<f32>,
    /// What the others do not predict, taken from sound trials. Without it the channel would be a copy of the others,
    /// which a covariance sees as a large change.
    remainder_uv: Array2<f32>,
}

impl StandIn {
    /// `sound` holds trials of one shape, each with its class. `None` without any.
    pub fn fit(sound: &[(Trial, usize)], missing: &[usize]) -> Option<Self> {
        let n = sound.first()?.0.samples_uv.nrows();
        // Steps, so that slow waves do not decide the fit for the rhythms too.
        let steps = |trial: &Trial| &trial.samples_uv.slice(s![.., 1..]) - &trial.samples_uv.slice(s![.., ..-1]);
        let total: Matrix = sound.iter().map(|(trial, _)| covariance::sample(steps(trial).view())).sum();
        let others: Vec<usize> = (0..n).filter(|channel| !missing.contains(channel)).collect();
        let among_others = covariance::loaded(total.select_rows(&others).select_columns(&others), LOADING);
        let weights = among_others.cholesky()?.solve(&total.select_rows(&others).select_columns(missing));
        let weight = |(row, channel)| others.binary_search(&channel).map_or(0.0, |other| weights[(other, row)] as f32);
        let missing_from_all = Array2::from_shape_fn((missing.len(), n), weight);

        // One trial of each class, so that it favours none.
        let mut one_each: Vec<&(Trial, usize)> = sound.iter().collect();
        one_each.sort_by_key(|(_, class)| *class);
        one_each.dedup_by_key(|(_, class)| *class);
        let remainder = |(trial, _): &&(Trial, usize)| {
            trial.samples_uv.select(Axis(0), missing) - missing_from_all.dot(&trial.samples_uv)
        };
        let remainder_uv =
            one_each.iter().map(remainder).reduce(|sum, next| sum + next)? / (one_each.len() as f32).sqrt();
        Some(Self { missing: missing.to_vec(), missing_from_all, remainder_uv })
    }

    pub fn missing(&self) -> &[usize] {
        &self.missing
    }

    pub fn fill(&self, trial: &mut Trial) {
        let predicted = self.missing_from_all.dot(&trial.samples_uv);
        for (row, &channel) in self.missing.iter().enumerate() {
            let remainder = self.remainder_uv.row(row);
            let made_up = predicted.row(row).into_iter().zip(remainder.iter().cycle()).map(|(a, b)| a + b);
            trial.samples_uv.row_mut(channel).iter_mut().zip(made_up).for_each(|(sample, value)| *sample = value);
        }
    }
}
