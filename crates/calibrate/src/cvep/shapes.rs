//! The shapes that a response to an edge can have. A response is a vector: the lags after the light comes on, and then
//! those after it goes off.

use attune_signal::Task;
use attune_signal::code::Code;
use attune_signal::filter::Filter;
use attune_signal::geometry::{self, Matrix, Vector};

/// 0.45 s: a response of 0.3 s, and the delay of a slow screen and radio.
pub const N_LAGS: usize = 54;
const N_SHAPES: usize = 32;
/// The squared size of a usual response over a second, in units of the noise.
const USUAL_ENERGY: f64 = 25.0;
/// The share of that which other people's responses explain, if there are any.
const KNOWN_SHARE: f64 = 0.6;
/// In lags. Most set-ups are within a few of the one that a response is known from, and any of these may occur.
const DELAYS: std::ops::RangeInclusive<isize> = -4..=16;
const USUAL_DELAY: f64 = 1.5;
const UNUSUAL_DELAY_WEIGHT: f64 = 0.04;
/// A wave stays alike over about this many lags.
const SMOOTH_LAGS: f64 = 1.2;
/// How alike the responses to the two edges are.
const EDGE_CORRELATION: f64 = 0.3;
/// One turn of a code.
const PROBED_LEN: usize = 252;

pub fn rate_hz() -> f64 {
    Task::Cvep.rate_hz()
}

/// For each row of `responses`, the first `len` samples that a code evokes.
pub fn evoked(code: &Code, responses: &Matrix, len: usize) -> Matrix {
    let mut signal = Matrix::zeros(responses.nrows(), len);
    for (time_s, comes_on) in code.edges(0.0, len as f64 / rate_hz()) {
        let place = time_s * rate_hz() + 1e-9;
        let parts = [(place as usize, 1.0 - place.fract()), (place as usize + 1, place.fract())];
        for (at, share) in parts.into_iter().filter(|&(at, share)| at < len && share > 1e-6) {
            let (n_lags, first) = (N_LAGS.min(len - at), if comes_on { 0 } else { N_LAGS });
            signal.columns_mut(at, n_lags).zip_apply(&responses.columns(first, n_lags), |sum, new| *sum += share * new);
        }
    }
    signal
}

/// Between two responses, the product of what they evoke over a second.
pub fn metric() -> Matrix {
    let design = evoked(&Code::gold(1), &Matrix::identity(2 * N_LAGS, 2 * N_LAGS), 2 * PROBED_LEN);
    let settled = design.columns(PROBED_LEN, PROBED_LEN);
    settled * settled.transpose() * (rate_hz() / PROBED_LEN as f64)
}

pub fn delayed(response: &Vector, by: isize) -> Vector {
    let earlier = |at: usize| (at % N_LAGS).checked_add_signed(-by).filter(|lag| *lag < N_LAGS);
    Vector::from_fn(response.len(), |at, _| earlier(at).map_or(0.0, |lag| response[at - at % N_LAGS + lag]))
}

/// Rows whose weights are standard normal, before the user's first trial. Each known response comes with its weight.
pub fn basis(known: &[(Vector, f64)]) -> Matrix {
    let metric = metric();
    let unit = |covariance: Matrix| &covariance / covariance.dot(&metric).max(1e-30);
    let at_any_delay = |(response, weight): &(Vector, f64)| {
        let chance = |by: isize| (-0.5 * (by as f64 / USUAL_DELAY).powi(2)).exp() + UNUSUAL_DELAY_WEIGHT;
        let moved = DELAYS.map(|by| delayed(response, by) * chance(by).sqrt());
        let moved = Matrix::from_columns(&moved.collect::<Vec<Vector>>());
        unit(&moved * moved.transpose()) * *weight
    };
    let smooth = unit(smooth());
    let covariance = match known.iter().map(at_any_delay).reduce(|sum, next| sum + next) {
        Some(of_people) => unit(of_people) * KNOWN_SHARE + smooth * (1.0 - KNOWN_SHARE),
        None => smooth,
    };
    // The shapes that a code shows best.
    let root = geometry::sqrt(&(covariance * USUAL_ENERGY));
    geometry::eigen(&geometry::congruence(&root, &metric)).1.columns(0, N_SHAPES).tr_mul(&root)
}

/// The covariance of any smooth wave that is largest after 60 to 200 ms, once the task's filter has passed it.
fn smooth() -> Matrix {
    let size = |lag: usize| (-0.5 * ((lag.max(1) as f64 / rate_hz() / 0.11).ln() / 0.7).powi(2)).exp();
    let raw = Matrix::from_fn(N_LAGS, N_LAGS, |a, b| {
        size(a) * size(b) * (-0.5 * (a.abs_diff(b) as f64 / SMOOTH_LAGS).powi(2)).exp()
    });
    let (low_hz, high_hz) = Task::Cvep.band_hz();
    let mut filter = Filter::band_pass(4, low_hz, high_hz, rate_hz());
    let ringing: Vec<f64> = (0..N_LAGS).map(|lag| filter.step(f64::from(lag == 0))).collect();
    let filtering = Matrix::from_fn(N_LAGS, N_LAGS, |to, from| to.checked_sub(from).map_or(0.0, |lag| ringing[lag]));
    let edges = Matrix::from_fn(2, 2, |a, b| if a == b { 1.0 } else { EDGE_CORRELATION });
    edges.kronecker(&geometry::congruence(&filtering, &raw))
}
