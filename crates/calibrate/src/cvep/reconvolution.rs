//! One source with one response to each edge, both of them unknown.
//!
//! A key's evidence is how much likelier all the signal so far becomes if this trial followed that key's code, with the
//! source's place and its response integrated out. So one formula serves a first selection and the thousandth.

use std::cell::RefCell;
use std::rc::Rc;

use attune_signal::code::{self, Code};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::score::most_likely;
use attune_signal::{Trial, covariance};
use ndarray::Axis;
use serde::{Deserialize, Serialize};

use super::background::{self, Whitening};
use super::shapes::{self, rate_hz};
use crate::classify::{log_sum_exp, softmax};
use crate::timing::Grid;
use crate::{Decoder, Error, Job, Learner, Problem, Result, channels};

const MOST_CHANNELS: usize = 8;
/// Before any trial, the source is near Oz: how far it spreads in radians, and twice the log odds that it gets.
const SOURCE_SPREAD: f64 = 0.4;
const SOURCE_LEANING: f64 = 6.0;
/// The signal that is remembered, and that counts on another day.
const MEMORY_S: f64 = 400.0;
const CARRIED_S: f64 = 30.0;
/// With less signal than about this, the background is guessed from too little, and the evidence is turned down.
const TRUSTED_S: f64 = 5.0;
/// The background is that of about this much of the newest.
const BACKGROUND_S: f64 = 30.0;
/// The log evidence for any response at all, from which its delay is followed.
const KNOWN_EVIDENCE: f64 = 15.0;
/// In `decode`, a trial is learnt from if its class is this likely, and before there is a response to lose.
const SURE: f64 = 0.7;
/// The deviation of a trial's own delay, in samples. So one trial says less of the lasting delay than it seems to.
const JITTER: f64 = 0.5;
const TIMING_TRUST: f64 = 0.45;
const GRID: Grid = Grid { step_s: 1.0 / 120.0, reach: 18 };

/// Over the trials that were learnt from, each weighed by its noise.
#[derive(Clone, Serialize, Deserialize)]
struct Sums {
    /// Channels x shapes, and shapes x shapes.
    cross: Matrix,
    gram: Matrix,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Reconvolution {
    channels: Vec<usize>,
    /// For each class, and then for the spare ones that a keyboard needs.
    codes: Vec<Option<Code>>,
    n_classes: usize,
    basis: Matrix,
    usual_pattern: Vector,
    sums: Sums,
    /// Of the background at the source, and of the channels once that is whitened.
    autocorrelation: Vector,
    covariance: Matrix,
    seen_s: f64,
    /// What each code evokes by each shape, for as long as has been needed. Clones share it.
    #[serde(skip)]
    designs: Rc<RefCell<Vec<Matrix>>>,
}

/// A trial, and what it says of the noise.
struct Heard {
    len: usize,
    autocorrelation: Vector,
    whitening: Whitening,
    covariance: Matrix,
    whitener: Matrix,
    /// Each sample's weight. The signal is whitened in time and has that weight, as has the source.
    weights: Vector,
    signal: Matrix,
    source: Vector,
}

impl Reconvolution {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        Self::knowing(problem, &super::crowd::known(problem, job)?)
    }

    pub(super) fn knowing(Problem { setup, options, .. }: &Problem, known: &[(Vector, f64)]) -> Result<Self> {
        let mut codes =
            code::of_classes(&setup.classes, options.0.get(code::TABLE_OPTION)).map_err(Error::Unsuitable)?;
        let spare = code::spare(&setup.classes, codes.iter().flatten());
        codes.extend(spare.into_iter().map(|(_, code)| Some(code)));
        let (basis, used) = (shapes::basis(known), channels::nearest(&setup.channels, &["Oz"], MOST_CHANNELS));
        let nearness = used.iter().map(|&at| channels::nearness(&setup.channels[at], "Oz", SOURCE_SPREAD));
        Ok(Self {
            codes,
            n_classes: setup.classes.len(),
            usual_pattern: Vector::from_iterator(used.len(), nearness),
            sums: Sums {
                cross: Matrix::zeros(used.len(), basis.nrows()),
                gram: Matrix::zeros(basis.nrows(), basis.nrows()),
            },
            covariance: Matrix::zeros(used.len(), used.len()),
            autocorrelation: background::autocorrelation(&Vector::zeros(0)),
            seen_s: 0.0,
            channels: used,
            basis,
            designs: Rc::default(),
        })
    }

