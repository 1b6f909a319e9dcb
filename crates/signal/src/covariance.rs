//! Covariance matrices of short spans, shrunk so that they stay invertible.

use ndarray::{Array2, ArrayView2, Axis};

use crate::geometry::Matrix;

/// `samples` as a matrix of the same shape.
pub fn to_matrix(samples: ArrayView2<f32>) -> Matrix {
    Matrix::from_fn(samples.nrows(), samples.ncols(), |row, column| f64::from(samples[(row, column)]))
}

pub fn to_samples(matrix: &Matrix) -> Array2<f32> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index] as f32)
}

/// The plain estimate from `samples` (channels x samples), about each channel's mean.
pub fn sample(samples: ArrayView2<f32>) -> Matrix {
    let mut centred = Array2::<f64>::zeros(samples.dim());
    for (mut centred, row) in centred.axis_iter_mut(Axis(0)).zip(samples.rows()) {
        centred.zip_mut_with(&row, |to, &from| *to = f64::from(from));
        centred -= centred.mean().unwrap_or(0.0);
    }
    let (n, count) = (samples.nrows(), samples.ncols().max(1) as f64);
    let mut covariance = Matrix::zeros(n, n);
    for a in 0..n {
        for b in a..n {
            covariance[(a, b)] = centred.row(a).dot(&centred.row(b)) / count;
            covariance[(b, a)] = covariance[(a, b)];
        }
    }
    covariance
}

/// Moves `amount` (0 to 1) of the way to a multiple of the identity with the same trace.
pub fn shrink(covariance: &Matrix, amount: f64) -> Matrix {
    let n = covariance.nrows();
    covariance * (1.0 - amount) + Matrix::identity(n, n) * (amount * covariance.trace() / n as f64)
}

/// The Ledoit-Wolf (2004) estimate from `centred` (variables x observations), whose mean is zero.
pub fn ledoit_wolf(centred: &Matrix) -> Matrix {
    let count = centred.ncols().max(1) as f64;
    let covariance = centred * centred.transpose() / count;
    let fourth_moment = centred.column_iter().map(|column| column.norm_squared().powi(2)).sum::<f64>() / count;
    let noise = (fourth_moment - covariance.norm_squared()) / count;
    let spread = (&covariance - shrink(&covariance, 1.0)).norm_squared();
    shrink(&covariance, if spread > 0.0 { (noise / spread).clamp(0.0, 1.0) } else { 0.0 })
}

/// Makes a covariance invertible without mixing the channels' scales: `amount` of each channel's own power is added.
///
/// A flat channel gets a fixed power, so that it is the same in every trial and carries no weight.
pub fn loaded(mut covariance: Matrix, amount: f64) -> Matrix {
    let flat_below = (covariance.trace() * 1e-12).max(1e-24);
    for channel in 0..covariance.nrows() {
        let power = &mut covariance[(channel, channel)];
        *power = if *power < flat_below { 1.0 } else { *power * (1.0 + amount) };
    }
    covariance
}
