//! One model of the response for all targets, so that a trial of any flicker says something of every other.
//!
//! It takes trials of any length, and so can say how sure it is while a flicker is still going.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix};
use attune_signal::order::median;
use attune_signal::{Trial, classes};
use serde::{Deserialize, Serialize};

use super::prewhiten::{ORDER, Prewhitener};
use super::response::{Expected, Watched, turned};
use super::{SAMPLE_S, Stimuli, harmonics_hz, log_mean_exp, waves};
use crate::classify::softmax;
use crate::{Decoder, Job, Learner, Problem, Result};

/// The power of each harmonic beside the first's.
const HARMONICS: [f64; 4] = [1.0, 0.5, 0.25, 0.12];
/// Before any trial: the first's power over the noise's, in a second and in every direction. The least that is believed.
const USUAL_POWER: f64 = 0.5;
const LEAST_POWER: f64 = 0.05;
/// What that counts as, in seconds of the user's trials, and the share of it that the other harmonics replace.
const PRIOR_S: f64 = 20.0;
const OTHER_HARMONICS: f64 = 0.5;
/// The response needs this long to arrive and to settle.
const SETTLING_S: f64 = 0.25;
/// The latencies that are considered, and the mean and deviation of those expected.
const LATENCIES_MS: std::ops::RangeInclusive<u32> = 60..=240;
const LATENCY_STEP_MS: usize = 10;
const USUAL_LATENCY_S: (f64, f64) = (0.13, 0.04);
/// Attention waxes and wanes.
const GAINS: [f64; 3] = [0.5, 1.0, 1.6];
/// The model is surer of itself than it should be.
const TEMPERING: f64 = 0.8;
/// The background's level is read here.
const BACKGROUND_HZ: [f64; 12] = [6.6, 9.3, 11.4, 13.7, 16.3, 18.6, 22.7, 25.4, 28.3, 31.5, 35.3, 40.7];
/// What a white background counts as at each line, in trials. Alpha is too narrow for the prewhitening alone.
const WHITE_TRIALS: f64 = 20.0;
const MEMORY_TRIALS: f64 = 100.0;
/// Its own choices count for nothing up to this probability, and fully at certainty.
const CONFIDENT: f64 = 0.6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Target {
    /// Its place among the frequencies.
    at: usize,
    phase: f64,
}

/// One multiple of every frequency.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Harmonic {
    lines_hz: Vec<f64>,
    watched: Vec<Watched>,
    /// For each line, the sum of `u uᵀ` while no flicker that reaches it was watched, and the number of such trials.
    unwatched: Vec<(Matrix, f64)>,
}

/// A trial's lines: for each harmonic, for each frequency.
struct Lines {
    raw: Vec<Vec<Matrix>>,
    /// Against each line's own background.
    whitened: Vec<Vec<Matrix>>,
    duration_s: f64,
}

/// What changes only with learning, and so is worked out between flickers.
#[derive(Debug)]
struct Outlook {
    expected: Vec<Expected>,
    whiteners: Whiteners,
}

/// For each harmonic and line, what makes its own background white.
type Whiteners = Vec<Vec<Matrix>>;

/// Both learner and decoder, since it learns from every trial in the same way.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SharedResponse {
    stimuli: Stimuli,
    phase_locked: bool,
    /// For each class; `None` is rest.
    targets: Vec<Option<Target>>,
    prewhitener: Prewhitener,
    harmonics: Vec<Harmonic>,
    #[serde(skip)]
    outlook: Option<Rc<Outlook>>,
}

impl SharedResponse {
    pub fn prepare(problem: &Problem) -> Result<Self> {
        let stimuli = Stimuli::new(&problem.setup)?;
        let mut frequencies_hz: Vec<f64> = stimuli.flickers().map(|(_, hz)| hz).collect();
        frequencies_hz.sort_by(f64::total_cmp);
        frequencies_hz.dedup();
        let target = |class: &String| {
            let at = frequencies_hz.iter().position(|&hz| Some(hz) == classes::frequency_hz(class))?;
            Some(Target { at, phase: classes::phase(class) })
        };
        let n = stimuli.channels.len();
        let harmonic = |index: usize| {
            let lines_hz: Vec<f64> =
                frequencies_hz.iter().filter_map(|&hz| harmonics_hz(hz, index + 1).nth(index)).collect();
            let (watched, unwatched) = lines_hz.iter().map(|_| (Watched::new(n), (Matrix::zeros(n, n), 0.0))).unzip();
            (!lines_hz.is_empty()).then_some(Harmonic { lines_hz, watched, unwatched })
        };
        Ok(Self {
            phase_locked: problem.options.get_or("phase-locked", super::names_phases(&problem.setup))?,
            targets: problem.setup.classes.iter().map(target).collect(),
            prewhitener: Prewhitener::new(n),
            harmonics: (0..HARMONICS.len()).filter_map(harmonic).collect(),
            outlook: None,
            stimuli,
        })
    }

