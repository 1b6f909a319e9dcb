//! What a generating network learns of a trial. A few dozen trials cannot teach it thousands of raw samples.
//!
//! A P300 is its waveform. A rhythm is the log power of each channel and band, and takes its phases from a real trial.

use attune_calibrate::Visit;
use attune_signal::{Response, Task};

use super::Samples;
use super::fourier::Spectra;

const BAND_HZ: f64 = 2.0;
/// In deviations; a network's stray output must not become a burst.
const MOST_DEPARTURE: f32 = 4.0;
const LEAST_POWER: f32 = 1e-30;

/// Codes have mean 0 and variance 1 over the real trials.
pub struct Coder {
    task: Task,
    means: Vec<f32>,
    spreads: Vec<f32>,
}

impl Coder {
    /// Also the code of each real trial, of which there must be one.
    pub fn new(task: Task, real: &Visit) -> (Self, Vec<Vec<f32>>) {
        let describe = |samples: &Samples| match task.response() {
            Response::Evoked => samples.iter().copied().collect(),
            _ => Spectra::new(samples, task, BAND_HZ).powers().iter().map(|power| (power + LEAST_POWER).ln()).collect(),
        };
        let mut codes: Vec<Vec<f32>> = real.trials.iter().map(|trial| describe(&trial.samples_uv)).collect();
        let (mut means, mut spreads, n) = (Vec::new(), Vec::new(), codes.len() as f32);
        for at in 0..codes[0].len() {
            let mean = codes.iter().map(|code| code[at]).sum::<f32>() / n;
            let spread = (codes.iter().map(|code| (code[at] - mean).powi(2)).sum::<f32>() / n).sqrt();
            codes.iter_mut().for_each(|code| code[at] = if spread > 0.0 { (code[at] - mean) / spread } else { 0.0 });
            means.push(mean);
            spreads.push(spread);
        }
        (Self { task, means, spreads }, codes)
    }

    /// The trial with this code; `carrier` gives what the code leaves open.
    pub fn samples(&self, code: &[f32], carrier: &Samples) -> Samples {
        let value = |at: usize| self.means[at] + self.spreads[at] * code[at].clamp(-MOST_DEPARTURE, MOST_DEPARTURE);
        if self.task.response() == Response::Evoked {
            return Samples::from_shape_fn(carrier.dim(), |(channel, at)| value(channel * carrier.ncols() + at));
        }
        let mut spectra = Spectra::new(carrier, self.task, BAND_HZ);
        let gain = |(at, power): (usize, &f32)| ((value(at) - (power + LEAST_POWER).ln()) / 2.0).exp();
        spectra.amplify(&spectra.powers().iter().enumerate().map(gain).collect::<Vec<f32>>());
        spectra.samples()
    }
}
