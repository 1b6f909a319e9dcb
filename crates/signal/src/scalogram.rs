//! Signal as an image: exponential moving standardisation, and the magnitude of Morlet wavelets.

use std::f64::consts::TAU;

use ndarray::{Array2, ArrayView2, Axis};
use serde::{Deserialize, Serialize};

/// Takes each channel's running mean away, and divides by its running deviation (Schirrmeister et al., 2017).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Standardiser {
    /// The weight that a sample loses with each later one.
    factor: f64,
    /// The summed weight of the samples so far.
    weight: f64,
    /// The mean and the variance of each channel.
    moments: Vec<(f64, f64)>,
}

impl Standardiser {
    const SMALLEST_DEVIATION: f64 = 1e-4;

    pub fn new(n_channels: usize, factor: f64) -> Self {
        Self { factor, weight: 0.0, moments: vec![(0.0, 0.0); n_channels] }
    }

    /// The next stretch of the signal, as channels x samples.
    pub fn next(&mut self, samples: ArrayView2<f32>) -> Array2<f32> {
        let mut standardised = samples.to_owned();
        for mut instant in standardised.axis_iter_mut(Axis(1)) {
            self.weight = 1.0 + (1.0 - self.factor) * self.weight;
            let share = self.weight.recip();
            for (value, (mean, variance)) in instant.iter_mut().zip(&mut self.moments) {
                *mean += share * (f64::from(*value) - *mean);
                let centred = f64::from(*value) - *mean;
                *variance += share * (centred * centred - *variance);
                *value = (centred / variance.sqrt().max(Self::SMALLEST_DEVIATION)) as f32;
            }
        }
        standardised
    }

    /// Makes all that came before count as no more than this many samples.
    pub fn discount_to(&mut self, samples: f64) {
        self.weight = self.weight.min(samples);
    }
}

/// A complex Morlet wavelet, scaled and cut off as in MNE.
#[derive(Clone, Debug)]
pub struct Morlet {
    cosine: Vec<f32>,
    sine: Vec<f32>,
}

impl Morlet {
    pub fn new(frequency_hz: f64, cycles: f64, rate_hz: f64) -> Self {
        let deviation_s = cycles / (TAU * frequency_hz);
        let reach = (5.0 * deviation_s * rate_hz).ceil() as i32 - 1;
        let times_s = (-reach..=reach).map(|sample| f64::from(sample) / rate_hz);
        let envelope = |time_s: f64| (-0.5 * (time_s / deviation_s).powi(2)).exp();
        let norm = (0.5 * times_s.clone().map(|time_s| envelope(time_s).powi(2)).sum::<f64>()).sqrt();
        let part = |wave: fn(f64) -> f64| {
            times_s.clone().map(|time_s| (envelope(time_s) * wave(TAU * frequency_hz * time_s) / norm) as f32).collect()
        };
        Self { cosine: part(f64::cos), sine: part(f64::sin) }
    }

    /// The squared magnitude of the transform at one sample, with zeros beyond the signal's ends.
    pub fn power_at(&self, signal: &[f32], sample: usize) -> f32 {
        let reach = self.cosine.len() / 2;
        let (skipped, start) = (reach.saturating_sub(sample), sample.saturating_sub(reach));
        let len = (self.cosine.len() - skipped).min(signal.len() - start);
        let signal = ndarray::aview1(&signal[start..][..len]);
        [&self.cosine, &self.sine]
            .map(|part| ndarray::aview1(&part[skipped..][..len]).dot(&signal).powi(2))
            .iter()
            .sum()
    }
}

/// Channels x pixels: for each wavelet in turn, the root mean square of its transform in `steps` equal spans of time.
pub fn scalogram(samples: ArrayView2<f32>, wavelets: &[Morlet], steps: usize) -> Array2<f32> {
    // The magnitude changes slowly, so a few samples stand for each span.
    const LOOKS: usize = 4;
    let (rows, len) = (samples.rows().into_iter().map(|row| row.to_vec()).collect::<Vec<_>>(), samples.ncols());
    Array2::from_shape_fn((rows.len(), wavelets.len() * steps), |(channel, pixel)| {
        let sample = |look: usize| (2 * (pixel % steps * LOOKS + look) + 1) * len / (2 * steps * LOOKS);
        let power: f32 = (0..LOOKS).map(|look| wavelets[pixel / steps].power_at(&rows[channel], sample(look))).sum();
        (power / LOOKS as f32).sqrt()
    })
}