    /// Ready to decode, after these trials and their classes.
    pub fn taught<'a>(mut self, trials: impl Iterator<Item = (&'a Trial, usize)>) -> Self {
        trials.for_each(|(trial, class)| self.add(trial, Some(class)));
        Self { outlook: Some(self.look_ahead()), ..self }
    }

    fn observe(&mut self, trial: &Trial) -> Lines {
        let signal = self.prewhitener.whitened(&self.stimuli.signal(trial));
        match &self.outlook {
            Some(outlook) => self.lines(signal, &outlook.whiteners),
            None => self.lines(signal, &self.whiteners()),
        }
    }

    fn whiteners(&self) -> Whiteners {
        let n = self.stimuli.channels.len();
        let of_line = |(sum, n_trials): &(Matrix, f64)| {
            geometry::inverse_sqrt(&((sum + Matrix::identity(n, n) * WHITE_TRIALS) / (n_trials + WHITE_TRIALS)))
        };
        self.harmonics.iter().map(|harmonic| harmonic.unwatched.iter().map(of_line).collect()).collect()
    }

    fn look_ahead(&self) -> Rc<Outlook> {
        Rc::new(Outlook { expected: self.expect(), whiteners: self.whiteners() })
    }

    /// Of a trial that has been prewhitened.
    fn lines(&self, mut signal: Matrix, whiteners: &Whiteners) -> Lines {
        let start = ((SETTLING_S / SAMPLE_S) as usize).min((signal.ncols() + ORDER) / 3).max(ORDER);
        signal = signal.columns(start - ORDER, signal.ncols() + ORDER - start).into_owned();
        let (n, len) = signal.shape();
        let parts_at = |frequencies_hz: &[f64]| &signal * waves(frequencies_hz, start + len).rows(start, len);
        let background = parts_at(&BACKGROUND_HZ);
        let level =
            median((0..BACKGROUND_HZ.len()).map(|at| background.columns(2 * at, 2).norm_squared())).unwrap_or(0.0);
        let unit = (n as f64 / level.max(1e-30)).sqrt();

        let (mut raw, mut whitened) = (Vec::new(), Vec::new());
        for (harmonic, whiteners) in self.harmonics.iter().zip(whiteners) {
            let parts = parts_at(&harmonic.lines_hz) * unit;
            let line = |at: usize| Matrix::from_fn(n, 2, |row, part| parts[(row, 2 * at + part)] * [1.0, -1.0][part]);
            let lines: Vec<Matrix> = (0..harmonic.lines_hz.len()).map(line).collect();
            whitened.push(whiteners.iter().zip(&lines).map(|(whitener, line)| whitener * line).collect());
            raw.push(lines);
        }
        Lines { raw, whitened, duration_s: len as f64 * SAMPLE_S }
    }

    fn expect(&self) -> Vec<Expected> {
        let n = self.stimuli.channels.len();
        let sum = |harmonic: &Harmonic| harmonic.watched.iter().fold(Matrix::zeros(n, n), |sum, one| sum + &one.excess);
        let seconds = |harmonic: &Harmonic| harmonic.watched.iter().map(|one| one.duration_s).sum::<f64>();
        let all = self.harmonics.iter().map(sum).fold(Matrix::zeros(n, n), |all, sum| all + sum);
        let all_s: f64 = self.harmonics.iter().zip(HARMONICS).map(|(harmonic, share)| share * seconds(harmonic)).sum();
        let usual = Matrix::identity(n, n) * USUAL_POWER + all * (OTHER_HARMONICS / (all_s + PRIOR_S / 4.0));
        let of_any_phase = |(harmonic, share): (&Harmonic, f64)| {
            let covariance = (sum(harmonic) + &usual * (share * PRIOR_S)) / (seconds(harmonic) + PRIOR_S);
            Expected::of_any_phase(&covariance, share * LEAST_POWER, harmonic.lines_hz.len())
        };
        let loose: Vec<Expected> = self.harmonics.iter().zip(HARMONICS).map(of_any_phase).collect();
        if !self.phase_locked || all_s == 0.0 {
            return loose;
        }
        let with_latency = |latency_s: f64| {
            let locked = (loose.iter().zip(&self.harmonics).zip(1..)).map(|((loose, harmonic), order)| {
                loose.locked(&harmonic.watched, &harmonic.lines_hz, order, latency_s)
            });
            let (expected, log_likelihoods): (Vec<Expected>, Vec<f64>) = locked.unzip();
            let prior = -0.5 * ((latency_s - USUAL_LATENCY_S.0) / USUAL_LATENCY_S.1).powi(2);
            (expected, prior + log_likelihoods.iter().sum::<f64>())
        };
        let latencies_s = LATENCIES_MS.step_by(LATENCY_STEP_MS).map(|ms| f64::from(ms) / 1000.0);
        let (each, scores): (Vec<Vec<Expected>>, Vec<f64>) = latencies_s.map(with_latency).unzip();
        let chances = softmax(&scores);
        let blended = |index: usize| Expected::blend(&Vec::from_iter(each.iter().map(|all| &all[index])), &chances);
        (0..loose.len()).map(blended).collect()
    }

    /// For each class, the logarithm of how much likelier the lines are than at rest.
    fn scores(&self, lines: &Lines, expected: &[Expected]) -> Vec<f64> {
        let score = |Target { at, phase }: Target| {
            let mut ratios = GAINS.map(|_| 0.0);
            for ((expected, lines_of_harmonic), order) in expected.iter().zip(&lines.whitened).zip(1..) {
                let Some(line) = lines_of_harmonic.get(at) else { continue };
                let line = turned(&(&expected.directions * line), -f64::from(order) * phase);
                for (ratio, gain) in ratios.iter_mut().zip(GAINS) {
                    *ratio += expected.log_ratio(at, &line, lines.duration_s, gain);
                }
            }
            TEMPERING * log_mean_exp(&ratios)
        };
        self.targets.iter().map(|target| target.map_or(0.0, score)).collect()
    }

    fn learn(&mut self, lines: &Lines, class: usize, weight: f64) {
        /// A response spills this far into other lines.
        const SPILL_HZ: f64 = 0.7;
        let (target, watched_hz) = (self.targets[class], self.stimuli.frequencies_hz[class]);
        let is_reached =
            |line_hz: f64| watched_hz.is_some_and(|hz| (line_hz - (line_hz / hz).round() * hz).abs() < SPILL_HZ);
        for (index, harmonic) in self.harmonics.iter_mut().enumerate() {
            if let Some(Target { at, phase }) = target.filter(|target| target.at < harmonic.watched.len()) {
                harmonic.watched[at].discount_to(MEMORY_TRIALS);
                let line = turned(&lines.whitened[index][at], -((index + 1) as f64) * phase);
                harmonic.watched[at].add(&line, lines.duration_s, weight);
            }
            let all = harmonic.unwatched.iter_mut().zip(&lines.raw[index]).zip(&harmonic.lines_hz);
            for (((sum, n_trials), line), _) in all.filter(|(_, line_hz)| !is_reached(**line_hz)) {
                let kept = (MEMORY_TRIALS / *n_trials).min(1.0);
                sum.gemm(weight, line, &line.transpose(), kept);
                *n_trials = *n_trials * kept + weight;
            }
        }
        self.outlook = None;
    }

    /// Rest is always one of the possibilities, and is the last where it is no class.
    fn judge(&mut self, trial: &Trial) -> Vec<f64> {
        let outlook = self.outlook.clone().unwrap_or_else(|| self.look_ahead());
        self.outlook = Some(outlook.clone());
        let lines = self.observe(trial);
        let mut scores = self.scores(&lines, &outlook.expected);
        scores.extend(self.targets.iter().all(Option::is_some).then_some(0.0));
        let beliefs = softmax(&scores);
        if let Some(class) = (0..self.targets.len()).find(|&class| beliefs[class] > CONFIDENT) {
            self.learn(&lines, class, (beliefs[class] - CONFIDENT) / (1.0 - CONFIDENT));
        }
        scores
    }
}

