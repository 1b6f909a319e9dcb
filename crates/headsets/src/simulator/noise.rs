//! The random processes that the sources are made of. Each has unit variance at any rate.

use std::f64::consts::{PI, TAU};

use attune_signal::random::{Random, normal};
use rand::RngExt;

/// Noise with a 1/f spectrum from 0.3 to 40 Hz: one white noise through low-passes spaced evenly in log frequency.
#[derive(Clone, Debug)]
pub(crate) struct Pink {
    poles: [f64; 4],
    gains: [f64; 4],
    levels: [f64; 4],
}

impl Pink {
    pub fn new(rate_hz: f64) -> Self {
        let poles = [0.3, 1.5, 7.5, 37.5].map(|corner_hz| (-TAU * corner_hz / rate_hz).exp());
        let gains = poles.map(|pole| (1.0 - pole * pole).sqrt());
        let covariance = |a: usize, b: usize| gains[a] * gains[b] / (1.0 - poles[a] * poles[b]);
        let variance: f64 = (0..4).flat_map(|a| (0..4).map(move |b| covariance(a, b))).sum();
        Self { poles, gains: gains.map(|gain| gain / variance.sqrt()), levels: [0.0; 4] }
    }

    pub fn step(&mut self, random: &mut Random) -> f64 {
        let white = normal(random);
        for ((level, pole), gain) in self.levels.iter_mut().zip(self.poles).zip(self.gains) {
            *level = pole * *level + gain * white;
        }
        self.levels.iter().sum()
    }
}

/// Narrow-band noise, which waxes and wanes as a brain rhythm does. At 0 Hz it is a slow drift.
#[derive(Clone, Debug)]
pub(crate) struct Resonance {
    turn: (f64, f64),
    gain: f64,
    state: (f64, f64),
}

impl Resonance {
    pub fn new(centre_hz: f64, width_hz: f64, rate_hz: f64) -> Self {
        let radius = (-PI * width_hz / rate_hz).exp();
        let (sin, cos) = (TAU * centre_hz / rate_hz).sin_cos();
        // A rotation shares the variance between the state's two parts.
        let parts = if centre_hz > 0.0 { 2.0 } else { 1.0 };
        Self { turn: (radius * cos, radius * sin), gain: (parts * (1.0 - radius * radius)).sqrt(), state: (0.0, 0.0) }
    }

    pub fn step(&mut self, random: &mut Random) -> f64 {
        let ((cos, sin), (real, imaginary)) = (self.turn, self.state);
        self.state = (cos * real - sin * imaginary + self.gain * normal(random), sin * real + cos * imaginary);
        self.state.0
    }
}

#[derive(Clone, Debug)]
pub struct Blinks {
    next_s: f64,
    gain: f64,
}

impl Default for Blinks {
    fn default() -> Self {
        Self { next_s: 2.5, gain: 1.0 }
    }
}

impl Blinks {
    const LENGTH_S: f64 = 0.35;
    const PEAK_UV: f64 = 120.0;
    const FAR_SHARE: f64 = 0.5;

    pub(crate) fn on_purpose(&mut self, onset_s: f64, sign: f64) {
        (self.next_s, self.gain) = (onset_s, 2.5 * sign);
    }

    /// In microvolts at the eyes.
    pub fn at(&mut self, time_s: f64, random: &mut Random) -> f64 {
        if (time_s - self.next_s) / Self::LENGTH_S >= 1.0 {
            (self.next_s, self.gain) = (time_s + random.random_range(3.0..10.0), 1.0);
        }
        self.wave_uv(time_s)
    }

    /// A firm one is seen even far from the eyes.
    pub(crate) fn on_every_channel(&self, time_s: f64) -> f64 {
        if self.gain == 1.0 { 0.0 } else { Self::FAR_SHARE * self.wave_uv(time_s) }
    }

    fn wave_uv(&self, time_s: f64) -> f64 {
        let phase = (time_s - self.next_s) / Self::LENGTH_S;
        if (0.0..1.0).contains(&phase) { self.gain * Self::PEAK_UV * (PI * phase).sin().powi(2) } else { 0.0 }
    }
}
