//! The colour of the background at the source, and how its power comes and goes. Alpha lies in the response's band, and
//! comes in bursts.

use attune_signal::geometry::{Matrix, Vector};

/// Of the filter that whitens it. It has nothing to go by for this many samples, in which no response has come yet.
pub const ORDER: usize = 10;
/// The share of white noise that is assumed beside it, so that the filter leaves the empty bands alone.
const FLOOR: f64 = 0.03;
/// Its power is measured over this many samples to either side, and the usual power counts this much beside that.
const REACH: usize = 15;
const USUAL_WEIGHT: f64 = 0.5;

/// From no lag, where it is 1, up to [`ORDER`].
pub fn autocorrelation(signal: &Vector) -> Vector {
    let lagged = |lag: usize| signal.iter().zip(signal.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
    Vector::from_fn(ORDER + 1, |lag, _| if lag == 0 { 1.0 } else { lagged(lag) / lagged(0).max(1e-30) })
}

pub struct Whitening {
    /// They leave the background's power as it is.
    taps: Vector,
    /// That of white noise which is as strong in the response's band.
    pub power: f64,
}

impl Whitening {
    pub fn of(autocorrelation: &Vector) -> Self {
        let measured = Matrix::from_fn(ORDER + 1, ORDER + 1, |a, b| autocorrelation[a.abs_diff(b)]);
        let assumed = &measured + Matrix::identity(ORDER + 1, ORDER + 1) * FLOOR;
        let newest = Vector::from_fn(ORDER + 1, |lag, _| f64::from(lag == 0));
        let taps = assumed.clone().cholesky().map_or(newest.clone(), |root| root.solve(&newest));
        let taps = &taps / taps.dot(&(measured * &taps)).max(1e-12).sqrt();
        Self { power: taps.dot(&(assumed * &taps)), taps }
    }

    /// The first `len` samples of each row, less the first [`ORDER`].
    pub fn applied_to(&self, rows: &Matrix, len: usize) -> Matrix {
        let mut whitened = Matrix::zeros(rows.nrows(), len.saturating_sub(ORDER));
        for (lag, tap) in self.taps.iter().enumerate() {
            let earlier = rows.as_slice().iter().skip((ORDER - lag) * rows.nrows());
            whitened.as_mut_slice().iter_mut().zip(earlier).for_each(|(sum, sample)| *sum += tap * sample);
        }
        whitened
    }
}

/// For each sample of a signal whose usual power is 1, the inverse of its power there.
pub fn precisions(signal: &Vector) -> Vector {
    Vector::from_fn(signal.len(), |at, _| {
        let around = signal.rows_range(at.saturating_sub(REACH)..(at + REACH + 1).min(signal.len()));
        (1.0 + USUAL_WEIGHT) / (around.norm_squared() / around.len() as f64 + USUAL_WEIGHT)
    })
}
