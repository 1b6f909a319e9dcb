//! Power spectra by Welch's method.

use std::f64::consts::TAU;

use rustfft::algorithm::Radix4;
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftDirection};
use serde::{Deserialize, Serialize};

/// One-sided power density, from 0 Hz to half the rate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spectrum {
    pub step_hz: f64,
    pub density_uv2_per_hz: Vec<f64>,
}

impl Spectrum {
    /// (frequency in Hz, density) of the bins from `low_hz` to `high_hz`.
    pub fn band(&self, low_hz: f64, high_hz: f64) -> impl Iterator<Item = (f64, f64)> {
        let bins =
            self.density_uv2_per_hz.iter().enumerate().map(|(bin, &density)| (bin as f64 * self.step_hz, density));
        bins.filter(move |(frequency_hz, _)| (low_hz..=high_hz).contains(frequency_hz))
    }

    /// The root mean square of the signal within a band.
    pub fn amplitude_uv(&self, low_hz: f64, high_hz: f64) -> f64 {
        (self.band(low_hz, high_hz).map(|(_, density)| density).sum::<f64>() * self.step_hz).sqrt()
    }

    /// The spectra must share their bins.
    pub fn mean(spectra: &[&Self]) -> Option<Self> {
        let first = spectra.first()?;
        let mean =
            |bin: usize| spectra.iter().map(|one| one.density_uv2_per_hz[bin]).sum::<f64>() / spectra.len() as f64;
        Some(Self {
            step_hz: first.step_hz,
            density_uv2_per_hz: (0..first.density_uv2_per_hz.len()).map(mean).collect(),
        })
    }

    /// Bin by bin, which a blink or one bad channel does not move. The spectra must share their bins.
    pub fn median<'a>(spectra: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let spectra: Vec<&Self> = spectra.into_iter().collect();
        let first = spectra.first()?;
        let middle = |bin: usize| {
            let mut values: Vec<f64> = spectra.iter().map(|spectrum| spectrum.density_uv2_per_hz[bin]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
        };
        Some(Self {
            step_hz: first.step_hz,
            density_uv2_per_hz: (0..first.density_uv2_per_hz.len()).map(middle).collect(),
        })
    }
}

/// Averages Hann-windowed segments that overlap by half, each less its straight-line trend.
pub struct Welch {
    rate_hz: f64,
    window: Vec<f64>,
    // One algorithm rather than the planner, which would bring all the others into the page.
    fft: Radix4<f32>,
}

impl Welch {
    pub fn new(rate_hz: f64, segment_s: f64) -> Self {
        let len = ((rate_hz * segment_s).round() as usize).max(4);
        let window = (0..len).map(|at| 0.5 - 0.5 * (TAU * at as f64 / len as f64).cos()).collect();
        Self { rate_hz, window, fft: Radix4::new(len.next_power_of_two(), FftDirection::Forward) }
    }

    pub fn segment_len(&self) -> usize {
        self.window.len()
    }

    /// Segments with a value that is not a number are left out. None if that leaves none.
    pub fn spectrum(&self, samples_uv: &[f32]) -> Option<Spectrum> {
        let fft_len = self.window.len().next_power_of_two();
        let (mut power, mut n_segments) = (vec![0.0; fft_len / 2 + 1], 0);
        let segments = samples_uv.windows(self.window.len()).step_by(self.window.len() / 2);
        for segment in segments.filter(|segment| segment.iter().all(|value| value.is_finite())) {
            let windowed = detrended(segment).zip(&self.window).map(|(value, weight)| (value * weight) as f32);
            let mut bins: Vec<Complex32> = windowed.map(Complex32::from).collect();
            bins.resize(fft_len, Complex32::ZERO);
            self.fft.process(&mut bins);
            power.iter_mut().zip(&bins).for_each(|(sum, bin)| *sum += f64::from(bin.norm_sqr()));
            n_segments += 1;
        }
        let scale =
            f64::from(n_segments) * self.rate_hz * self.window.iter().map(|weight| weight * weight).sum::<f64>();
        for (bin, density) in power.iter_mut().enumerate() {
            *density *= if bin == 0 || bin == fft_len / 2 { 1.0 } else { 2.0 } / scale;
        }
        (n_segments > 0).then(|| Spectrum { step_hz: self.rate_hz / fft_len as f64, density_uv2_per_hz: power })
    }
}

fn detrended(segment: &[f32]) -> impl Iterator<Item = f64> {
    let n = segment.len() as f64;
    let centred =
        move || segment.iter().enumerate().map(move |(at, &value)| (at as f64 - (n - 1.0) / 2.0, f64::from(value)));
    let mean = centred().map(|(_, value)| value).sum::<f64>() / n;
    let slope = centred().map(|(at, value)| at * value).sum::<f64>() * 12.0 / (n * (n * n - 1.0));
    centred().map(move |(at, value)| value - mean - slope * at)
}
