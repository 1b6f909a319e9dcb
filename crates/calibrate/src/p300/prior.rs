//! What is expected of a new user's response, and how they may differ from that.

use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use super::epoch::Epocher;
use super::noise::Noise;
use super::{physiology, sums};
use crate::{Job, Problem, Result};

/// No visit of a donor counts as more targets than this, since people differ more than that many trials do.
const MOST_TARGETS: f64 = 30.0;
/// What the textbook counts as beside the donors, in targets.
const TEXTBOOK_TARGETS: f64 = 10.0;
/// What the expected background counts as, in the user's epochs.
const BACKGROUND_EPOCHS: f64 = 30.0;
/// Responses are carried between people in a space that is whitened to this power of the background.
const WHITENING: f64 = 0.25;
/// The variances of a user's departures: in size, in any smooth way, and with the expected map or time course kept.
const GAIN_VARIANCE: f64 = 1.0;
const FREE_VARIANCE: f64 = 0.03;
const FACTOR_VARIANCE: f64 = 0.08;
/// Departures are smooth over this time, and likeliest within this span around the peak.
const SMOOTH_S: f64 = 0.03;
const PEAK_S: f64 = 0.4;
const SPAN_S: f64 = 0.25;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Prior {
    /// Channels x samples, partly whitened.
    response: Matrix,
    pub background: Noise,
    /// Samples x samples.
    smoothness: Matrix,
}

impl Prior {
    /// `is_tempered` says whether the decoder tempers each epoch.
    pub fn new(problem: &Problem, epocher: &Epocher, is_tempered: bool, target: usize, job: &Job) -> Result<Self> {
        let whitened = |response: Matrix, noise: &Noise| geometry::power(&noise.spatial(), -WHITENING) * response;
        let mut background = physiology::background(epocher, TEXTBOOK_TARGETS);
        let mut response = whitened(physiology::response(&problem.setup, epocher), &background) * TEXTBOOK_TARGETS;
        let n_visits = problem.donor_visits().count();
        for (noise, contrast) in
            sums::of_all(problem, epocher, target, is_tempered, job)?.iter().flat_map(|own| own.iter())
        {
            if let Some((difference, precision)) = contrast.difference() {
                response += whitened(difference, noise) * precision.min(MOST_TARGETS);
                background.merge(noise, precision.min(MOST_TARGETS));
            }
        }
        response /= background.weight;
        // With no donor the background is a guess, which the user's own should soon replace.
        background.weight = if n_visits == 0 { TEXTBOOK_TARGETS } else { BACKGROUND_EPOCHS };
        let times_s: Vec<f64> = epocher.times_s().collect();
        let bell = |distance_s: f64, width_s: f64| (-0.5 * (distance_s / width_s).powi(2)).exp();
        let smoothness = Matrix::from_fn(times_s.len(), times_s.len(), |a, b| {
            bell(times_s[a] - times_s[b], SMOOTH_S)
                * bell(times_s[a] - PEAK_S, SPAN_S)
                * bell(times_s[b] - PEAK_S, SPAN_S)
        });
        Ok(Self { response, background, smoothness })
    }

    /// The mean and covariance of the response, columns end to end, for a user with this background.
    pub(crate) fn for_user(&self, noise: &Noise) -> (Vector, Matrix) {
        let spatial = noise.spatial();
        let expected = geometry::power(&spatial, WHITENING) * &self.response;
        let mean = Vector::from_column_slice(expected.as_slice());
        let with_trace = |matrix: Matrix, trace: f64| &matrix * (trace / matrix.trace().max(1e-12));
        let n_channels = spatial.nrows() as f64;
        let any_map = with_trace(spatial, n_channels);
        let same_map = with_trace(&expected * expected.transpose(), n_channels);
        let same_course = with_trace(expected.tr_mul(&expected), self.smoothness.trace());
        let mut covariance = self.smoothness.kronecker(&(&any_map * FREE_VARIANCE + same_map * FACTOR_VARIANCE));
        covariance += same_course.kronecker(&(any_map * FACTOR_VARIANCE));
        covariance.ger(GAIN_VARIANCE, &mean, &mean, 1.0);
        (mean, covariance)
    }
}
