//! Regression onto the classes, which has a closed form under any quadratic penalty.

use attune_calibrate::classify::{Example, Linear};
use attune_signal::geometry::{Matrix, Vector};
use serde::{Deserialize, Serialize};

/// Turns a regression's outputs, which are near probabilities, into log odds.
pub(crate) const GAIN: f64 = 4.0;

/// The features followed by a one, whose weight is the bias.
pub(crate) fn with_bias(features: &Vector) -> Vector {
    features.push(1.0)
}

/// One for the class and zero for the others, less their mean.
pub fn target(class: usize, n_classes: usize) -> Vector {
    Vector::from_fn(n_classes, |other, _| f64::from(other == class) - (n_classes as f64).recip())
}

/// The `x` of `a x = b` for a positive definite `a`; zero for any other.
pub fn solve(a: Matrix, b: &Matrix) -> Matrix {
    a.cholesky().map_or_else(|| Matrix::zeros(b.nrows(), b.ncols()), |factor| factor.solve(b))
}

pub(crate) fn identity_like(matrix: &Matrix) -> Matrix {
    Matrix::identity(matrix.nrows(), matrix.nrows())
}

/// The model whose weights are `stacked`, with the biases as the last row.
pub(crate) fn unstacked(stacked: &Matrix) -> Linear {
    let n_features = stacked.nrows() - 1;
    Linear {
        weights: Matrix::from_fn(n_features, stacked.ncols(), |feature, class| stacked[(feature, class)]),
        biases: Vector::from_fn(stacked.ncols(), |class, _| stacked[(n_features, class)]),
    }
}

/// All that least squares needs of a set of examples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Moments {
    /// The weighted sum of each example's features, with the bias, times themselves.
    pub gram: Matrix,
    /// The same, times its [`target`].
    pub cross: Matrix,
}

impl Moments {
    pub fn of(examples: &[Example], n_features: usize, n_classes: usize) -> Self {
        let (mut gram, mut cross) =
            (Matrix::zeros(n_features + 1, n_features + 1), Matrix::zeros(n_features + 1, n_classes));
        for example in examples {
            let features = with_bias(&example.features);
            gram.ger(example.weight, &features, &features, 1.0);
            cross.ger(example.weight, &features, &target(example.class, n_classes), 1.0);
        }
        Self { gram, cross }
    }

    /// Stacked weights that minimise the squared error plus `(w - centre)ᵀ penalty (w - centre)`.
    pub fn fit(&self, centre: &Matrix, penalty: &Matrix) -> Matrix {
        solve(&self.gram + penalty, &(&self.cross + penalty * centre))
    }
}
