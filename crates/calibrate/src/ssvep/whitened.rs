//! The likelihood that each flicker's lines hold a response, once the noise beside them is whitened.
//!
//! A response is a Gaussian of unknown phase, whose spatial covariance starts from the donors and is learnt
//! from the user's trials, labelled or not. Rest is the class with no response at all.

use attune_signal::Trial;
use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize};

use super::fourier::{self, Line};
use super::{Stimuli, harmonics_hz, log_mean_exp};
use crate::classify::softmax;
use crate::{Decoder, Job, Learner, Problem, Result, Visit};

/// With no donor: the response's power over the noise's in every direction, for each harmonic.
const USUAL_POWERS: [f64; 3] = [1.5, 0.5, 0.1];
const DONOR_SHARE: f64 = 0.5;
/// What the expected response counts as, in the user's trials.
const PRIOR_TRIALS: f64 = 15.0;
/// What a trial of one flicker says about the response to another.
const SHARED: f64 = 0.5;
/// Attention waxes and wanes, so a response is taken to be any of these multiples of its usual power.
const STRENGTHS: [f64; 3] = [0.25, 1.0, 3.0];
/// The model is surer of itself than it should be.
const TEMPERING: f64 = 0.7;
const MEMORY_TRIALS: f64 = 100.0;

/// What is known of the response at one harmonic of one flicker.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Harmonic {
    line: Line,
    /// The covariance that is expected of the whitened line while its flicker is watched.
    expected: Matrix,
    /// Over the trials in which it was: the sum of `u uᵀ`, and the sum of `u`.
    scatter: Matrix,
    sum: Matrix,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Flicker {
    class: usize,
    harmonics: Vec<Harmonic>,
    n_trials: f64,
}

/// Both learner and decoder, since it learns from every trial in the same way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Whitened {
    stimuli: Stimuli,
    phase_locked: bool,
    flickers: Vec<Flicker>,
}