    /// Whether the trials so far show one beyond doubt.
    pub fn knows_response(&self) -> bool {
        let (whitener, Sums { cross, gram }) = (whitener(&self.covariance), &self.sums);
        let nothing = Sums { cross: cross * 0.0, gram: gram * 0.0 };
        self.log_evidence(&self.sums, &whitener) - self.log_evidence(&nothing, &whitener) > KNOWN_EVIDENCE
    }

    /// The channel where it is largest, and its microvolts there.
    pub fn response(&self) -> (usize, Vector) {
        let (direction, weights) = self.estimate(&whitener(&self.covariance));
        let pattern = &self.covariance * whitener(&self.covariance) * direction;
        let clarity = |at: usize| pattern[at].powi(2) / self.covariance[(at, at)].max(1e-12);
        let clearest = most_likely(&Vec::from_iter((0..pattern.len()).map(clarity)));
        (self.channels[clearest], self.basis.tr_mul(&weights) * pattern[clearest])
    }

    /// Over the whitened channels, twice the log likelihood that each direction gets, as a quadratic form. With it, what
    /// the freedom of the shapes costs.
    fn fit_of_directions(&self, Sums { cross, gram }: &Sums, whitener: &Matrix) -> Option<(Matrix, f64)> {
        let root = (gram + Matrix::identity(gram.nrows(), gram.nrows())).cholesky()?.unpack();
        let explained = root.solve_lower_triangular(&(whitener * cross).transpose())?;
        let usual = (whitener * &self.usual_pattern).try_normalize(1e-12).unwrap_or_else(|| &self.usual_pattern * 0.0);
        let fit = explained.tr_mul(&explained) + &usual * usual.transpose() * SOURCE_LEANING;
        Some((fit, root.diagonal().map(f64::ln).sum()))
    }

    fn log_evidence(&self, sums: &Sums, whitener: &Matrix) -> f64 {
        let of_fit = |(fit, cost): (Matrix, f64)| log_mean_over_directions(&fit.symmetric_eigenvalues()) - cost;
        self.fit_of_directions(sums, whitener).map_or(0.0, of_fit)
    }

    /// The likeliest direction of the source, and the weights of the shapes there.
    fn estimate(&self, whitener: &Matrix) -> (Vector, Vector) {
        let (Sums { cross, gram }, n_channels) = (&self.sums, self.channels.len());
        let fit =
            self.fit_of_directions(&self.sums, whitener).map_or(Matrix::identity(n_channels, n_channels), |it| it.0);
        let direction = geometry::eigen(&fit).1.column(0).into_owned();
        let seen = (whitener * cross).tr_mul(&direction);
        let weights = (gram + Matrix::identity(gram.nrows(), gram.nrows())).cholesky().map(|root| root.solve(&seen));
        (direction, weights.unwrap_or(seen * 0.0))
    }

    fn hear(&self, trial: &Trial) -> Heard {
        let raw = covariance::to_matrix(trial.samples_uv.select(Axis(0), &self.channels).view());
        // A trial that ended early goes on as silence.
        let len = raw.as_slice().iter().rposition(|uv| *uv != 0.0).map_or(0, |last| last / raw.nrows() + 1);
        let heard_s = len.max(1) as f64 / rate_hz();
        let scatter = |signal: &Matrix| signal * signal.transpose() / signal.ncols().max(1) as f64;
        let source = |signal: &Matrix, whitener: &Matrix| signal.tr_mul(&(whitener * self.estimate(whitener).0));
        let known = whitener(&if self.seen_s > 0.0 { self.covariance.clone() } else { scatter(&raw) });

        let share = heard_s / (heard_s + self.seen_s.min(BACKGROUND_S));
        let autocorrelation = self.autocorrelation.lerp(&background::autocorrelation(&source(&raw, &known)), share);
        let whitening = Whitening::of(&autocorrelation);
        let signal = whitening.applied_to(&raw, len);
        // A trial with an artefact moves the covariance no more than a usual one.
        let level = geometry::congruence(&known, &scatter(&signal)).trace() / signal.nrows() as f64;
        let share = if self.seen_s > 0.0 { share / (level / 2.0).max(1.0) } else { share };
        let covariance = &self.covariance * (1.0 - share) + scatter(&signal) * share;
        let whitener = whitener(&covariance);
        let weights = (background::precisions(&source(&signal, &whitener)) / whitening.power).map(f64::sqrt);
        let signal = weighed(signal, &weights);
        Heard {
            source: source(&signal, &whitener),
            len,
            autocorrelation,
            whitening,
            covariance,
            whitener,
            weights,
            signal,
        }
    }

