//! Causal IIR filters as cascades of second-order sections.

use std::f64::consts::PI;
use std::ops::{Add, Mul, Sub};

use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// One section in transposed direct form II, with `a0` = 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct Section<T = f64> {
    b: [T; 3],
    a: [T; 2],
    state: [T; 2],
}

/// A sample of one signal, or of several side by side.
pub(crate) trait Lanes: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}

impl<T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Lanes for T {}

impl<T> Section<T> {
    #[inline(always)]
    fn step(&mut self, x: T) -> T
    where
        T: Lanes,
    {
        let y = self.b[0] * x + self.state[0];
        self.state = [self.b[1] * x + self.state[1] - self.a[0] * y, self.b[2] * x - self.a[1] * y];
        y
    }
}

impl Section {
    fn new(b: [f64; 3], a: [f64; 2]) -> Self {
        Self { b, a, state: [0.0; 2] }
    }

    fn response(&self, radians: f64) -> Complex64 {
        let z = Complex64::from_polar(1.0, -radians);
        (self.b[0] + z * (self.b[1] + z * self.b[2])) / (1.0 + z * (self.a[0] + z * self.a[1]))
    }
}

/// The filter of one channel, with its memory. The default passes everything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Filter {
    sections: Vec<Section>,
}

impl Filter {
    /// A Butterworth band-pass, as SciPy's `butter(order, (low, high), "bandpass")`.
    ///
    /// Edges that the rate cannot carry are lowered until it can.
    pub fn band_pass(order: usize, low_hz: f64, high_hz: f64, rate_hz: f64) -> Self {
        let high_hz = high_hz.min(0.47 * rate_hz);
        let low_hz = if low_hz < high_hz { low_hz } else { 0.9 * high_hz };
        let (low, high) = ((PI * low_hz / rate_hz).tan(), (PI * high_hz / rate_hz).tan());
        let digital = |s: Complex64| (1.0 + s) / (1.0 - s);
        let mut pole_pairs = Vec::new();
        for k in 0..order.div_ceil(2) {
            let angle = PI * (2 * k + order + 1) as f64 / (2 * order) as f64;
            let half = Complex64::from_polar((high - low) / 2.0, angle);
            let spread = (half * half - low * high).sqrt();
            let (first, second) = (digital(half + spread), digital(half - spread));
            if 2 * k + 1 == order {
                pole_pairs.push((first, second));
            } else {
                pole_pairs.extend([(first, first.conj()), (second, second.conj())]);
            }
        }
        let centre = 2.0 * (low * high).sqrt().atan();
        let sections = pole_pairs.into_iter().map(|(p, q)| {
            let a = [-(p + q).re, (p * q).re];
            let gain = 1.0 / Section::new([1.0, 0.0, -1.0], a).response(centre).norm();
            Section::new([gain, 0.0, -gain], a)
        });
        Self { sections: sections.collect() }
    }

    /// A notch, as SciPy's `iirnotch`. It passes everything where the rate cannot carry `centre_hz`.
    pub fn notch(centre_hz: f64, quality: f64, rate_hz: f64) -> Self {
        if centre_hz >= 0.49 * rate_hz {
            return Self::default();
        }
        let centre = 2.0 * PI * centre_hz / rate_hz;
        let gain = 1.0 / (1.0 + (centre / quality / 2.0).tan());
        let middle = -2.0 * gain * centre.cos();
        Self { sections: vec![Section::new([gain, middle, gain], [middle, 2.0 * gain - 1.0])] }
    }

    /// This filter followed by `next`.
    pub fn then(mut self, next: Self) -> Self {
        self.sections.extend(next.sections);
        self
    }

    /// Sets the memory as if `level` had always been the input, so that an electrode's offset does not ring.
    pub fn settle(&mut self, mut level: f64) {
        for section in &mut self.sections {
            let output = level * section.b.iter().sum::<f64>() / (1.0 + section.a[0] + section.a[1]);
            section.state = [output - section.b[0] * level, section.b[2] * level - section.a[1] * output];
            level = output;
        }
    }

    #[inline]
    pub fn step(&mut self, sample: f64) -> f64 {
        self.sections.iter_mut().fold(sample, |x, section| section.step(x))
    }

    /// Each row of `samples` (channels x samples) through its own copy of this filter.
    pub fn applied_to(&self, samples: ndarray::ArrayView2<f32>) -> ndarray::Array2<f32> {
        let mut filtered = samples.as_standard_layout().into_owned();
        for mut row in filtered.rows_mut() {
            let mut filter = self.clone();
            row.iter_mut().for_each(|sample| *sample = filter.step(f64::from(*sample)) as f32);
        }
        filtered
    }

    /// The factor by which a sine of this frequency is scaled.
    pub fn gain(&self, frequency_hz: f64, rate_hz: f64) -> f64 {
        self.sections.iter().map(|section| section.response(2.0 * PI * frequency_hz / rate_hz).norm()).product()
    }
}

/// A [`Filter`] on several channels at once. Each pass over the samples holds `DEPTH` sections in registers.
#[derive(Clone, Debug)]
pub(crate) struct WideFilter<T, const DEPTH: usize>(Vec<[Section<T>; DEPTH]>);

impl<T: Lanes, const DEPTH: usize> WideFilter<T, DEPTH> {
    /// `in_every_lane` turns a coefficient into a `T`.
    pub fn new(filter: &Filter, in_every_lane: impl Fn(f64) -> T + Copy) -> Self {
        let pass = |sections: &[Section]| {
            std::array::from_fn(|at| {
                let Section { b, a, state } = *sections.get(at).unwrap_or(&Section::new([1.0, 0.0, 0.0], [0.0; 2]));
                Section { b: b.map(in_every_lane), a: a.map(in_every_lane), state: state.map(in_every_lane) }
            })
        };
        Self(filter.sections.chunks(DEPTH).map(pass).collect())
    }

    /// Filters the next samples in place.
    pub fn run(&mut self, frames: &mut [T]) {
        for pass in &mut self.0 {
            let mut sections = *pass;
            for frame in &mut *frames {
                *frame = sections.iter_mut().fold(*frame, |x, section| section.step(x));
            }
            *pass = sections;
        }
    }
}
