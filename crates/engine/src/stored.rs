//! Setups and trials as profiles and donor packs hold them. Released files depend on every field here.

use attune_calibrate::{Setup, Visit};
use attune_signal::{Task, Trial};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, TrialSet};

/// A channel's largest sample in a trial: 14 bits, which postcard writes in two bytes.
const FULL_SCALE: f32 = 8191.0;

#[derive(Serialize, Deserialize)]
struct StoredTrial {
    onset_s: f64,
    class: usize,
    /// For each channel, what one count stands for.
    steps_uv: Vec<f32>,
    /// Channel by channel.
    counts: Vec<i16>,
}

#[derive(Serialize, Deserialize)]
pub struct StoredTrials {
    task: String,
    classes: Vec<String>,
    channels: Vec<String>,
    trial_s: f64,
    simulated: bool,
    visits: Vec<Vec<StoredTrial>>,
}

impl StoredTrial {
    fn new(trial: &Trial, class: usize) -> Self {
        let (mut steps_uv, mut counts) = (Vec::new(), Vec::with_capacity(trial.samples_uv.len()));
        for row in trial.samples_uv.rows() {
            let step_uv = row.fold(0.0, |largest: f32, sample| largest.max(sample.abs())) / FULL_SCALE;
            counts.extend(row.iter().map(|sample| (sample / step_uv).round() as i16));
            steps_uv.push(step_uv);
        }
        Self { onset_s: trial.onset_s, class, steps_uv, counts }
    }

    fn restore(&self, setup: &Setup) -> Option<(Trial, usize)> {
        let shape @ (n_channels, len) = (setup.channels.len(), setup.trial_len());
        let fits = self.class < setup.classes.len()
            && self.steps_uv.len() == n_channels
            && self.steps_uv.iter().all(|step_uv| (step_uv * FULL_SCALE).is_finite())
            && n_channels.checked_mul(len) == Some(self.counts.len());
        let sample = |(row, column): (usize, usize)| f32::from(self.counts[row * len + column]) * self.steps_uv[row];
        fits.then(|| (Trial { samples_uv: Array2::from_shape_fn(shape, sample), onset_s: self.onset_s }, self.class))
    }
}

impl StoredTrials {
    pub fn new(setup: &Setup, visits: &[Visit], simulated: bool) -> Self {
        let store = |visit: &Visit| visit.labelled().map(|(trial, class)| StoredTrial::new(trial, class)).collect();
        Self {
            task: setup.task.name().to_owned(),
            classes: setup.classes.clone(),
            channels: setup.channels.clone(),
            trial_s: setup.trial_s,
            simulated,
            visits: visits.iter().map(store).collect(),
        }
    }

    pub fn restore(self) -> Result<TrialSet> {
        let task: Task = self.task.parse().map_err(Error::Input)?;
        let setup = Setup { task, classes: self.classes, channels: self.channels, trial_s: self.trial_s };
        let restore = |trials: &Vec<StoredTrial>| {
            let (trials, classes) = trials.iter().map(|trial| trial.restore(&setup)).collect::<Option<_>>()?;
            Some(Visit { trials, classes })
        };
        let visits = self.visits.iter().map(restore).collect::<Option<_>>();
        let visits = visits
            .ok_or_else(|| Error::Input("Its trials do not fit its channels and classes. Use another copy.".into()))?;
        Ok(TrialSet { setup, visits, simulated: self.simulated })
    }
}
