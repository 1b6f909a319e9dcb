//! Task-discriminant component analysis (Liu et al., 2021), with SAME's artificial trials (Luo et al., 2023).
//!
//! One set of filters over channels and short delays serves all flickers, which must start with their trial.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix};
use attune_signal::{Trial, covariance, random};
use serde::{Deserialize, Serialize};

use super::lagged::{self, Shift};
use super::{Band, N_SUB_BANDS, SAMPLE_S, Stimuli, harmonics_hz, sub_band_weight, trca, waves};
use crate::classify::softmax;
use crate::{Decoder, Error, Job, Learner, Problem, Result, Setup};

const N_DELAYS: usize = 5;
const N_COMPONENTS: usize = 3;
const N_HARMONICS: usize = 5;
const LATENCY_S: f64 = 0.14;
const LOADING: f64 = 1e-3;
/// The log odds of a unit of correlation in a trial of one second, and the correlation there below which rest wins.
const SHARPNESS: f64 = 40.0;
const REST_CORRELATION: f64 = 0.15;

/// The signal from the latency on, with a copy of its rows for each delay.
fn delayed(signal: &Matrix) -> Matrix {
    let (n, start) = (signal.nrows(), ((LATENCY_S / SAMPLE_S) as usize).min(signal.ncols() / 4));
    let len = signal.ncols() - start - N_DELAYS;
    let columns = signal.as_slice()[start * n..].windows((N_DELAYS + 1) * n).step_by(n).take(len);
    Matrix::from_vec((N_DELAYS + 1) * n, len, Vec::from_iter(columns).concat())
}

/// Of a [`delayed`] signal.
fn scatter(signal: &Matrix) -> Matrix {
    lagged::scatter(signal, signal.nrows() / (N_DELAYS + 1), Shift::SampleLater)
}

/// The scatter of a trial's departure from a mean, [`delayed`] and [`extended`].
fn scatter_of_departure(departure: &Matrix, basis: &Matrix) -> Matrix {
    let departure = delayed(departure);
    let part = &departure * basis;
    scatter(&departure) + &part * part.transpose()
}

/// Samples x waves: an orthonormal basis of a flicker's harmonics.
fn basis(flicker_hz: f64, len: usize) -> Matrix {
    let waves = waves(&harmonics_hz(flicker_hz, N_HARMONICS).collect::<Vec<f64>>(), len);
    &waves * geometry::inverse_sqrt(&covariance::loaded(waves.tr_mul(&waves), 1e-9))
}

/// The signal, and beside it its part along the basis, which thus counts twice.
fn extended(signal: &Matrix, basis: &Matrix) -> Matrix {
    let mut both = signal.clone().resize_horizontally(signal.ncols() + basis.ncols(), 0.0);
    both.columns_mut(signal.ncols(), basis.ncols()).copy_from(&(signal * basis));
    both
}

#[derive(Clone)]
pub struct Tdca {
    setup: Setup,
    stimuli: Stimuli,
    seed: u64,
    uses_same: bool,
    fewest_trials: usize,
    /// For each class, the number of its trials and their mean in each sub-band.
    own: Vec<Rc<(usize, Vec<Matrix>)>>,
    /// In each sub-band, the scatter of the trials about those means. As a running sum, a fit does not slow with them.
    within: Vec<Matrix>,
}

impl Tdca {
    /// It has no decoder until it has `fewest_trials` of each flicker.
    pub fn prepare(problem: &Problem, fewest_trials: usize) -> Result<Self> {
        let (stimuli, uses_same) = (Stimuli::new(&problem.setup)?, problem.options.get_or("same", true)?);
        let size = (N_DELAYS + 1) * stimuli.channels.len();
        Ok(Self {
            own: vec![Rc::default(); problem.setup.classes.len()],
            within: vec![Matrix::zeros(size, size); N_SUB_BANDS],
            setup: problem.setup.clone(),
            stimuli,
            seed: problem.seed,
            uses_same,
            fewest_trials,
        })
    }

