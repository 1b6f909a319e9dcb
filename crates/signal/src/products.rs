//! Small products that come with every flash, for which a general routine spends most of its time in setting up.

use wide::f64x2;

use crate::geometry::{Matrix, Vector};

/// For each lag, `mean = kept · mean + gain · Σ signal[:, t] · signal[:, t + lag]ᵀ`.
pub fn blend_lagged_products(means: &mut [Matrix], signal: &Matrix, gain: f64, kept: f64) {
    const SIDE: usize = 4;
    let (n, len) = signal.shape();
    // Four channels at a time, sample after sample.
    let mut groups = vec![[0.0; SIDE]; n.div_ceil(SIDE) * len];
    for (at, column) in signal.as_slice().chunks_exact(n.max(1)).enumerate() {
        column.iter().enumerate().for_each(|(row, &value)| groups[row / SIDE * len + at][row % SIDE] = value);
    }
    let groups = || (0..n).step_by(SIDE).zip(groups.chunks_exact(len.max(1)));
    for (lag, mean) in means.iter_mut().enumerate() {
        for (top, earlier) in groups() {
            for (left, later) in groups() {
                let mut sums = [[f64x2::ZERO; 2]; SIDE];
                for (&[a, b, c, d], later) in earlier.iter().zip(&later[lag..]) {
                    for ([upper, lower], &value) in sums.iter_mut().zip(later) {
                        *upper += f64x2::from_array([a, b]) * value;
                        *lower += f64x2::from_array([c, d]) * value;
                    }
                }
                for (column, sums) in mean.as_mut_slice().chunks_exact_mut(n).skip(left).zip(sums) {
                    let sums = sums.map(f64x2::to_array);
                    let entries = column[top..].iter_mut().zip(sums.as_flattened());
                    entries.for_each(|(entry, sum)| *entry = kept * *entry + gain * sum);
                }
            }
        }
    }
}

/// `matrix · vector`.
pub fn times(matrix: &Matrix, vector: &Vector) -> Vector {
    by_four_columns(matrix, vector, 0)
}

/// The same for a square matrix with zeros above its diagonal.
pub fn lower_times(lower: &Matrix, vector: &Vector) -> Vector {
    by_four_columns(lower, vector, 4)
}

/// Each four columns start with `zeros` more rows of zeros than those before.
fn by_four_columns(matrix: &Matrix, vector: &Vector, zeros: usize) -> Vector {
    let (n, mut sums) = (matrix.nrows(), vec![0.0; matrix.nrows()]);
    let ((fours, rest), mut columns) = (vector.as_slice().as_chunks::<4>(), matrix.as_slice().chunks_exact(n.max(1)));
    for (top, &[a, b, c, d]) in (0..).map(|four| four * zeros).zip(fours) {
        let [first, second, third, fourth] = [(); 4].map(|()| &columns.next().unwrap_or_default()[top..n]);
        for (at, sum) in sums[top..n].iter_mut().enumerate() {
            *sum += (first[at] * a + second[at] * b) + (third[at] * c + fourth[at] * d);
        }
    }
    for (column, value) in columns.zip(rest) {
        sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * value);
    }
    sums.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal, seeded};

    #[test]
    fn they_are_the_plain_products() {
        let mut random = seeded(0);
        for (n, len) in [(1, 3), (6, 9), (12, 25)] {
            let signal = Matrix::from_fn(n, len, |_, _| normal(&mut random));
            let mut means = vec![Matrix::repeat(n, n, 2.0); len];
            blend_lagged_products(&mut means, &signal, 0.3, 0.5);
            for (lag, mean) in means.iter().enumerate() {
                let product = signal.columns(0, len - lag) * signal.columns(lag, len - lag).transpose();
                assert!((mean - (product * 0.3).add_scalar(1.0)).amax() < 1e-12);
            }
            let (lower, vector) = (signal.tr_mul(&signal).lower_triangle(), signal.row(0).transpose());
            assert!((lower_times(&lower, &vector) - &lower * &vector).amax() < 1e-10);
            assert!((times(&signal, &vector) - &signal * &vector).amax() < 1e-10);
        }
    }
}
