//! What is expected of a new user's response, up to its delay and sign.

use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use super::alignment::{Alignment, Chances};
use super::crowd::CrowdResponse;
use super::epoch::Epocher;
use super::noise::Noise;
use super::subspace::{Family, Subspaces, Taught};
use super::{physiology, sums};
use crate::{Job, Problem, Result};

/// No visit of a donor counts as more targets than this, since people differ more than that many trials do.
const MOST_TARGETS: f64 = 30.0;
/// Against the textbook, their mean counts this many times over, as it is of the very set-up.
const DONOR_TRUST: f64 = 5.0;
/// What the expected background counts as, in the user's epochs: the textbook's, and the donors'.
const BACKGROUND_EPOCHS: (f64, f64) = (10.0, 30.0);
/// Responses are carried between people in a space that is whitened to this power of the background.
const WHITENING: f64 = 0.35;
/// The variances of a user's departures: in any smooth way, with the expected map, and with its time course.
const FREE_VARIANCE: f64 = 0.03;
const MAP_VARIANCE: f64 = 0.03;
const COURSE_VARIANCE: f64 = 0.08;
/// Users depart from donors by this share of what they depart from the textbook by.
const DONOR_VARIANCE_SHARE: f64 = 0.1;
/// Departures are smooth over this time, and likeliest within this span around the peak.
const SMOOTH_S: f64 = 0.035;
const PEAK_S: f64 = 0.33;
const SPAN_S: f64 = 0.2;
/// Of the time courses that departures are made of, these many hold nearly all their variance.
const SMOOTH_COURSES: usize = 10;
const EXPECTED_COURSES: usize = 3;
const DEPARTURES_PER_CHANNEL: usize = 8;
/// A donor is moved or turned over only if that raises the correlation with the others by this much.
const CLEARLY_BETTER: f64 = 0.9;
/// The deviation along the way from the crowd's response to the textbook's, as a share of that way.
const TEXTBOOK_SHARE: f64 = 0.4;

/// Variances of a user's response: of its size, and as shares of the departures above and of the crowd's own.
struct Spread {
    gain: f64,
    guessed: f64,
    seen: f64,
}

const TEXTBOOK_SPREAD: Spread = Spread { gain: 0.3, guessed: 1.0, seen: 0.0 };
const CROWD_SPREAD: Spread = Spread { gain: 0.15, guessed: 0.2, seen: 0.42 };
/// With no label, a wide family would find a response in noise.
const UNTAUGHT_SPREAD: Spread = Spread { gain: 0.15, guessed: 0.03, seen: 0.09 };

const CROWD_CHANCES: Chances = Chances { spread_s: 0.03, unusual: 0.05, inverted: 0.05 };
const TEXTBOOK_CHANCES: Chances = Chances { spread_s: 0.06, unusual: 0.35, inverted: 0.05 };
/// Donors mostly sat at the user's own set-up.
const DONOR_CHANCES: Chances = Chances { spread_s: 0.01, unusual: 0.05, inverted: 0.05 };

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Expectation {
    /// Channels x samples, partly whitened.
    response: Matrix,
    pub background: Noise,
    times_s: Vec<f64>,
    /// How the donors lie against the textbook, if there are any.
    pub donors: Option<Alignment>,
    /// How the people of the crowd depart from the response, if it is theirs.
    pub departures: Vec<Matrix>,
}

/// One visit's partly whitened response, and what it counts for.
struct Donated {
    response: Matrix,
    weight: f64,
}

impl Expectation {
    pub fn new(problem: &Problem, epocher: &Epocher, target: usize, job: &Job) -> Result<Self> {
        let mut background = physiology::background(epocher, BACKGROUND_EPOCHS.0);
        let response = whitened(&physiology::flash_response(&problem.setup, epocher), &background);
        let (response, departures) = match CrowdResponse::of(problem, epocher, &response)? {
            // Someone unlike the crowd may well be like the textbook.
            Some(CrowdResponse { mean, departures, .. }) => {
                let toward_textbook = (response - &mean) * TEXTBOOK_SHARE;
                (mean, [departures, vec![toward_textbook]].concat())
            }
            None => (response, Vec::new()),
        };
        let textbook = Self {
            response,
            departures,
            background: background.clone(),
            times_s: epocher.times_s().collect(),
            donors: None,
        };
        let mut donated = Vec::new();
        for (noise, contrast) in sums::of_all(problem, epocher, target, true, job)?.iter().flat_map(|own| own.iter()) {
            if let Some((difference, precision)) = contrast.difference() {
                let weight = precision.min(MOST_TARGETS);
                donated.push(Donated { response: whitened(&difference, noise), weight });
                background.merge(noise, weight);
            }
        }
        background.weight = BACKGROUND_EPOCHS.1;
        Ok(pooled(donated).and_then(|pool| textbook.taught_by(&pool, background)).unwrap_or(textbook))
    }

    /// From its other fields.
    pub fn without_crowd(
        (response, background, times_s, donors): (Matrix, Noise, Vec<f64>, Option<Alignment>),
    ) -> Self {
        Self { response, background, times_s, donors, departures: Vec::new() }
    }

