//! Filter-bank canonical correlation analysis (Chen et al., 2015).

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use super::{Stimuli, harmonics_hz, sub_band_weight, waves};
use crate::classify::logistic::{self, Pull};
use crate::classify::{Example, Linear};
use crate::{Decoder, Job, Learner, Problem, Result, Visit};

const N_HARMONICS: usize = 3;
/// Before any label: the log odds per unit of log score, and how far above noise a flicker's score must be to beat rest.
const SHARPNESS: f64 = 6.0;
const REST_ABOVE_NOISE: f64 = 1.6;
const PULL: Pull = Pull { weights: 0.3, biases: 0.3 };

/// `signal` (variables x samples) with uncorrelated rows of unit length.
fn orthonormal(signal: &Matrix) -> Matrix {
    geometry::inverse_sqrt(&covariance::loaded(signal * signal.transpose(), 1e-9)) * signal
}

/// The largest squared correlation between a mixture of the rows of `a` and one of the rows of `b`.
pub fn squared_canonical_correlation(a: &Matrix, b: &Matrix) -> f64 {
    let cross = orthonormal(b) * orthonormal(a).transpose();
    geometry::eigen(&(&cross * cross.transpose())).0[0]
}

/// For each flicker, the logarithm of its score over the score that white noise would get.
pub fn features(stimuli: &Stimuli, trial: &Trial) -> Vector {
    let (bands, len) = (stimuli.sub_bands(trial), trial.samples_uv.ncols());
    let of_flicker = |(_, hz): (usize, f64)| {
        let references = waves(&harmonics_hz(hz, N_HARMONICS).collect::<Vec<f64>>(), len).transpose();
        // The largest eigenvalue of a Wishart matrix, with about half of the spectrum in the band.
        let noise =
            2.0 * ((stimuli.channels.len() as f64).sqrt() + (references.nrows() as f64).sqrt()).powi(2) / len as f64;
        let weighted = bands
            .iter()
            .enumerate()
            .map(|(index, band)| sub_band_weight(index) * squared_canonical_correlation(band, &references));
        (weighted.sum::<f64>() / (0..bands.len()).map(sub_band_weight).sum::<f64>() / noise).max(1e-3).ln()
    };
    Vector::from_vec(stimuli.flickers().map(of_flicker).collect())
}

/// The best score wins. Labelled trials, the donors' first, correct each flicker's bias and set the level of rest.
#[derive(Clone)]
pub struct Fbcca {
    prior: FbccaDecoder,
    examples: Vec<Example>,
}

impl Fbcca {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let stimuli = Stimuli::new(&problem.setup)?;
        let mut plain = Linear::zeros(stimuli.flickers().count(), stimuli.frequencies_hz.len());
        for (index, (class, _)) in stimuli.flickers().enumerate() {
            plain.weights[(index, class)] = SHARPNESS;
            plain.biases[class] = -SHARPNESS * REST_ABOVE_NOISE.ln();
        }
        let mut examples = Vec::new();
        let example = |(trial, class)| Example::new(features(&stimuli, trial), class);
        for (done, donor) in problem.donors.iter().enumerate() {
            job.step("Scoring the donors' trials", done, problem.donors.len())?;
            let scored = |_: &_| Vec::from_iter(donor.visits.iter().flat_map(Visit::labelled).map(example));
            examples.extend_from_slice(&donor.statistic(&("fbcca", &stimuli), scored));
        }
        Ok(Self {
            prior: FbccaDecoder { stimuli, classifier: logistic::fit(&examples, &plain, PULL) },
            examples: Vec::new(),
        })
    }
}

impl Learner for Fbcca {
    type Decoder = FbccaDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.examples.extend(class.map(|class| Example::new(features(&self.prior.stimuli, trial), class)));
    }

    async fn fit(&self, _: &Job) -> Result<FbccaDecoder> {
        Ok(FbccaDecoder {
            classifier: logistic::fit(&self.examples, &self.prior.classifier, PULL),
            ..self.prior.clone()
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FbccaDecoder {
    stimuli: Stimuli,
    classifier: Linear,
}

impl Decoder for FbccaDecoder {
    const KIND: &'static str = "fbcca/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        self.classifier.probabilities(&features(&self.stimuli, trial))
    }
}