    /// Calls `read` with what each class's code evokes, over at least `len` samples.
    fn with_designs<T>(&self, len: usize, read: impl FnOnce(&[Matrix]) -> T) -> T {
        if self.designs.borrow().first().is_none_or(|design| design.ncols() < len) {
            let len = len.next_power_of_two().max(512);
            let design = |code: &Option<Code>| {
                code.as_ref()
                    .map_or(Matrix::zeros(self.basis.nrows(), len), |code| shapes::evoked(code, &self.basis, len))
            };
            self.designs.replace(self.codes.iter().map(design).collect());
        }
        read(&self.designs.borrow())
    }

    fn sums_with(&self, heard: &Heard, design: &Matrix) -> Sums {
        let turned = design.transpose();
        Sums { cross: &self.sums.cross + &heard.signal * &turned, gram: &self.sums.gram + design * turned }
    }

    fn evidence(&self, heard: &Heard, n_classes: usize) -> Vec<f64> {
        let before = self.log_evidence(&self.sums, &heard.whitener);
        let (weights, known_s) = (self.estimate(&heard.whitener).1, self.seen_s + heard.len as f64 / rate_hz());
        let trust = 1.0 - (-known_s / TRUSTED_S).exp();
        let of_class = |design: &Matrix| {
            let design = heard.treated(design);
            let after = self.log_evidence(&self.sums_with(heard, &design), &heard.whitener);
            trust * (after - before + jitter_evidence(&heard.source, &design.tr_mul(&weights)))
        };
        self.with_designs(heard.len, |designs| designs.iter().take(n_classes).map(of_class).collect())
    }

    fn learn(&mut self, heard: Heard, class: usize) {
        let sums = self.with_designs(heard.len, |designs| {
            designs.get(class).map(|design| self.sums_with(&heard, &heard.treated(design)))
        });
        let Some(sums) = sums.filter(|_| heard.signal.norm().is_normal()) else { return };
        self.seen_s += heard.len as f64 / rate_hz();
        (self.sums, self.autocorrelation, self.covariance) = (sums, heard.autocorrelation, heard.covariance);
        self.keep(MEMORY_S);
    }

    fn keep(&mut self, most_s: f64) {
        let share = (most_s / self.seen_s).min(1.0);
        self.sums.cross *= share;
        self.sums.gram *= share;
        self.seen_s *= share;
    }
}

impl Heard {
    /// As the signal was.
    fn treated(&self, expected: &Matrix) -> Matrix {
        weighed(self.whitening.applied_to(expected, self.len), &self.weights)
    }
}

/// What the likelihood gains if a trial's response may come a little early or late, to first order.
fn jitter_evidence(source: &Vector, expected: &Vector) -> f64 {
    let (mut along, mut power) = (0.0, 0.0);
    for (around, heard) in expected.as_slice().windows(3).zip(source.iter().skip(1)) {
        let change = JITTER * (around[2] - around[0]) / 2.0;
        (along, power) = (along + change * (heard - around[1]), power + change * change);
    }
    0.5 * (along * along / (1.0 + power) - f64::ln_1p(power))
}

fn weighed(mut rows: Matrix, weights: &Vector) -> Matrix {
    rows.column_iter_mut().zip(weights).for_each(|(mut sample, weight)| sample *= *weight);
    rows
}

