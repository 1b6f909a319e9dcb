//! Covariances of a trial in frequency bands, four channels at a time. Most of a motor-imagery fit is spent here.

use std::ops::Range;

use ndarray::ArrayView2;
use wide::f32x4;

use crate::filter::{Filter, WideFilter};
use crate::geometry::Matrix;

const LANES: usize = 4;

/// For each band, and within it for each window, the covariance of these channels of `samples` (channels x samples).
///
/// It works in `f32`, which is enough for bands of a few hertz or more at a trial's rate.
pub fn covariances(
    samples: ArrayView2<f32>,
    channels: &[usize],
    bands: &[Filter],
    windows: &[Range<usize>],
) -> Vec<Matrix> {
    let (n, len) = (channels.len(), samples.ncols().max(1));
    let mut frames = vec![f32x4::ZERO; n.div_ceil(LANES) * len];
    for (group, channels) in frames.chunks_exact_mut(len).zip(channels.chunks(LANES)) {
        for (lane, &channel) in channels.iter().enumerate() {
            let frames = ndarray::aview_mut1(group);
            ndarray::azip!((frame in frames, &sample in samples.row(channel)) frame.as_mut_array()[lane] = sample);
        }
    }
    let (mut filtered, mut covariances) = (frames.clone(), Vec::with_capacity(bands.len() * windows.len()));
    for band in bands {
        filtered.copy_from_slice(&frames);
        for group in filtered.chunks_exact_mut(len) {
            WideFilter::<f32x4, 2>::new(band, |value| f32x4::splat(value as f32)).run(group);
        }
        let groups_in =
            |window: &Range<usize>| filtered.chunks_exact(len).map(|group| &group[window.clone()]).collect();
        covariances.extend(windows.iter().map(|window| covariance(groups_in(window), n)));
    }
    covariances
}

/// About each channel's mean.
fn covariance(groups: Vec<&[f32x4]>, n: usize) -> Matrix {
    let mut covariance = Matrix::zeros(n, n);
    for (a, left) in groups.iter().enumerate() {
        for (b, right) in groups.iter().enumerate().skip(a) {
            for (row, entries) in (a * LANES..n).zip(block(left, right)) {
                for (column, entry) in (b * LANES..n).zip(entries.to_array()) {
                    covariance[(row, column)] = f64::from(entry);
                    covariance[(column, row)] = f64::from(entry);
                }
            }
        }
    }
    covariance
}

/// The covariance of each channel on the left with the four on the right.
fn block(left: &[f32x4], right: &[f32x4]) -> [f32x4; LANES] {
    let (mut products, mut left_sum, mut right_sum) = ([f32x4::ZERO; LANES], f32x4::ZERO, f32x4::ZERO);
    for (left, right) in left.iter().zip(right) {
        for (product, &sample) in products.iter_mut().zip(left.as_array()) {
            *product += f32x4::splat(sample) * right;
        }
        left_sum += left;
        right_sum += right;
    }
    let share = (left.len().max(1) as f32).recip();
    std::array::from_fn(|lane| (products[lane] - right_sum * (left_sum.as_array()[lane] * share)) * share)
}