    fn fit_band(&self, band: usize, random: &mut random::Random) -> Option<Band> {
        let (mut within, mut means) = (self.within[band].clone(), Vec::new());
        for (class, hz) in self.stimuli.flickers() {
            let (count, real) = (self.own[class].0, self.own[class].1.get(band)?);
            let artificial = if self.uses_same { trca::same(real, hz, random) } else { Vec::new() };
            let mean = artificial.iter().fold(real * count as f64, |sum, trial| sum + trial)
                / (count + artificial.len()) as f64;
            let basis = basis(hz, delayed(&mean).ncols());
            within += scatter_of_departure(&(real - &mean), &basis) * count as f64;
            means.push((delayed(&mean), basis));
        }
        let centre = geometry::euclidean_mean(means.iter().map(|(mean, _)| mean))?;
        let mut between = Matrix::zeros(within.nrows(), within.nrows());
        for (mean, basis) in &means {
            let part = mean * basis;
            between += scatter(&(mean - &centre)) + &part * part.transpose();
        }
        // One trial of each class, and no artificial ones, leave nothing within them.
        let noise = covariance::loaded(within + &between * LOADING, LOADING);
        let filters = geometry::generalised_eigen(&between, &noise).1.columns(0, N_COMPONENTS).transpose();
        let templates = means.iter().map(|(mean, basis)| extended(&(&filters * mean), basis)).collect();
        Some(Band { filters, templates })
    }
}

impl Learner for Tdca {
    type Decoder = TdcaDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        let Some((class, hz)) = self.stimuli.flickers().find(|flicker| Some(flicker.0) == class) else { return };
        let (bands, (count, means)) = (self.stimuli.sub_bands(trial), Rc::make_mut(&mut self.own[class]));
        *count += 1;
        if means.is_empty() {
            *means = bands;
            return;
        }
        // Welford's update.
        let (basis, share) = (basis(hz, delayed(&means[0]).ncols()), 1.0 / *count as f64);
        for ((mean, within), band) in means.iter_mut().zip(&mut self.within).zip(bands) {
            let departure = band - &*mean;
            *within += scatter_of_departure(&departure, &basis) * (1.0 - share);
            *mean += departure * share;
        }
    }

    async fn fit(&self, _: &Job) -> Result<TdcaDecoder> {
        let count = |class: usize| self.own[class].0;
        let rarest = self.stimuli.flickers().map(|(class, _)| class).min_by_key(|&class| count(class)).unwrap_or(0);
        let mut random = random::seeded(self.seed);
        let bands = (count(rarest) >= self.fewest_trials)
            .then(|| (0..N_SUB_BANDS).map(|band| self.fit_band(band, &mut random)).collect::<Option<_>>());
        let bands = bands.flatten().ok_or_else(|| {
            let (fewest, class) = (self.fewest_trials, &self.setup.classes[rarest]);
            Error::TooFewTrials(format!("tdca needs at least {fewest} of the user's trials of '{class}'"))
        })?;
        Ok(TdcaDecoder { stimuli: self.stimuli.clone(), trial_s: self.setup.trial_s, bands })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TdcaDecoder {
    stimuli: Stimuli,
    trial_s: f64,
    bands: Vec<Band>,
}

impl Decoder for TdcaDecoder {
    const KIND: &'static str = "tdca/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signals = self.stimuli.sub_bands(trial);
        let filtered: Vec<Matrix> =
            self.bands.iter().zip(&signals).map(|(band, signal)| &band.filters * delayed(signal)).collect();
        let total_weight: f64 = (0..self.bands.len()).map(sub_band_weight).sum();
        let mut scores = vec![SHARPNESS * REST_CORRELATION; self.stimuli.frequencies_hz.len()];
        for (index, (class, hz)) in self.stimuli.flickers().enumerate() {
            let basis = basis(hz, filtered[0].ncols());
            let correlation = |(at, band): (usize, &Band)| {
                let (signal, template) = (extended(&filtered[at], &basis), &band.templates[index]);
                sub_band_weight(at) * signal.dot(template) / (signal.norm() * template.norm()).max(1e-30)
            };
            let mean = self.bands.iter().enumerate().map(correlation).sum::<f64>() / total_weight;
            scores[class] = SHARPNESS * self.trial_s.sqrt() * mean;
        }
        softmax(&scores)
    }
}
