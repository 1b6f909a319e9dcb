//! From a trial to the image that both networks read.

use std::cell::OnceCell;

use attune_calibrate::{Setup, Visit, channels};
use attune_signal::scalogram::{Morlet, Standardiser, scalogram};
use attune_signal::{Task, Trial};
use ndarray::Axis;
use serde::{Deserialize, Serialize};

use crate::batches::Examples;
use crate::input::Signal;
use crate::methods::preset::Preset;

const CYCLES: f64 = 7.0;
/// Added before the logarithm, so that near-silence does not dominate the image.
const FLOOR: f32 = 0.3;
/// At the start of a sitting, the last one's level counts as this much signal.
const CARRIED_S: f64 = 20.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scalograms {
    pub channels: Vec<usize>,
    pub frequencies_hz: Vec<f64>,
    pub steps: usize,
    standardiser: Standardiser,
    is_logarithmic: bool,
    #[serde(skip)]
    wavelets: OnceCell<Vec<Morlet>>,
}

impl Scalograms {
    pub fn new(setup: &Setup, preset: &Preset) -> Self {
        let channels = channels::nearest(&setup.channels, &["C3", "Cz", "C4"], preset.pick(super::STYLE_CHANNELS, 22));
        Self::on_channels(setup, preset, channels)
    }

    pub fn on_channels(setup: &Setup, preset: &Preset, channels: Vec<usize>) -> Self {
        let ((low_hz, high_hz), rows, steps): ((f64, f64), usize, usize) =
            preset.pick(((8.0, 28.0), 16, 16), (setup.task.band_hz(), 24, 32));
        // The usual memory of 4 s takes much of a trial's desynchronisation for a change of level.
        let memory_s = preset.pick(60.0, 4.0);
        Self {
            frequencies_hz: (0..rows)
                .map(|row| low_hz * (high_hz / low_hz).powf(row as f64 / (rows - 1) as f64))
                .collect(),
            steps,
            standardiser: Standardiser::new(channels.len(), (memory_s * setup.rate_hz()).recip()),
            is_logarithmic: !preset.is_paper,
            channels,
            wavelets: OnceCell::new(),
        }
    }

    pub fn image(&self) -> [usize; 2] {
        [self.frequencies_hz.len(), self.steps]
    }

    /// Channels x pixels.
    pub fn next(&mut self, trial: &Trial) -> Signal {
        let standardised = self.standardiser.next(trial.samples_uv.select(Axis(0), &self.channels).view());
        let wavelet = |&frequency_hz: &f64| Morlet::new(frequency_hz, CYCLES, Task::MotorImagery.rate_hz());
        let wavelets = self.wavelets.get_or_init(|| self.frequencies_hz.iter().map(wavelet).collect());
        let image = scalogram(standardised.view(), wavelets, self.steps);
        if self.is_logarithmic { image.mapv_into(|magnitude| (magnitude + FLOOR).ln()) } else { image }
    }

    pub fn start_visit(&mut self) {
        self.standardiser.discount_to(CARRIED_S * Task::MotorImagery.rate_hz());
    }

    /// Someone else's visits, standardised as they came.
    pub fn examples(&self, visits: &[Visit]) -> Examples {
        let (mut scalograms, mut examples) = (self.clone(), Examples::default());
        for visit in visits {
            scalograms.start_visit();
            examples.signals.extend(visit.trials.iter().map(|trial| scalograms.next(trial)));
            examples.classes.extend(&visit.classes);
        }
        examples
    }
}
