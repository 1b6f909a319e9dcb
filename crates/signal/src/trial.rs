//! A span of filtered signal, and what can be wrong with it.

use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use crate::Task;

/// Below this a channel holds rounding error, not signal, even if its file was in volts.
pub const FLAT_UV: f32 = 1e-9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// Channels x samples, in the band and at the rate of its [`Task`]. Always finite.
    pub samples_uv: Array2<f32>,
    /// From the start of its stream.
    pub onset_s: f64,
}

/// Why a trial is better repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Artefact {
    /// No channel carries a signal.
    Flat,
    /// Far larger than the trials before it: a movement, a clenched jaw, a tug on a wire.
    Burst,
}

impl Trial {
    pub fn is_flat(&self) -> bool {
        self.samples_uv.iter().all(|sample| sample.abs() < FLAT_UV)
    }

    /// Cut to `len` samples, or continued by its own mirror image, which keeps its spectrum and adds no step.
    pub fn mirrored_to(&self, len: usize) -> Self {
        let own = 0..self.samples_uv.ncols();
        let columns: Vec<usize> = own.clone().chain(own.rev()).cycle().take(len).collect();
        let samples_uv = self.samples_uv.select(Axis(1), &columns).as_standard_layout().into_owned();
        Self { samples_uv, onset_s: self.onset_s }
    }

    /// The root mean square of each channel.
    pub fn amplitudes_uv(&self) -> Vec<f32> {
        let root_mean_square = |row: ndarray::ArrayView1<f32>| (row.dot(&row) / row.len().max(1) as f32).sqrt();
        self.samples_uv.axis_iter(Axis(0)).map(root_mean_square).collect()
    }
}

/// Judges each trial against the earlier ones, so it needs neither a unit nor later signal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ArtefactScreen {
    burst_ratio: f32,
    recent: Vec<Vec<f32>>,
}

impl ArtefactScreen {
    const REMEMBERED: usize = 31;
    const NEEDED: usize = 3;

    pub fn new(task: Task) -> Self {
        Self { burst_ratio: task.burst_ratio(), recent: Vec::new() }
    }

    pub fn judge(&mut self, trial: &Trial) -> Option<Artefact> {
        if trial.is_flat() {
            return Some(Artefact::Flat);
        }
        let amplitudes = trial.amplitudes_uv();
        let is_burst = |(channel, &amplitude): (usize, &f32)| {
            // Beyond that ratio to the median is beyond it to more than half, which needs no sorting.
            let is_dwarfed = |earlier: &&Vec<f32>| amplitude > self.burst_ratio * earlier[channel].max(FLAT_UV);
            self.recent.iter().filter(is_dwarfed).count() > self.recent.len() / 2
        };
        let burst = self.recent.len() >= Self::NEEDED && amplitudes.iter().enumerate().any(is_burst);
        if self.recent.len() == Self::REMEMBERED {
            self.recent.remove(0);
        }
        self.recent.push(amplitudes);
        burst.then_some(Artefact::Burst)
    }
}