impl Decoder for SharedResponse {
    const KIND: &'static str = "shared-response/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        softmax(&self.judge(trial)[..self.targets.len()])
    }

    fn early_evidence(&self, start: &Trial) -> Option<Vec<f64>> {
        let is_long_enough = start.samples_uv.ncols() >= 4 * ORDER;
        let signal = is_long_enough.then(|| self.prewhitener.clone().whitened(&self.stimuli.signal(start)))?;
        let outlook = self.outlook.clone().unwrap_or_else(|| self.look_ahead());
        Some(self.scores(&self.lines(signal, &outlook.whiteners), &outlook.expected))
    }

    fn confirm(&mut self, start: &Trial, class: usize) {
        if start.samples_uv.ncols() >= 4 * ORDER {
            self.add(start, Some(class));
            self.outlook = Some(self.look_ahead());
        }
    }

    fn start_visit(&mut self) {
        self.prewhitener.start_visit();
    }
}

impl Learner for SharedResponse {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        match class {
            Some(class) => {
                let lines = self.observe(trial);
                self.learn(&lines, class, 1.0);
            }
            None => drop(self.judge(trial)),
        }
    }

    fn start_visit(&mut self) {
        Decoder::start_visit(self);
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(Self { outlook: Some(self.look_ahead()), ..self.clone() })
    }
}
