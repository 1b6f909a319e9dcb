//! The response that a user has taught, tried at each delay and sign that today's signal may have.

use attune_signal::geometry::{Matrix, Vector};

use super::TARGET_SHARE;
use super::epoch::STEP_S;
use super::selection::Weighed;
use super::subspace::Estimate;
use crate::timing::Grid;

pub const GRID: Grid = Grid { step_s: STEP_S / 2.0, reach: 13 };
/// The variance of a response's size from one selection to the next, as a share of its square.
const ATTENTION: f64 = 0.15;
/// What the usual background counts as, in flashes, against the spread that a selection's own scores show.
const USUAL_FLASHES: f64 = 60.0;
/// Deviations beyond which a flash's score is an artefact, and no stronger evidence for a key.
const CLIP: f64 = 3.0;
/// With no keys to hold it against, a flash says this share of what the model makes of it, and never more than this.
const LONE_WORTH: f64 = 0.6;
const MOST_DEVIATIONS: f64 = 4.0;
const CLEAR_SEPARATION: f64 = 1.4;

pub(super) struct Template {
    /// Delays x whitened samples, each of unit length.
    directions: Matrix,
    /// For each delay, between targets and other flashes, in deviations.
    separations: Vec<f64>,
    /// The variance of the separation that it will really have.
    doubt: f64,
}

impl Template {
    pub fn new(estimate: &Estimate, white_from_raw: &Matrix, n_channels: usize) -> Option<Self> {
        let response = white_from_raw.solve_lower_triangular(&estimate.white)?;
        let sample =
            |at: usize, by: isize| response.get(at.wrapping_add_signed(-by * n_channels as isize)).unwrap_or(&0.0);
        let delayed = Matrix::from_fn(response.len(), (2 * GRID.reach + 1) as usize, |at, column| {
            let steps = column as isize - GRID.reach;
            sample(at, steps.div_euclid(2)).midpoint(*sample(at, (steps + 1).div_euclid(2)))
        });
        let mut white = white_from_raw * delayed;
        let separations = white.column_iter_mut().map(|mut one| one.try_normalize_mut(1e-12).unwrap_or(0.0)).collect();
        let doubt = estimate.doubt + ATTENTION * estimate.white.norm_squared();
        Some(Self { directions: white.transpose(), separations, doubt })
    }

    /// For each candidate of the [`GRID`], how much likelier the flashes are with each key watched than with none.
    ///
    /// The scores' own spread is learnt as well, so that responses which follow no key are not taken for one.
    pub fn key_log_ratios(&self, flashes: &Weighed) -> Vec<Vec<f64>> {
        let scores = (&self.directions * &flashes.white).map(|score| score.clamp(-CLIP, CLIP));
        let sums = &scores * &flashes.contrasts;
        let of_candidate = |(steps, sign): (isize, f64)| {
            let at = (steps + GRID.reach) as usize;
            let (separation, squares) = (self.separations[at], USUAL_FLASHES + scores.row(at).norm_squared());
            let of_key = |(key, precision): (usize, &f64)| {
                let (sum, spread) = (sign * sums[(at, key)], 1.0 + precision * self.doubt);
                let explained = (separation * (2.0 * sum - precision * separation) + self.doubt * sum * sum) / spread;
                -0.5 * (USUAL_FLASHES + scores.ncols() as f64) * (-explained / squares).ln_1p() - 0.5 * spread.ln()
            };
            flashes.precisions.iter().enumerate().map(of_key).collect()
        };
        GRID.candidates().map(of_candidate).collect()
    }

    /// Whether single flashes can show its delay. Under a faint response, artefacts would decide.
    pub fn is_clear(&self) -> bool {
        self.separations[GRID.reach as usize] >= CLEAR_SEPARATION
    }

    /// For each candidate, the log likelihood of one whitened flash that may or may not be a target. Only its shape
    /// counts: targets are rare, so the scores have a long tail on their side.
    pub fn flash_evidence(&self, white: &Vector) -> Vec<f64> {
        let scores = &self.directions * white;
        let of_candidate = |(steps, sign): (isize, f64)| {
            let at = (steps + GRID.reach) as usize;
            let (separation, score) =
                (self.separations[at], (sign * scores[at]).clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS));
            let at_mean = |mean: f64| (mean * (score - mean / 2.0)).exp();
            let (target, other) = (at_mean(separation * (1.0 - TARGET_SHARE)), at_mean(-separation * TARGET_SHARE));
            LONE_WORTH * (TARGET_SHARE * target + (1.0 - TARGET_SHARE) * other).ln()
        };
        GRID.candidates().map(of_candidate).collect()
    }
}
