//! The affine-invariant geometry of symmetric positive definite matrices (Barachant et al., 2012).

use nalgebra::{DMatrix, DVector};

pub type Matrix = DMatrix<f64>;
pub type Vector = DVector<f64>;

/// Eigenvalues this far below the largest are rounding error, and are raised to it.
const SMALLEST_RELATIVE_EIGENVALUE: f64 = 1e-13;

/// The eigenvalues of a symmetric matrix, and its eigenvectors as columns, in no order.
fn decompose(matrix: &Matrix) -> (Vector, Matrix) {
    let n = matrix.nrows();
    // The bound on iterations ends the search on a matrix that is not finite.
    match (n > 0).then(|| matrix.clone().try_symmetric_eigen(f64::EPSILON, 100 * n)).flatten() {
        Some(eigen) => (eigen.eigenvalues, eigen.eigenvectors),
        None => (Vector::from_element(n, 1.0), Matrix::identity(n, n)),
    }
}

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors as columns.
pub fn eigen(matrix: &Matrix) -> (Vector, Matrix) {
    let (values, vectors) = decompose(matrix);
    let order = crate::order::ranking(values.as_slice());
    (values.select_rows(&order), vectors.select_columns(&order))
}

/// Solves `a w = λ b w`: the eigenvalues, largest first, and columns `w` with `wᵀ b w = 1`.
pub fn generalised_eigen(a: &Matrix, b: &Matrix) -> (Vector, Matrix) {
    let whitener = inverse_sqrt(b);
    let (values, vectors) = eigen(&congruence(&whitener, a));
    (values, whitener * vectors)
}

/// The matrix with these eigenvectors, and `function` of each of these eigenvalues.
fn recompose(values: &Vector, vectors: &Matrix, function: impl Fn(f64) -> f64) -> Matrix {
    let n = values.len();
    let mut matrix = Matrix::zeros(n, n);
    for (vector, &value) in vectors.as_slice().chunks_exact(n.max(1)).zip(values.as_slice()) {
        add_outer_product(matrix.as_mut_slice(), vector, vector, function(value));
    }
    matrix
}

/// Adds `scale · left · rightᵀ` to a matrix's columns.
#[inline(always)]
fn add_outer_product(matrix: &mut [f64], left: &[f64], right: &[f64], scale: f64) {
    for (column, right) in matrix.chunks_exact_mut(left.len()).zip(right) {
        column.iter_mut().zip(left).for_each(|(entry, left)| *entry += left * (scale * right));
    }
}

/// `function` of each eigenvalue of a positive definite matrix.
fn map_eigenvalues(matrix: &Matrix, function: impl Fn(f64) -> f64) -> Matrix {
    let (values, vectors) = decompose(matrix);
    let largest = values.amax();
    recompose(&values, &vectors, |value| function(floored(value, largest)))
}

pub(crate) fn floored(eigenvalue: f64, largest: f64) -> f64 {
    eigenvalue.max(largest * SMALLEST_RELATIVE_EIGENVALUE).max(1e-100)
}

pub fn log(matrix: &Matrix) -> Matrix {
    map_eigenvalues(matrix, f64::ln)
}

/// The exponential of any symmetric matrix.
pub fn exp(matrix: &Matrix) -> Matrix {
    let (values, vectors) = decompose(matrix);
    recompose(&values, &vectors, f64::exp)
}

pub fn power(matrix: &Matrix, exponent: f64) -> Matrix {
    map_eigenvalues(matrix, |value| value.powf(exponent))
}

pub fn sqrt(matrix: &Matrix) -> Matrix {
    map_eigenvalues(matrix, f64::sqrt)
}

pub fn inverse_sqrt(matrix: &Matrix) -> Matrix {
    map_eigenvalues(matrix, |value| value.sqrt().recip())
}

/// `transform · matrix · transformᵀ`: the covariance of a signal after `transform`.
pub fn congruence(transform: &Matrix, matrix: &Matrix) -> Matrix {
    transform * matrix * transform.transpose()
}

pub fn distance(a: &Matrix, b: &Matrix) -> f64 {
    log(&congruence(&inverse_sqrt(a), b)).norm()
}

/// The point `fraction` of the way along the shortest path from `from` to `to`.
pub fn geodesic(from: &Matrix, to: &Matrix, fraction: f64) -> Matrix {
    congruence(&sqrt(from), &power(&congruence(&inverse_sqrt(from), to), fraction))
}

/// The arithmetic mean, or `None` of nothing.
pub fn euclidean_mean<M: std::borrow::Borrow<Matrix>>(matrices: impl IntoIterator<Item = M>) -> Option<Matrix> {
    let mut matrices = matrices.into_iter();
    let first = matrices.next()?.borrow().clone();
    let (sum, count) = matrices.fold((first, 1.0), |(sum, count), matrix| (sum + matrix.borrow(), count + 1.0));
    Some(sum / count)
}

/// The point with the least summed squared [`distance`] to the matrices, or `None` of nothing.
pub fn mean(matrices: &[&Matrix]) -> Option<Matrix> {
    let mut centre = euclidean_mean(matrices.iter().copied())?;
    let (mut stride, mut last) = (1.0, None::<Matrix>);
    for _ in 0..50 {
        let whitener = inverse_sqrt(&centre);
        let direction = euclidean_mean(matrices.iter().map(|matrix| log(&congruence(&whitener, matrix))))?;
        // Widely spread matrices make a full step overshoot; the stride shrinks by as much as the last one did.
        stride /= 1.0 - last.map_or(0.0, |last| direction.dot(&last) / last.norm_squared()).min(0.0);
        centre = congruence(&sqrt(&centre), &exp(&(&direction * stride)));
        if direction.norm() < 1e-6 {
            break;
        }
        last = Some(direction);
    }
    Some(centre)
}

/// The upper triangle row by row, scaled so that the vector's length is the matrix's.
pub fn vectorise(symmetric: &Matrix) -> Vector {
    let n = symmetric.nrows();
    let entry = |(row, column)| symmetric[(row, column)] * if row == column { 1.0 } else { std::f64::consts::SQRT_2 };
    Vector::from_iterator(n * (n + 1) / 2, (0..n).flat_map(|row| (row..n).map(move |column| (row, column))).map(entry))
}

/// The inverse of [`vectorise`].
pub fn unvectorise(vector: &Vector) -> Matrix {
    let n = (2 * vector.len()).isqrt();
    Matrix::from_fn(n, n, |a, b| {
        let (row, column) = (a.min(b), a.max(b));
        let entry = vector[row * (2 * n + 1 - row) / 2 + column - row];
        if a == b { entry } else { entry / std::f64::consts::SQRT_2 }
    })
}

/// `matrix` in the tangent space at `reference`. The vector's length is their [`distance`].
pub fn tangent(matrix: &Matrix, reference: &Matrix) -> Vector {
    vectorise(&log(&congruence(&inverse_sqrt(reference), matrix)))
}

/// The inverse of [`tangent`].
pub fn from_tangent(vector: &Vector, reference: &Matrix) -> Matrix {
    congruence(&sqrt(reference), &exp(&unvectorise(vector)))
}
