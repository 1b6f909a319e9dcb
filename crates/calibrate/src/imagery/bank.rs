//! A trial's covariances in several frequency bands and time windows.

use std::ops::Range;

use attune_signal::filter::Filter;
use attune_signal::geometry::Matrix;
use attune_signal::{Trial, bands, covariance};
use ndarray::Array1;
use serde::{Deserialize, Serialize};

use super::shared::{Recent, recall};
use crate::Setup;

/// Imagery takes about this long to begin after its cue, and the band filters to settle.
pub const REACTION_S: f64 = 0.5;
/// The share of each channel's power added to it, which keeps a covariance invertible however few its samples.
const LOADING: f64 = 0.01;

thread_local! {
    static LATEST: Recent<(Bank, Vec<Array1<f32>>)> = Recent::default();
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bank {
    channels: Vec<usize>,
    bands: Vec<Filter>,
    windows: Vec<Range<usize>>,
}

impl Bank {
    /// `n_windows` equal windows from the reaction to the trial's end, on every channel.
    pub fn new(setup: &Setup, bands_hz: &[(f64, f64)], n_windows: usize) -> Self {
        let len = setup.trial_len();
        let start = ((REACTION_S * setup.rate_hz()) as usize).min(len / 4);
        let edge = |window: usize| start + (len - start) * window / n_windows;
        Self {
            channels: (0..setup.channels.len()).collect(),
            bands: bands_hz.iter().map(|&(low, high)| Filter::band_pass(2, low, high, setup.rate_hz())).collect(),
            windows: (0..n_windows).map(|window| edge(window)..edge(window + 1)).collect(),
        }
    }

    /// The classic single covariance over the mu and beta rhythms.
    pub fn broad(setup: &Setup) -> Self {
        Self::new(setup, &[(8.0, 30.0)], 1)
    }

    pub fn on_channels(self, channels: Vec<usize>) -> Self {
        Self { channels, ..self }
    }

    pub fn channels(&self) -> &[usize] {
        &self.channels
    }

    pub fn n_covariances(&self) -> usize {
        self.bands.len() * self.windows.len()
    }

    /// Band by band, and within a band window by window.
    pub fn covariances(&self, trial: &Trial) -> Vec<Matrix> {
        let rows = || self.channels.iter().map(|&channel| trial.samples_uv.row(channel));
        let is_for_this = |(bank, kept): &(Self, Vec<Array1<f32>>)| bank == self && rows().eq(kept);
        let make = || ((self.clone(), rows().map(|row| row.to_owned()).collect()), self.within(trial, &self.windows));
        recall(&LATEST, 1, is_for_this, make)
    }

    /// As many, each from the time before the reaction to the cue.
    pub(crate) fn rest_covariances(&self, trial: &Trial) -> Vec<Matrix> {
        let before = self.windows.first().map_or(0..0, |first| 0..first.start.max(2).min(first.end));
        let of_band = self.within(trial, std::slice::from_ref(&before)).into_iter();
        of_band.flat_map(|covariance| vec![covariance; self.windows.len()]).collect()
    }

    fn within(&self, trial: &Trial, windows: &[Range<usize>]) -> Vec<Matrix> {
        let covariances = bands::covariances(trial.samples_uv.view(), &self.channels, &self.bands, windows);
        covariances.into_iter().map(|covariance| covariance::loaded(covariance, LOADING)).collect()
    }
}