impl Whitened {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let stimuli = Stimuli::new(&problem.setup)?;
        let n = stimuli.channels.len();
        let harmonic = |(hz, power): (f64, f64)| Harmonic {
            line: Line::new(hz, n),
            expected: Matrix::identity(n, n) * (1.0 + power),
            scatter: Matrix::zeros(n, n),
            sum: Matrix::zeros(n, 2),
        };
        let flicker = |(class, hz): (usize, f64)| Flicker {
            class,
            harmonics: harmonics_hz(hz, USUAL_POWERS.len()).zip(USUAL_POWERS).map(harmonic).collect(),
            n_trials: 0.0,
        };
        let flickers = stimuli.flickers().map(flicker).collect();
        let mut decoder = Self { stimuli, phase_locked: problem.options.get_or("phase-locked", false)?, flickers };
        let mut donors = Vec::new();
        let of_visit = |visit: &Visit| {
            let mut taught = decoder.clone();
            visit.labelled().for_each(|(trial, class)| taught.add(trial, Some(class)));
            taught
        };
        for (done, donor) in problem.donors.iter().enumerate() {
            job.step("Averaging the donors' responses", done, problem.donors.len())?;
            donors.push(donor.statistic(&("lines", &decoder), |visits| Vec::from_iter(visits.iter().map(of_visit))));
        }
        for (index, flicker) in decoder.flickers.iter_mut().enumerate() {
            for (order, harmonic) in flicker.harmonics.iter_mut().enumerate() {
                let seen = donors
                    .iter()
                    .flat_map(|visits| visits.iter())
                    .map(|donor| donor.pooled_scatter(index, order))
                    .filter(|(_, trials)| *trials > 0.0);
                if let Some(mean) = geometry::euclidean_mean(seen.map(|(scatter, trials)| scatter / trials)) {
                    harmonic.expected = &harmonic.expected * (1.0 - DONOR_SHARE) + mean * DONOR_SHARE;
                }
            }
        }
        Ok(decoder)
    }

    /// The scatter of one harmonic of a flicker, with a share of the other flickers', and the trials it stands for.
    fn pooled_scatter(&self, index: usize, order: usize) -> (Matrix, f64) {
        let n = self.stimuli.channels.len();
        let (mut scatter, mut trials) = (Matrix::zeros(n, n), 0.0);
        for (other, flicker) in self.flickers.iter().enumerate() {
            if let Some(harmonic) = flicker.harmonics.get(order) {
                let weight = if other == index { 1.0 } else { SHARED };
                scatter += &harmonic.scatter * weight;
                trials += flicker.n_trials * weight;
            }
        }
        (scatter, trials)
    }

    /// For each flicker, each of its whitened lines.
    fn observe(&mut self, trial: &Trial) -> Vec<Vec<Matrix>> {
        let signal = fourier::faded(self.stimuli.signal(trial));
        let lines = |flicker: &mut Flicker| {
            flicker.harmonics.iter_mut().map(|harmonic| harmonic.line.whitened(&signal)).collect()
        };
        self.flickers.iter_mut().map(lines).collect()
    }

    /// The logarithm of how much likelier the lines are while this flicker is watched than at rest.
    fn log_ratio(&self, index: usize, lines: &[Matrix]) -> f64 {
        let flicker = &self.flickers[index];
        let (mut any_phase, mut same_phase) = (STRENGTHS.map(|_| 0.0), 0.0);
        for (order, (harmonic, line)) in flicker.harmonics.iter().zip(lines).enumerate() {
            let (scatter, trials) = self.pooled_scatter(index, order);
            let (totals, directions) =
                geometry::eigen(&((scatter + &harmonic.expected * PRIOR_TRIALS) / (trials + PRIOR_TRIALS)));
            for (total, direction) in totals.iter().zip(directions.column_iter()) {
                let (power, part) = ((total - 1.0).max(0.0), direction.tr_mul(line));
                for (ratio, strength) in any_phase.iter_mut().zip(STRENGTHS) {
                    *ratio +=
                        part.norm_squared() * (1.0 - (1.0 + strength * power).recip()) - (strength * power).ln_1p();
                }
                // With a fixed phase the earlier trials predict the line itself, the better the more they are.
                let doubt = power / (1.0 + flicker.n_trials * power);
                let miss = &part - direction.tr_mul(&harmonic.sum) * doubt;
                same_phase += part.norm_squared() - miss.norm_squared() / (1.0 + doubt) - doubt.ln_1p();
            }
        }
        let any_phase = log_mean_exp(&any_phase);
        if self.phase_locked { log_mean_exp(&[any_phase, same_phase]) } else { any_phase }
    }

    /// `beliefs` has the probability of each class.
    fn learn(&mut self, lines: &[Vec<Matrix>], beliefs: &[f64]) {
        for (flicker, lines) in self.flickers.iter_mut().zip(lines) {
            let belief = beliefs[flicker.class];
            let kept = (MEMORY_TRIALS / flicker.n_trials).min(1.0);
            flicker.n_trials = flicker.n_trials * kept + belief;
            for (harmonic, line) in flicker.harmonics.iter_mut().zip(lines) {
                harmonic.scatter.gemm(belief, line, &line.transpose(), kept);
                harmonic.sum = &harmonic.sum * kept + line * belief;
            }
        }
    }
}

impl Decoder for Whitened {
    const KIND: &'static str = "whitened-lines/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let lines = self.observe(trial);
        let mut scores = vec![0.0; self.stimuli.frequencies_hz.len()];
        for (index, flicker) in self.flickers.iter().enumerate() {
            scores[flicker.class] = TEMPERING * self.log_ratio(index, &lines[index]);
        }
        let probabilities = softmax(&scores);
        self.learn(&lines, &probabilities);
        probabilities
    }

    fn start_visit(&mut self) {
        self.flickers
            .iter_mut()
            .flat_map(|flicker| &mut flicker.harmonics)
            .for_each(|harmonic| harmonic.line.start_visit());
    }
}

impl Learner for Whitened {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        match class {
            Some(class) => {
                let lines = self.observe(trial);
                let certain: Vec<f64> =
                    (0..self.stimuli.frequencies_hz.len()).map(|other| f64::from(other == class)).collect();
                self.learn(&lines, &certain);
            }
            None => drop(self.decode(trial)),
        }
    }

    fn start_visit(&mut self) {
        Decoder::start_visit(self);
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(self.clone())
    }
}