/// Each channel is loaded by its own size, so that one noisy electrode does not blur the others.
fn whitener(covariance: &Matrix) -> Matrix {
    let floor = 1e-9 * covariance.trace() + 1e-20;
    geometry::inverse_sqrt(
        &(covariance + Matrix::from_diagonal(&covariance.diagonal().map(|power| 2e-3 * power + floor))),
    )
}

/// The logarithm of the mean of `exp(form / 2)` over unit vectors, up to a constant, from the form's eigenvalues. It is
/// the saddlepoint approximation to the Bingham constant (Kume and Wood, 2005).
fn log_mean_over_directions(values: &Vector) -> f64 {
    let mut saddle = values.max() + 1.0;
    let power_sum = |saddle: f64, power: i32| values.map(|value| (saddle - value).powi(power)).sum();
    for _ in 0..12 {
        saddle += (power_sum(saddle, -1) - 1.0) / power_sum(saddle, -2);
    }
    0.5 * (saddle - values.map(|value| (saddle - value).ln()).sum() - power_sum(saddle, -2).ln())
}

impl Learner for Reconvolution {
    type Decoder = Self;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        class.into_iter().for_each(|class| self.confirm(trial, class));
    }

    fn start_visit(&mut self) {
        self.keep(CARRIED_S);
    }

    async fn fit(&self, _: &Job) -> Result<Self> {
        Ok(self.clone())
    }
}

impl Decoder for Reconvolution {
    const KIND: &'static str = "reconvolution/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let heard = self.hear(trial);
        let evidence = self.evidence(&heard, self.n_classes);
        let (class, nobody) = (most_likely(&evidence), (self.n_classes as f64).ln());
        if softmax(&[&evidence[..], &[nobody]].concat())[class] >= SURE || !self.knows_response() {
            self.learn(heard, class);
        }
        softmax(&evidence)
    }

    /// For the spare classes too.
    fn early_evidence(&self, start: &Trial) -> Option<Vec<f64>> {
        Some(self.evidence(&self.hear(start), self.codes.len()))
    }

    fn timing_evidence(&mut self, trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        self.knows_response().then_some(())?;
        let heard = self.hear(trial);
        let (weights, source, len) = (self.estimate(&heard.whitener).1, &heard.source, heard.source.len());
        let expect = |design: &Matrix| {
            let wave = Matrix::from_row_slice(1, design.ncols(), design.tr_mul(&weights).as_slice());
            heard.treated(&wave).row(0).transpose()
        };
        let expected: Vec<Vector> = self.with_designs(heard.len, |designs| designs.iter().map(expect).collect());
        let of_candidate = |(steps, sign): (isize, f64)| {
            let shared = len.saturating_sub(steps.unsigned_abs());
            let starts = [steps, -steps].map(|start| (start.max(0) as usize).min(len));
            let of_class = |expected: &Vector| {
                let (heard, expected) = (source.rows(starts[0], shared), expected.rows(starts[1], shared));
                sign * heard.dot(&expected) - 0.5 * expected.norm_squared() - (self.codes.len() as f64).ln()
            };
            // Nobody may have been looking.
            TIMING_TRUST * log_sum_exp(&Vec::from_iter(expected.iter().map(of_class).chain([0.0])))
        };
        Some((GRID, GRID.candidates().map(of_candidate).collect()))
    }

    fn confirm(&mut self, start: &Trial, class: usize) {
        self.learn(self.hear(start), class);
    }

    fn start_visit(&mut self) {
        self.keep(CARRIED_S);
    }

    fn load(state: &[u8]) -> Result<Self> {
        let it: Self = crate::method::read(state)?;
        let (n_channels, n_shapes) = (it.channels.len(), it.basis.nrows());
        let is_whole = (it.sums.cross.shape(), it.sums.gram.shape()) == ((n_channels, n_shapes), (n_shapes, n_shapes))
            && (it.covariance.shape(), it.usual_pattern.len()) == ((n_channels, n_channels), n_channels)
            && (it.basis.ncols(), it.autocorrelation.len()) == (2 * shapes::N_LAGS, background::ORDER + 1)
            && (1..=it.codes.len()).contains(&it.n_classes);
        is_whole.then_some(it).ok_or_else(|| Error::Storage("the parts of its response do not fit together".into()))
    }
}
