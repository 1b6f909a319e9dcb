//! The logarithms and exponentials of several symmetric matrices of one size, two at a time in SIMD lanes.
//!
//! Householder's reduction and the shifted QL iteration, with no branch on a single lane: one that has converged is
//! rotated by nothing. `nalgebra`'s solver takes 1.7 to 2.2 times as long for 4 to 16 channels, natively.

use wide::f64x2;

use crate::geometry::{self, Matrix};

/// Of matrices scaled to a largest entry of 1: an entry that counts as zero, and a square too small to divide by.
const NEGLIGIBLE: f64 = f64::EPSILON;
const TINY_SQUARE: f64 = 1e-280;
const MOST_ITERATIONS: usize = 50;

/// [`geometry::log`] of each.
pub fn logs(matrices: &[Matrix]) -> Vec<Matrix> {
    map_each(matrices, geometry::log, |value, largest| geometry::floored(value, largest).ln())
}

/// [`geometry::exp`] of each.
pub fn exps(matrices: &[Matrix]) -> Vec<Matrix> {
    map_each(matrices, geometry::exp, |value, _| value.exp())
}

/// `function` gets an eigenvalue and the largest one. What does not pair up, or is not finite, is done `alone`.
fn map_each(matrices: &[Matrix], alone: fn(&Matrix) -> Matrix, function: fn(f64, f64) -> f64) -> Vec<Matrix> {
    let mut mapped = Vec::with_capacity(matrices.len());
    for chunk in matrices.chunks(2) {
        match <&[Matrix; 2]>::try_from(chunk).ok().and_then(|pair| map_pair(pair, function)) {
            Some(pair) => mapped.extend(pair),
            None => mapped.extend(chunk.iter().map(alone)),
        }
    }
    mapped
}

fn map_pair([first, second]: &[Matrix; 2], function: fn(f64, f64) -> f64) -> Option<[Matrix; 2]> {
    let n = Some(first.nrows()).filter(|&n| n > 1 && first.shape() == (n, n) && second.shape() == (n, n))?;
    let pairs = first.as_slice().iter().zip(second.as_slice());
    let mut entries: Vec<f64x2> = pairs.map(|(&a, &b)| f64x2::from_array([a, b])).collect();
    let scale = entries.iter().fold(f64x2::splat(1e-200), |largest, entry| largest.fast_max(entry.abs()));
    let shrink = 1.0 / scale;
    entries.iter_mut().for_each(|entry| *entry *= shrink);
    if !dot(&entries, &entries).is_finite().all() {
        return None;
    }

    let mut form = Tridiagonal::of(&mut entries, n);
    form.diagonalise()?;
    let largest = (form.diagonal.iter().fold(f64x2::ZERO, |most, value| most.fast_max(value.abs())) * scale).to_array();
    entries.fill(f64x2::ZERO);
    for (vector, &value) in form.basis.chunks_exact(n).zip(&form.diagonal) {
        let value = (value * scale).to_array();
        let value = f64x2::from_array([function(value[0], largest[0]), function(value[1], largest[1])]);
        for (row, sums) in entries.chunks_exact_mut(n).enumerate() {
            add_scaled(&mut sums[..=row], vector, value * vector[row]);
        }
    }
    Some([0, 1].map(|lane| Matrix::from_fn(n, n, |a, b| entries[a.max(b) * n + a.min(b)].as_array()[lane])))
}

#[inline(always)]
fn dot(left: &[f64x2], right: &[f64x2]) -> f64x2 {
    left.iter().zip(right).fold(f64x2::ZERO, |sum, (&left, &right)| sum + left * right)
}

#[inline(always)]
fn add_scaled(sums: &mut [f64x2], values: &[f64x2], scale: f64x2) {
    sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += value * scale);
}

/// A matrix as it looks in `basis`, whose vectors lie end to end.
struct Tridiagonal {
    diagonal: Vec<f64x2>,
    /// Beside the diagonal, with a zero at the end.
    links: Vec<f64x2>,
    basis: Vec<f64x2>,
}

