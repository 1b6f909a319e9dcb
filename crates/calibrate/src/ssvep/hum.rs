//! Steady lines, from the mains or a machine, that lie where a flicker's response would. What is there while that
//! flicker is not watched is no response, so it is taken out of every trial.

use attune_signal::geometry::{self, Matrix};
use attune_signal::order::{median, quantile};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use super::{SAMPLE_S, fourier, harmonics_hz, waves};
use crate::Setup;

const N_HARMONICS: usize = 4;
/// A response spills this far, and the background is read at these distances.
const SPILL_HZ: f64 = 0.7;
const BESIDE_HZ: [f64; 6] = [-2.0, -1.5, -1.0, 1.0, 1.5, 2.0];
/// In three of four trials, a line has this many times the power beside it. Alpha is too broad for that.
const PROMINENCE: f64 = 8.0;
const FEWEST_TRIALS: usize = 2;
/// A line with its own phase in each channel spans two directions.
const DIRECTIONS: usize = 2;
/// Over longer trials a line's size and phase may wander.
const STEADY_S: f64 = 2.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hum {
    /// Each line's frequency, and the projection onto its directions over the channels.
    lines: Vec<(f64, Matrix)>,
}

impl Hum {
    pub fn find<'a>(setup: &Setup, labelled: impl Iterator<Item = (&'a Trial, usize)>) -> Self {
        let flickers_hz = setup.frequencies_hz();
        let signal = |trial: &Trial| fourier::faded(covariance::to_matrix(trial.samples_uv.view()));
        let trials: Vec<(Matrix, Option<f64>)> =
            labelled.map(|(trial, class)| (signal(trial), flickers_hz[class])).collect();
        let mut lines_hz: Vec<f64> =
            flickers_hz.iter().flatten().flat_map(|&hz| harmonics_hz(hz, N_HARMONICS)).collect();
        lines_hz.sort_by(f64::total_cmp);
        lines_hz.dedup_by(|later, earlier| *later - *earlier < 0.1);
        let line = |line_hz: f64| {
            let is_reached = |hz: f64| (line_hz - (line_hz / hz).round() * hz).abs() < SPILL_HZ;
            let around_hz: Vec<f64> = [0.0].iter().chain(&BESIDE_HZ).map(|by| line_hz + by).collect();
            let waves = waves(&around_hz, trials.first()?.0.ncols());
            let unwatched = trials.iter().filter(|(_, watched_hz)| !watched_hz.is_some_and(is_reached));
            let parts: Vec<Matrix> = unwatched.map(|(signal, _)| signal * &waves).collect();
            let prominence = |parts: &Matrix| {
                let power = |at: usize| parts.columns(2 * at, 2).norm_squared();
                power(0) / median((1..around_hz.len()).map(power)).unwrap_or(0.0).max(1e-30)
            };
            let least = quantile(parts.iter().map(prominence).collect::<Vec<f64>>(), 0.25)?;
            (parts.len() >= FEWEST_TRIALS && least > PROMINENCE).then_some(())?;
            let scatter = parts.iter().map(|parts| parts.columns(0, 2) * parts.columns(0, 2).transpose());
            let directions = geometry::eigen(&geometry::euclidean_mean(scatter)?).1;
            let directions = directions.columns(0, DIRECTIONS.min(directions.ncols()));
            Some((line_hz, directions * directions.transpose()))
        };
        Self { lines: lines_hz.into_iter().filter_map(line).collect() }
    }

    pub fn frequencies_hz(&self) -> Vec<f64> {
        self.lines.iter().map(|(hz, _)| *hz).collect()
    }

    /// It may be only the start of a trial.
    pub fn removed_from(&self, trial: &Trial) -> Trial {
        let (mut signal, len) = (covariance::to_matrix(trial.samples_uv.view()), trial.samples_uv.ncols());
        for (hz, projection) in
            self.lines.iter().filter(|(_, projection)| projection.ncols() == trial.samples_uv.nrows())
        {
            let (steady, n_terms) = (waves(&[*hz], len), if len as f64 * SAMPLE_S < STEADY_S { 2 } else { 4 });
            let term =
                |at: usize, term: usize| steady[(at, term % 2)] * (at as f64 - len as f64 / 2.0).powi(term as i32 / 2);
            let basis = Matrix::from_fn(len, n_terms, term).qr().q();
            signal -= projection * (&signal * &basis) * basis.transpose();
        }
        Trial { samples_uv: covariance::to_samples(&signal), onset_s: trial.onset_s }
    }
}