    /// The donors' mean, less what is no more than their noise.
    fn taught_by(&self, pool: &Donated, background: Noise) -> Option<Self> {
        let mean = geometry::power(&background.spatial(), WHITENING) * &pool.response;
        let precision = DONOR_TRUST * pool.weight;
        let taught = Taught { sum: Vector::from_column_slice(mean.as_slice()) * precision, precision };
        let subspaces = Subspaces::new(&self.family(&background, false), &background)?;
        let estimate = subspaces.estimate(&taught, &self.chances().logs());
        let response = subspaces.white_from_raw.solve_lower_triangular(&estimate.white)?;
        let response =
            whitened(&Matrix::from_column_slice(mean.nrows(), mean.ncols(), response.as_slice()), &background);
        let departures = self.departures.iter().map(|departure| estimate.alignment.apply(departure)).collect();
        Some(Self { response, background, times_s: self.times_s.clone(), donors: Some(estimate.alignment), departures })
    }

    pub fn has_crowd(&self) -> bool {
        !self.departures.is_empty()
    }

    pub fn chances(&self) -> Chances {
        match self.donors {
            Some(_) => DONOR_CHANCES,
            None if self.has_crowd() => CROWD_CHANCES,
            None => TEXTBOOK_CHANCES,
        }
    }

    /// The responses of users with this background. With no label to go by, it keeps closer to the crowd.
    pub fn family(&self, noise: &Noise, is_guessing: bool) -> Family {
        let spatial = noise.spatial();
        let colouring = geometry::power(&spatial, WHITENING);
        let expected = &colouring * &self.response;
        let with_trace = |matrix: Matrix, trace: f64| &matrix * (trace / matrix.trace().max(1e-12));
        let (n_channels, smoothness) = (spatial.nrows(), self.smoothness());
        let any_map = with_trace(geometry::sqrt(&spatial), n_channels as f64);
        let same_map = with_trace(&expected * expected.transpose(), n_channels as f64);
        let same_course = with_trace(expected.tr_mul(&expected), smoothness.trace());
        let smooth = root(&smoothness, SMOOTH_COURSES)
            .kronecker(&root(&(&any_map * FREE_VARIANCE + same_map * MAP_VARIANCE), n_channels));
        let remapped = root(&same_course, EXPECTED_COURSES).kronecker(&root(&(any_map * COURSE_VARIANCE), n_channels));
        let spread = match self.has_crowd() {
            false => TEXTBOOK_SPREAD,
            true if is_guessing => UNTAUGHT_SPREAD,
            true => CROWD_SPREAD,
        };
        let guessed = smooth.column_iter().chain(remapped.column_iter()).map(|column| column * spread.guessed.sqrt());
        let seen = self
            .departures
            .iter()
            .map(|one| Vector::from_column_slice((&colouring * one * spread.seen.sqrt()).as_slice()));
        let all = Matrix::from_columns(&guessed.chain(seen).collect::<Vec<_>>());
        let (_, mixtures) = geometry::eigen(&(all.transpose() * &all));
        let share = if self.donors.is_some() { DONOR_VARIANCE_SHARE } else { 1.0 };
        let departures =
            &all * mixtures.columns(0, all.ncols().min(DEPARTURES_PER_CHANNEL * n_channels)) * share.sqrt();
        let mut factor = departures.insert_column(0, 0.0);
        factor.set_column(0, &(Vector::from_column_slice(expected.as_slice()) * spread.gain.sqrt()));
        let mut centre = Vector::zeros(factor.ncols());
        centre[0] = spread.gain.sqrt().recip();
        Family { factor, centre }
    }

    /// Samples x samples.
    fn smoothness(&self) -> Matrix {
        let (times_s, peak_s) = (&self.times_s, PEAK_S + self.donors.unwrap_or_default().delay_s());
        let bell = |distance_s: f64, width_s: f64| (-0.5 * (distance_s / width_s).powi(2)).exp();
        Matrix::from_fn(times_s.len(), times_s.len(), |a, b| {
            bell(times_s[a] - times_s[b], SMOOTH_S)
                * bell(times_s[a] - peak_s, SPAN_S)
                * bell(times_s[b] - peak_s, SPAN_S)
        })
    }
}

pub(super) fn whitened(response: &Matrix, noise: &Noise) -> Matrix {
    geometry::power(&noise.spatial(), -WHITENING) * response
}

/// At most `rank` columns, whose outer products add up to nearly the covariance.
fn root(covariance: &Matrix, rank: usize) -> Matrix {
    let (values, vectors) = geometry::eigen(covariance);
    Matrix::from_fn(values.len(), rank.min(values.len()), |row, column| {
        vectors[(row, column)] * values[column].max(0.0).sqrt()
    })
}

/// The donors' mean, once those from other set-ups are brought to the delay and sign that most of them have.
fn pooled(mut donated: Vec<Donated>) -> Option<Donated> {
    donated.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut sum = &donated.first()?.response * 0.0;
    let mut moves = Vec::new();
    for Donated { response, weight } in &donated {
        let scale = (response.norm() * sum.norm()).max(1e-12);
        let fit = |alignment: Alignment| {
            alignment.apply(response).dot(&sum) / scale
                + if alignment == Alignment::default() { CLEARLY_BETTER } else { 0.0 }
        };
        let best = Alignment::all().max_by(|a, b| fit(*a).total_cmp(&fit(*b)))?;
        sum += best.apply(response) * *weight;
        moves.push(best);
    }
    let commonest = moves.iter().rev().max_by_key(|one| moves.iter().filter(|other| other == one).count())?.undone();
    let weight: f64 = donated.iter().map(|one| one.weight).sum();
    let moved =
        donated.iter().zip(&moves).map(|(one, by)| by.then(commonest).apply(&one.response) * (one.weight / weight));
    Some(Donated { response: moved.reduce(|sum, response| sum + response)?, weight })
}
