//! Ensemble task-related component analysis (Nakanishi et al., 2018), for flickers that start with their trial.
//!
//! It needs several trials a class. SAME (Luo et al., 2023) makes more from the user's, and least-squares
//! transformation (Chiang et al., 2021) maps the donors' onto them, whatever channels the donors share.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix};
use attune_signal::random::{self, Random};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use super::{Band, Stimuli, harmonics_hz, sub_band_weight, waves};
use crate::classify::softmax;
use crate::{Decoder, Error, Job, Learner, Problem, Result, Setup};

const N_HARMONICS: usize = 5;
const N_ARTIFICIAL: usize = 4;
/// The noise added to an artificial trial, as a share of its amplitude.
const ARTIFICIAL_NOISE: f64 = 0.05;
const MOST_DONOR_TRIALS: usize = 12;
/// Independent values per second in a filtered trial, which turn a correlation into standard deviations.
const FREEDOM_HZ: f64 = 40.0;
/// Below this many deviations from chance, rest wins.
const REST_DEVIATIONS: f64 = 2.5;

/// The mixture of the rows of `source` that is closest to `template`, row by row.
pub fn least_squares_transform(source: &Matrix, template: &Matrix) -> Matrix {
    let inverse = geometry::power(&covariance::loaded(source * source.transpose(), 1e-9), -1.0);
    template * source.transpose() * inverse * source
}

/// Artificial trials: the part of `template` that is the flicker and its harmonics, plus a little noise.
pub fn same(template: &Matrix, flicker_hz: f64, random: &mut Random) -> Vec<Matrix> {
    let references = waves(&harmonics_hz(flicker_hz, N_HARMONICS).collect::<Vec<f64>>(), template.ncols()).transpose();
    let source = least_squares_transform(&references, template);
    let spreads = source.column_variance().map(|variance| ARTIFICIAL_NOISE * variance.sqrt());
    let mut noise = || Matrix::from_fn(source.nrows(), source.ncols(), |row, _| spreads[row] * random::normal(random));
    (0..N_ARTIFICIAL).map(|_| &source + noise()).collect()
}

/// One row: the filter behind which `trials` (each channels x samples) are most alike.
pub fn filter(trials: &[Matrix]) -> Option<Matrix> {
    let mean = geometry::euclidean_mean(trials)?;
    let total = geometry::euclidean_mean(trials.iter().map(|trial| trial * trial.transpose()))?;
    let (_, vectors) = geometry::generalised_eigen(&(&mean * mean.transpose()), &covariance::loaded(total, 1e-6));
    Some(vectors.columns(0, 1).transpose())
}

/// A trial's class and its sub-bands.
type Banded = (usize, Vec<Matrix>);

#[derive(Clone)]
pub struct Trca {
    setup: Setup,
    stimuli: Stimuli,
    seed: u64,
    donors: Rc<[Banded]>,
    own: Vec<Rc<Banded>>,
}

impl Trca {
    pub fn prepare(problem: &Problem) -> Result<Self> {
        let stimuli = Stimuli::new(&problem.setup)?;
        let mut donors = Vec::new();
        for (class, _) in stimuli.flickers() {
            let share = MOST_DONOR_TRIALS.div_ceil(problem.donors.len().max(1));
            for donor in &problem.donors {
                let trials = donor.visits.iter().flat_map(|visit| visit.labelled()).filter(|trial| trial.1 == class);
                donors.extend(trials.take(share).map(|(trial, _)| (class, stimuli.sub_bands(trial))));
            }
        }
        Ok(Self { setup: problem.setup.clone(), stimuli, seed: problem.seed, donors: donors.into(), own: Vec::new() })
    }

    fn fit_band(&self, band: usize, random: &mut Random) -> Result<Band> {
        let (mut filters, mut templates) = (Vec::new(), Vec::new());
        for (class, hz) in self.stimuli.flickers() {
            let too_few =
                || Error::TooFewTrials(format!("trca needs a trial of '{}' from the user", self.setup.classes[class]));
            let mut trials: Vec<Matrix> =
                self.own.iter().filter(|own| own.0 == class).map(|own| own.1[band].clone()).collect();
            let artificial = same(&geometry::euclidean_mean(&trials).ok_or_else(too_few)?, hz, random);
            trials.extend(artificial);
            let own = geometry::euclidean_mean(&trials).ok_or_else(too_few)?;
            let donors = self.donors.iter().filter(|donor| donor.0 == class);
            trials.extend(donors.map(|donor| least_squares_transform(&donor.1[band], &own)));
            filters.push(filter(&trials).ok_or_else(too_few)?.row(0).into_owned());
            templates.extend(geometry::euclidean_mean(&trials));
        }
        let filters = Matrix::from_rows(&filters);
        Ok(Band { templates: templates.iter().map(|template| &filters * template).collect(), filters })
    }
}

impl Learner for Trca {
    type Decoder = TrcaDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.own.extend(class.map(|class| Rc::new((class, self.stimuli.sub_bands(trial)))));
    }

    async fn fit(&self, _: &Job) -> Result<TrcaDecoder> {
        let mut random = random::seeded(self.seed);
        let bands = (0..super::N_SUB_BANDS).map(|band| self.fit_band(band, &mut random)).collect::<Result<_>>()?;
        Ok(TrcaDecoder { stimuli: self.stimuli.clone(), trial_s: self.setup.trial_s, bands })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrcaDecoder {
    stimuli: Stimuli,
    trial_s: f64,
    bands: Vec<Band>,
}

impl Decoder for TrcaDecoder {
    const KIND: &'static str = "trca/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let total_weight: f64 = (0..self.bands.len()).map(sub_band_weight).sum();
        let mut correlations = vec![0.0; self.stimuli.flickers().count()];
        for (index, (band, signal)) in self.bands.iter().zip(self.stimuli.sub_bands(trial)).enumerate() {
            let filtered = &band.filters * signal;
            for (sum, template) in correlations.iter_mut().zip(&band.templates) {
                let correlation = filtered.dot(template) / (filtered.norm() * template.norm()).max(1e-30);
                *sum += correlation * sub_band_weight(index) / total_weight;
            }
        }
        let mut scores = vec![REST_DEVIATIONS.powi(2) / 2.0; self.stimuli.frequencies_hz.len()];
        for ((class, _), correlation) in self.stimuli.flickers().zip(correlations) {
            scores[class] = correlation * correlation.abs() * FREEDOM_HZ * self.trial_s / 2.0;
        }
        softmax(&scores)
    }
}
