//! The inner loops of every convolution, four lanes wide: SIMD128 in the browser, SSE or NEON elsewhere.

use wide::f32x4;

pub const LANES: usize = 4;

/// `out[t] = Σ weights[k] · source[k · stride + t]`: a filter at stride 1, a mix of rows at the rows' length.
pub(crate) fn combine(out: &mut [f32], weights: &[f32], source: &[f32], stride: usize) {
    let mut done = combine_blocks::<8>(out, weights, source, stride);
    done += combine_blocks::<2>(&mut out[done..], weights, &source[done..], stride);
    for (time, value) in out.iter_mut().enumerate().skip(done) {
        *value = weights.iter().enumerate().map(|(k, weight)| weight * source[k * stride + time]).sum();
    }
}

/// Fills whole blocks of `VECTORS` vectors, whose sums stay in registers, and returns how many values that was.
fn combine_blocks<const VECTORS: usize>(out: &mut [f32], weights: &[f32], source: &[f32], stride: usize) -> usize {
    let width = VECTORS * LANES;
    for (block, out) in out.chunks_exact_mut(width).enumerate() {
        let mut sums = [f32x4::ZERO; VECTORS];
        let mut start = block * width;
        for &weight in weights {
            let (weight, values) = (f32x4::splat(weight), source[start..][..width].as_chunks().0);
            for vector in 0..VECTORS {
                sums[vector] += weight * f32x4::from_array(values[vector]);
            }
            start += stride;
        }
        for (out, sum) in out.as_chunks_mut().0.iter_mut().zip(sums) {
            *out = sum.to_array();
        }
    }
    out.len() / width * width
}

/// [`combine`] for two rows of `out` and of `weights` at once, which share each load of the rows of `source`.
pub(crate) fn combine_pair(out: &mut [f32], weights: &[f32], source: &[f32]) {
    const WIDTH: usize = 4 * LANES;
    let (len, (upper_weights, lower_weights)) = (out.len() / 2, weights.split_at(weights.len() / 2));
    let (upper, lower) = out.split_at_mut(len);
    let ((upper, upper_rest), (lower, lower_rest)) = (upper.as_chunks_mut::<WIDTH>(), lower.as_chunks_mut::<WIDTH>());
    combine(upper_rest, upper_weights, &source[upper.len() * WIDTH..], len);
    combine(lower_rest, lower_weights, &source[upper.len() * WIDTH..], len);
    for (block, (upper, lower)) in upper.iter_mut().zip(lower).enumerate() {
        let (mut sums, mut start) = ([[f32x4::ZERO; 2]; WIDTH / LANES], block * WIDTH);
        for (&above, &below) in upper_weights.iter().zip(lower_weights) {
            let (above, below, values) = (f32x4::splat(above), f32x4::splat(below), &source[start..][..WIDTH]);
            for (vector, sums) in sums.iter_mut().enumerate() {
                let values = load(values, vector * LANES);
                *sums = [sums[0] + above * values, sums[1] + below * values];
            }
            start += len;
        }
        for ((upper, lower), sums) in upper.as_chunks_mut().0.iter_mut().zip(lower.as_chunks_mut().0).zip(sums) {
            (*upper, *lower) = (sums[0].to_array(), sums[1].to_array());
        }
    }
}

#[inline(always)]
fn load(values: &[f32], at: usize) -> f32x4 {
    f32x4::from_array(values[at..at + LANES].as_chunks().0[0])
}

