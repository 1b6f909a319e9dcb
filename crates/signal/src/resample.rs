//! Changing the rate of a span of signal with a windowed sinc (Lanczos).

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2};
use wide::f32x4;

const LOBES: f64 = 4.0;

/// The weights that read `len` output samples from an input of a known length.
///
/// The input's first and last samples stand in for what lies beyond, so nothing outside the span is read.
#[derive(Clone, Debug)]
pub(crate) struct Resampler {
    taps: usize,
    starts: Vec<usize>,
    weights: Vec<f32>,
}

impl Resampler {
    /// Output `i` is the input's value at position `first + i * step`, counted in input samples.
    pub fn new(input_len: usize, first: f64, step: f64, len: usize) -> Self {
        // A lower rate needs a wider kernel, which removes what would alias.
        let width = step.max(1.0);
        let reach = (LOBES * width).ceil() as i64;
        let taps = (2 * reach as usize).next_multiple_of(4).min(input_len);
        let mut plan = Self { taps, starts: Vec::with_capacity(len), weights: vec![0.0; taps * len] };
        for (i, weights) in plan.weights.chunks_exact_mut(taps.max(1)).enumerate() {
            let position = first + i as f64 * step;
            let lowest = position.floor() as i64 + 1 - reach;
            let start = lowest.clamp(0, (input_len - taps) as i64);
            for index in lowest..lowest + 2 * reach {
                let slot = index.clamp(0, input_len as i64 - 1) - start;
                weights[slot as usize] += lanczos((index as f64 - position) / width) as f32;
            }
            let total: f32 = weights.iter().sum();
            weights.iter_mut().for_each(|weight| *weight /= total);
            plan.starts.push(start as usize);
        }
        plan
    }

    /// `input` has the length given to [`Self::new`].
    pub fn apply(&self, input: &[f32], output: &mut [f32]) {
        for ((output, &start), weights) in
            output.iter_mut().zip(&self.starts).zip(self.weights.chunks(self.taps.max(1)))
        {
            *output = dot(&input[start..start + weights.len()], weights);
        }
    }
}

#[inline(always)]
fn dot(samples: &[f32], weights: &[f32]) -> f32 {
    let ((samples, last_samples), (weights, last_weights)) = (samples.as_chunks(), weights.as_chunks());
    let product = |(samples, weights): (&[f32; 4], &[f32; 4])| f32x4::from(*samples) * f32x4::from(*weights);
    let sum = samples.iter().zip(weights).map(product).fold(f32x4::ZERO, |sum, product| sum + product);
    last_samples.iter().zip(last_weights).fold(sum.reduce_add(), |sum, (sample, weight)| sum + sample * weight)
}

fn lanczos(x: f64) -> f64 {
    match x.abs() {
        distance if distance < 1e-9 => 1.0,
        distance if distance >= LOBES => 0.0,
        _ => LOBES * (PI * x).sin() * (PI * x / LOBES).sin() / (PI * x).powi(2),
    }
}

/// `samples` (channels x samples) at another rate, over the same time.
pub fn resample(samples: ArrayView2<f32>, from_hz: f64, to_hz: f64) -> Array2<f32> {
    /// Bounds the memory that the weights take.
    const BLOCK: usize = 4096;
    let step = from_hz / to_hz;
    let len = (samples.ncols() as f64 / step).round() as usize;
    let samples = samples.as_standard_layout();
    let mut resampled = Array2::zeros((samples.nrows(), len));
    for first in (0..len).step_by(BLOCK) {
        let block = first..len.min(first + BLOCK);
        let plan = Resampler::new(samples.ncols(), first as f64 * step, step, block.len());
        for (input, mut output) in samples.rows().into_iter().zip(resampled.rows_mut()) {
            if let (Some(input), Some(output)) = (input.as_slice(), output.as_slice_mut()) {
                plan.apply(input, &mut output[block.clone()]);
            }
        }
    }
    resampled
}
