//! Labelled trials as a profile holds them. Alone, they are a donor pack.

use attune_signal::Trial;
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

const PACK_VERSION: u16 = 1;
/// A channel's largest sample in a trial: 14 bits, which postcard writes in two bytes.
const FULL_SCALE: f32 = 8191.0;

#[derive(Serialize, Deserialize)]
pub struct StoredTrials {
    pub task: String,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub trial_s: f64,
    pub simulated: bool,
    pub visits: Vec<Vec<StoredTrial>>,
}

impl StoredTrials {
    pub fn to_pack(&self) -> Vec<u8> {
        envelope::seal_value(Kind::DonorPack, PACK_VERSION, self)
    }

    pub fn from_pack(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        envelope::open(bytes, Kind::DonorPack, PACK_VERSION)?.value()
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredTrial {
    onset_s: f64,
    class: usize,
    /// For each channel, what one count stands for.
    steps_uv: Vec<f32>,
    /// Channel by channel.
    counts: Vec<i16>,
}

impl StoredTrial {
    pub fn new(trial: &Trial, class: usize) -> Self {
        let (mut steps_uv, mut counts) = (Vec::new(), Vec::with_capacity(trial.samples_uv.len()));
        for row in trial.samples_uv.rows() {
            let step_uv = row.fold(0.0, |largest: f32, sample| largest.max(sample.abs())) / FULL_SCALE;
            counts.extend(row.iter().map(|sample| (sample / step_uv).round() as i16));
            steps_uv.push(step_uv);
        }
        Self { onset_s: trial.onset_s, class, steps_uv, counts }
    }

    /// The trial and its class, if they fit.
    pub fn restore(&self, n_classes: usize, shape @ (n_channels, len): (usize, usize)) -> Option<(Trial, usize)> {
        let fits = self.class < n_classes
            && self.steps_uv.len() == n_channels
            && self.steps_uv.iter().all(|step_uv| (step_uv * FULL_SCALE).is_finite())
            && n_channels.checked_mul(len) == Some(self.counts.len());
        let sample = |(row, column): (usize, usize)| f32::from(self.counts[row * len + column]) * self.steps_uv[row];
        fits.then(|| (Trial { samples_uv: Array2::from_shape_fn(shape, sample), onset_s: self.onset_s }, self.class))
    }
}