/// [`combine`] at stride 1. Taps that lie a vector apart read the same vectors, so each load serves four of them.
pub(crate) fn correlate(out: &mut [f32], weights: &[f32], source: &[f32]) {
    const SPAN: usize = 4 * LANES;
    let ((groups, rest), len) = (weights.as_chunks::<SPAN>(), out.len() / SPAN * SPAN);
    let (whole, tail) = out.split_at_mut(len);
    combine(tail, weights, &source[len..], 1);
    combine(whole, rest, &source[groups.len() * SPAN..], 1);
    for (index, group) in groups.iter().enumerate() {
        for phase in 0..LANES {
            let tap = |at: usize| f32x4::splat(group[phase + at * LANES]);
            let (first, second, third, fourth) = (tap(0), tap(1), tap(2), tap(3));
            let (start, later) = source[index * SPAN + phase..].split_at(SPAN - LANES);
            let (mut a, mut b, mut c) = (load(start, 0), load(start, LANES), load(start, 2 * LANES));
            for (out, values) in whole.as_chunks_mut::<SPAN>().0.iter_mut().zip(later.as_chunks::<SPAN>().0) {
                for at in [0, LANES, 2 * LANES, 3 * LANES] {
                    let d = load(values, at);
                    let sum = load(out, at) + ((first * a + second * b) + (third * c + fourth * d));
                    out[at..at + LANES].copy_from_slice(sum.as_array());
                    (a, b, c) = (b, c, d);
                }
            }
        }
    }
}

/// The dot product of each of `left` with each of `right`, which loads every value once.
#[inline(always)]
pub fn dots<const A: usize, const B: usize>(left: [&[f32]; A], right: [&[f32]; B]) -> [[f32; B]; A] {
    let (len, mut sums) = (left[0].len(), [[f32x4::ZERO; B]; A]);
    fn vectors(row: &[f32], count: usize) -> &[[f32; LANES]] {
        &row.as_chunks().0[..count]
    }
    let count = len / LANES;
    let (lefts, rights) = (left.map(|row| vectors(row, count)), right.map(|row| vectors(row, count)));
    for at in 0..count {
        for (sums, left) in sums.iter_mut().zip(lefts) {
            for (sum, right) in sums.iter_mut().zip(rights) {
                *sum += f32x4::from_array(left[at]) * f32x4::from_array(right[at]);
            }
        }
    }
    let rest = |a: usize, b: usize| (count * LANES..len).map(|at| left[a][at] * right[b][at]).sum::<f32>();
    std::array::from_fn(|a| std::array::from_fn(|b| sums[a][b].reduce_add() + rest(a, b)))
}

pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    sum_of(left, right, |left, right| left * right)
}

/// The sum of `term` over pairs of values. `right` may be the longer one.
#[inline(always)]
pub(crate) fn sum_of(left: &[f32], right: &[f32], term: impl Fn(f32x4, f32x4) -> f32x4) -> f32 {
    const VECTORS: usize = 4;
    let (left_blocks, left_rest) = left.as_chunks::<{ VECTORS * LANES }>();
    let (right_blocks, right_rest) = right[..left.len()].as_chunks::<{ VECTORS * LANES }>();
    let mut sums = [f32x4::ZERO; VECTORS];
    for (left, right) in left_blocks.iter().zip(right_blocks) {
        let (left, right) = (left.as_chunks().0, right.as_chunks().0);
        for vector in 0..VECTORS {
            sums[vector] += term(f32x4::from_array(left[vector]), f32x4::from_array(right[vector]));
        }
    }
    let rest = left_rest.iter().zip(right_rest).map(|(&left, &right)| term(left.into(), right.into()).to_array()[0]);
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_add() + rest.sum::<f32>()
}

/// Replaces each value by `change` of it and of its partner in `other`.
#[inline(always)]
pub fn update(values: &mut [f32], other: &[f32], change: impl Fn(f32x4, f32x4) -> f32x4) {
    let (others, others_rest) = other[..values.len()].as_chunks();
    let (values, values_rest) = values.as_chunks_mut();
    for (value, other) in values.iter_mut().zip(others) {
        *value = change(f32x4::from_array(*value), f32x4::from_array(*other)).to_array();
    }
    for (value, &other) in values_rest.iter_mut().zip(others_rest) {
        *value = change((*value).into(), other.into()).to_array()[0];
    }
}
