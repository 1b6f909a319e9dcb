//! A trial as frequency bands that can be swapped or scaled.

use attune_signal::Task;
use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};

use super::Samples;

pub(crate) struct Spectra {
    /// Channel by channel.
    bins: Vec<Complex32>,
    /// For each of a channel's bins. All that lies above the task's range joins the last band.
    bands: Vec<usize>,
    shape: (usize, usize),
}

impl Spectra {
    pub fn new(samples: &Samples, task: Task, band_hz: f64) -> Self {
        let len = samples.ncols().next_power_of_two();
        let padded = |at: usize| Complex32::from(samples.get((at / len, at % len)).copied().unwrap_or(0.0));
        let mut bins: Vec<Complex32> = (0..samples.nrows() * len).map(padded).collect();
        Radix4::new(len, FftDirection::Forward).process(&mut bins);
        let hz = |bin: usize| (bin.min(len - bin) as f64 * task.rate_hz() / len as f64).min(task.band_hz().1);
        Self { bins, bands: (0..len).map(|bin| (hz(bin) / band_hz) as usize).collect(), shape: samples.dim() }
    }

    pub(crate) fn n_bands(&self) -> usize {
        self.bands[self.bands.len() / 2] + 1
    }

    /// A bin's place among the bands of all channels.
    fn cell(&self, bin: usize) -> usize {
        bin / self.bands.len() * self.n_bands() + self.bands[bin % self.bands.len()]
    }

    pub(crate) fn copy_band(&mut self, from: &Self, band: usize) {
        for bin in (0..self.bins.len()).filter(|bin| self.bands[bin % self.bands.len()] == band) {
            self.bins[bin] = from.bins[bin];
        }
    }

    /// Channel by channel, and within a channel band by band.
    pub fn powers(&self) -> Vec<f32> {
        let mut powers = vec![0.0; self.shape.0 * self.n_bands()];
        self.bins.iter().enumerate().for_each(|(bin, value)| powers[self.cell(bin)] += value.norm_sqr());
        powers
    }

    /// Multiplies each amplitude by its gain, in the order of [`Self::powers`].
    pub(crate) fn amplify(&mut self, gains: &[f32]) {
        for bin in 0..self.bins.len() {
            let gain = gains[self.cell(bin)];
            self.bins[bin] *= gain;
        }
    }

    pub fn samples(mut self) -> Samples {
        let len = self.bands.len();
        Radix4::new(len, FftDirection::Inverse).process(&mut self.bins);
        Samples::from_shape_fn(self.shape, |(channel, at)| self.bins[channel * len + at].re / len as f32)
    }
}
