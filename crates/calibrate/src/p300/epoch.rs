//! A trial as the P300 decoders see it: few samples, each channel on its own scale, artefacts clipped.

use attune_signal::geometry::Matrix;
use attune_signal::{FLAT_UV, Trial};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Setup, channels};

const SITES: [&str; 8] = ["Fz", "Cz", "Pz", "P3", "P4", "PO7", "Oz", "PO8"];
const MOST_CHANNELS: usize = 12;
/// Trial samples averaged into one: 32 a second hold all of the response.
pub(super) const BLOCK: usize = 2;
/// The time from one sample of an epoch to the next.
pub(super) const STEP_S: f64 = BLOCK as f64 / 64.0;
const SPAN_S: std::ops::RangeInclusive<f64> = 0.3..=0.8;
const CLIP_AT_TYPICAL: f64 = 4.0;
const MEMORY_TRIALS: f64 = 600.0;
const CARRIED_TRIALS: f64 = 30.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Epocher {
    channels: Vec<usize>,
    len: usize,
    /// For each channel, the running mean of its log amplitude, which an artefact hardly moves, and its weight.
    log_levels: Vec<(f64, f64)>,
}

impl Epocher {
    pub fn new(setup: &Setup) -> Result<Self> {
        if setup.trial_s < *SPAN_S.start() {
            let (found_s, needed_s) = (setup.trial_s, SPAN_S.start());
            return Err(Error::Unsuitable(format!(
                "a P300 needs trials of {needed_s} s or more, and these last {found_s} s"
            )));
        }
        let channels = channels::nearest(&setup.channels, &SITES, MOST_CHANNELS);
        let len = setup.trial_len().min((SPAN_S.end() * setup.rate_hz()) as usize) / BLOCK;
        Ok(Self { log_levels: vec![(0.0, 0.0); channels.len()], channels, len })
    }

    /// The setup's channels that are used.
    pub fn channels(&self) -> &[usize] {
        &self.channels
    }

    /// Channels x samples of an epoch.
    pub fn shape(&self) -> (usize, usize) {
        (self.channels.len(), self.len)
    }

    /// Channels x samples of a signal at the trials' rate, averaged in blocks and not scaled.
    pub(crate) fn decimated(&self, sample: impl Fn(usize, usize) -> f64) -> Matrix {
        let block = |row: usize, column: usize| {
            (0..BLOCK).map(|at| sample(self.channels[row], column * BLOCK + at)).sum::<f64>()
        };
        Matrix::from_fn(self.channels.len(), self.len, block) / BLOCK as f64
    }

    /// The time of each of an epoch's samples.
    pub fn times_s(&self) -> impl Iterator<Item = f64> {
        (0..self.len).map(|column| ((column * BLOCK) as f64 + 0.5) / attune_signal::Task::P300.rate_hz())
    }

    /// Takes the trial into the channels' scales, and returns it in units of them.
    pub fn epoch(&mut self, trial: &Trial) -> Matrix {
        let mut epoch = self.decimated(|channel, at| f64::from(trial.samples_uv[(channel, at)]));
        for (mut row, (log_level, weight)) in epoch.row_iter_mut().zip(&mut self.log_levels) {
            let amplitude = row.norm() / (self.len as f64).sqrt();
            if amplitude < f64::from(FLAT_UV) {
                row.fill(0.0);
                continue;
            }
            *weight = (*weight + 1.0).min(MEMORY_TRIALS);
            *log_level += (amplitude.ln() - *log_level) / *weight;
            let level = log_level.exp();
            row.apply(|sample| *sample = (*sample / level).clamp(-CLIP_AT_TYPICAL, CLIP_AT_TYPICAL));
        }
        epoch
    }

    pub fn start_visit(&mut self) {
        self.log_levels.iter_mut().for_each(|(_, weight)| *weight = weight.min(CARRIED_TRIALS));
    }
}

/// The epoch with each channel that is noisier than is typical turned halfway down, as one loose electrode needs.
pub(crate) fn tempered(mut epoch: Matrix) -> Matrix {
    let len = epoch.ncols() as f64;
    for mut row in epoch.row_iter_mut() {
        row /= (row.norm_squared() / len).max(1.0).powf(0.25);
    }
    epoch
}

/// How much an epoch counts: less where it is noisier than is typical.
pub fn reliability(epoch: &Matrix) -> f64 {
    (epoch.len() as f64 / epoch.norm_squared()).min(1.0)
}