impl Tridiagonal {
    fn of(entries: &mut [f64x2], n: usize) -> Self {
        let (mut links, mut basis) = (vec![f64x2::ZERO; n], vec![f64x2::ZERO; n * n]);
        basis.iter_mut().step_by(n + 1).for_each(|entry| *entry = f64x2::ONE);
        let mut change = vec![f64x2::ZERO; n];
        for next in 1..n - 1 {
            let (above, below) = entries.split_at_mut(next * n);
            let normal = &mut above[(next - 1) * n + next..];
            let square = dot(normal, normal);
            let link = -square.sqrt().copysign(normal[0]);
            let half_square = square - normal[0] * link;
            let weight = half_square.simd_gt(f64x2::splat(TINY_SQUARE)) & (1.0 / half_square);
            (links[next - 1], normal[0]) = (link, normal[0] - link);

            let image = &mut change[next..];
            image.iter_mut().zip(below.chunks_exact(n)).for_each(|(it, row)| *it = weight * dot(&row[next..], normal));
            add_scaled(image, normal, dot(image, normal) * weight * -0.5);
            for ((row, &own_normal), &own_image) in below.chunks_exact_mut(n).zip(&*normal).zip(&*image) {
                let changes =
                    normal.iter().zip(&*image).map(|(&normal, &image)| own_normal * image + own_image * normal);
                row[next..].iter_mut().zip(changes).for_each(|(entry, change)| *entry -= change);
            }

            change.fill(f64x2::ZERO);
            let vectors = &mut basis[next * n..];
            vectors.chunks_exact(n).zip(&*normal).for_each(|(row, &part)| add_scaled(&mut change, row, part * weight));
            vectors.chunks_exact_mut(n).zip(&*normal).for_each(|(row, &part)| add_scaled(row, &change, -part));
        }
        links[n - 2] = entries[(n - 1) * n - 1];
        Self { diagonal: entries.iter().step_by(n + 1).copied().collect(), links, basis }
    }

    /// Leaves the eigenvalues on the diagonal, and the eigenvectors as the basis.
    fn diagonalise(&mut self) -> Option<()> {
        let mut shifted_by = f64x2::ZERO;
        for top in 0..self.diagonal.len() {
            for iteration in 0.. {
                let is_linked = self.links[top].abs().simd_gt(f64x2::splat(NEGLIGIBLE));
                if !is_linked.any() {
                    break;
                } else if iteration == MOST_ITERATIONS {
                    return None;
                }
                let link = is_linked & self.links[top];
                self.links[top] = link;
                // Wilkinson's shift: the eigenvalue of the top two rows that is nearer to the first.
                let gap = (self.diagonal[top + 1] - self.diagonal[top]) * 0.5;
                let pull = link * link / (gap + (gap * gap + link * link).sqrt().copysign(gap));
                let shift = is_linked & (self.diagonal[top] - pull);
                self.diagonal[top..].iter_mut().for_each(|value| *value -= shift);
                shifted_by += shift;
                self.sweep(top);
            }
            self.diagonal[top] += shifted_by;
        }
        Some(())
    }

    /// One QL step on the rows from `top` on.
    fn sweep(&mut self, top: usize) {
        let Self { diagonal, links, basis } = self;
        let n = diagonal.len();
        let (mut pivot, mut cos, mut sin) = (diagonal[n - 1], f64x2::ONE, f64x2::ZERO);
        for row in (top..n - 1).rev() {
            let (link, value) = (links[row], diagonal[row]);
            let (turned_link, turned_pivot, square) = (cos * link, cos * pivot, pivot * pivot + link * link);
            let (turns, radius) = (square.simd_gt(f64x2::splat(TINY_SQUARE)), square.sqrt());
            links[row + 1] = sin * radius;
            (cos, sin) = ((turns & (pivot / radius)) | (!turns & f64x2::ONE), turns & (link / radius));
            pivot = cos * value - sin * turned_link;
            diagonal[row + 1] = turned_pivot + sin * (cos * turned_link + sin * value);
            let (upper, lower) = basis[row * n..][..2 * n].split_at_mut(n);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                (*upper, *lower) = (cos * *upper - sin * *lower, sin * *upper + cos * *lower);
            }
        }
        (links[top], diagonal[top]) = (sin * pivot, cos * pivot);
    }
}
