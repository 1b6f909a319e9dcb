//! The two inner loops of every convolution, four lanes wide: SIMD128 in the browser, SSE or NEON elsewhere.

use wide::f32x4;

pub const LANES: usize = 4;

/// `out[t] = Σ weights[k] · source[k · stride + t]`: a filter at stride 1, a mix of rows at the rows' length.
pub fn combine(out: &mut [f32], weights: &[f32], source: &[f32], stride: usize) {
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

pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    sum_of(left, right, |left, right| left * right)
}

/// The sum of `term` over pairs of values. `right` may be the longer one.
#[inline(always)]
pub fn sum_of(left: &[f32], right: &[f32], term: impl Fn(f32x4, f32x4) -> f32x4) -> f32 {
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
