//! Task-related components carried to another montage (Nakanishi et al., 2019).
//!
//! Only the waveform behind a donor's filter is kept. Each new trial then gets a filter of its own, on whatever
//! channels it has: the one that comes closest to that waveform.

use std::rc::Rc;

use attune_calibrate::classify::logistic::{self, Pull};
use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::ssvep::{Stimuli, sub_band_weight, trca};
use attune_calibrate::{Decoder, Donor, Job, Learner, Problem, Result};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use crate::Prepared;
use crate::examples::thinned;

const MOST_DONORS: usize = 8;
/// Of each donor and class.
const MOST_TRIALS: usize = 12;
/// Before any label: the log odds per unit of log fit, and how far above white noise a fit must be to beat rest.
const SHARPNESS: f64 = 3.0;
const REST_ABOVE_NOISE: f64 = 2.0;
const PULL: Pull = Pull { weights: 1.0, biases: 0.3 };

/// The waveform that repeats best over `trials` (each channels x samples), of length one.
pub fn component(trials: &[Matrix]) -> Option<Vector> {
    let waveform = trca::filter(trials)? * geometry::euclidean_mean(trials)?;
    Some(Vector::from_column_slice(waveform.as_slice()) / waveform.norm().max(1e-30))
}

/// For each of `components` (samples x any), the share of it that the best mixture of the signal's channels explains.
pub fn explained(signal: &Matrix, components: &Matrix) -> Vec<f64> {
    let whitener = geometry::inverse_sqrt(&covariance::loaded(signal * signal.transpose(), 1e-6));
    (whitener * (signal * components)).column_iter().map(|column| column.norm_squared()).collect()
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CarriedComponents {
    stimuli: Stimuli,
    /// For each sub-band, samples x components: donor by donor, and within a donor flicker by flicker.
    components: Vec<Matrix>,
    classifier: Linear,
}

impl CarriedComponents {
    /// For each flicker, the logarithm of the components' mean fit over that to white noise.
    fn features(&self, trial: &Trial, without_donor: Option<usize>) -> Vector {
        let (bands, n_flickers) = (self.stimuli.sub_bands(trial), self.classifier.weights.nrows());
        let (mut fits, mut total) = (Vector::zeros(n_flickers), 0.0);
        for (index, (signal, components)) in bands.iter().zip(&self.components).enumerate() {
            for (donor, shares) in explained(signal, components).chunks(n_flickers).enumerate() {
                let weight = sub_band_weight(index) * f64::from(Some(donor) != without_donor);
                fits += Vector::from_column_slice(shares) * weight;
                total += weight;
            }
        }
        let noise = 2.0 * bands[0].nrows() as f64 / bands[0].ncols() as f64;
        fits.map(|fit| (fit / total / noise).max(1e-3).ln())
    }
}

impl Decoder for CarriedComponents {
    const KIND: &'static str = "carried-components/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        self.classifier.probabilities(&self.features(trial, None))
    }
}

/// Labelled trials only correct each flicker's bias, and set the level of rest.
#[derive(Clone)]
struct Carrying {
    prior: Rc<CarriedComponents>,
    own: Vec<Example>,
}

impl Learner for Carrying {
    type Decoder = CarriedComponents;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        if let Some(class) = class {
            self.own.push(Example::new(self.prior.features(trial, None), class));
        }
    }

    async fn fit(&self, _: &Job) -> Result<CarriedComponents> {
        Ok(CarriedComponents {
            classifier: logistic::fit(&self.own, &self.prior.classifier, PULL),
            ..(*self.prior).clone()
        })
    }
}

fn some_trials(donor: &Donor) -> Vec<(&Trial, usize)> {
    thinned(&donor.visits.iter().flat_map(|visit| visit.labelled()).collect::<Vec<_>>(), MOST_TRIALS, |trial| trial.1)
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (stimuli, donors) = (Stimuli::new(&problem.setup)?, &problem.donors[..problem.donors.len().min(MOST_DONORS)]);
    let mut waveforms: Vec<Vec<Vector>> = Vec::new();
    for (done, donor) in donors.iter().enumerate() {
        job.step("Finding the donors' components", done, donors.len())?;
        for (class, _) in stimuli.flickers() {
            let trials = some_trials(donor).into_iter().filter(|trial| trial.1 == class);
            let banded: Vec<Vec<Matrix>> = trials.map(|(trial, _)| stimuli.sub_bands(trial)).collect();
            waveforms.resize(banded[0].len(), Vec::new());
            for (band, waveforms) in waveforms.iter_mut().enumerate() {
                waveforms.extend(component(&banded.iter().map(|bands| bands[band].clone()).collect::<Vec<Matrix>>()));
            }
        }
    }
    let mut classifier = Linear::zeros(stimuli.flickers().count(), problem.setup.classes.len());
    for (feature, (class, _)) in stimuli.flickers().enumerate() {
        (classifier.weights[(feature, class)], classifier.biases[class]) =
            (SHARPNESS, -SHARPNESS * REST_ABOVE_NOISE.ln());
    }
    let components = waveforms.iter().map(|band| Matrix::from_columns(band)).collect();
    let mut prior = CarriedComponents { stimuli, components, classifier };
    // A donor's trials fit their own components too well to stand for a stranger's.
    let mut examples = Vec::new();
    for (index, donor) in donors.iter().enumerate().filter(|_| donors.len() > 1) {
        let as_stranger = |(trial, class)| Example::new(prior.features(trial, Some(index)), class);
        examples.extend(some_trials(donor).into_iter().map(as_stranger));
    }
    prior.classifier = logistic::fit(&examples, &prior.classifier, PULL);
    Ok(Box::new(Carrying { prior: Rc::new(prior), own: Vec::new() }))
}
