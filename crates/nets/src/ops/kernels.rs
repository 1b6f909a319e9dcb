//! The CPU forms of the layers, forward and backward. Signals are trials x rows x `len` samples.

use wide::f32x4;

use super::Activation;
use super::fused::Kernel;
use super::simd::{LANES, combine, combine_pair, correlate, dot, dots, sum_of, update};

pub(crate) fn zeros_if(wanted: bool, len: usize) -> Vec<f32> {
    vec![0.0; if wanted { len } else { 0 }]
}

/// Inputs: the signal, and weights of `rows_out` x `rows_in`.
#[derive(Debug)]
pub(crate) struct Mix {
    pub rows_in: usize,
    pub rows_out: usize,
    pub len: usize,
}

pub fn transposed(matrix: &[f32], rows: usize) -> Vec<f32> {
    (0..matrix.len()).map(|index| matrix[index % rows * (matrix.len() / rows) + index / rows]).collect()
}

pub fn mix(signal: &[f32], weights: &[f32], rows_in: usize, len: usize) -> Vec<f32> {
    let rows_out = weights.len() / rows_in;
    let mut out = vec![0.0; signal.len() / rows_in * rows_out];
    for (out, trial) in out.chunks_exact_mut(rows_out * len).zip(signal.chunks_exact(rows_in * len)) {
        for (out, weights) in out.chunks_mut(2 * len).zip(weights.chunks(2 * rows_in)) {
            if out.len() == len { combine(out, weights, trial, len) } else { combine_pair(out, weights, trial) }
        }
    }
    out
}

impl Kernel<2> for Mix {
    fn forward(&self, [signal, weights]: [&[f32]; 2]) -> Vec<f32> {
        mix(signal, weights, self.rows_in, self.len)
    }

    fn backward(&self, [signal, weights]: [&[f32]; 2], gradient: &[f32], wanted: [bool; 2]) -> [Vec<f32>; 2] {
        let Self { rows_in, rows_out, len } = *self;
        let mut of_signal = Vec::new();
        if wanted[0] {
            of_signal = mix(gradient, &transposed(weights, rows_out), rows_out, len);
        }
        let mut of_weights = zeros_if(wanted[1], weights.len());
        for (gradient, trial) in gradient.chunks_exact(rows_out * len).zip(signal.chunks_exact(rows_in * len)) {
            add_products(&mut of_weights, gradient, trial, len);
        }
        [of_signal, of_weights]
    }
}

/// Adds the dot product of each row of `left` with each row of `right`.
fn add_products(sums: &mut [f32], left: &[f32], right: &[f32], len: usize) {
    const DOWN: usize = 4;
    const ACROSS: usize = 2;
    let columns = right.len() / len;
    for (sums, left) in sums.chunks_mut(DOWN * columns).zip(left.chunks(DOWN * len)) {
        for (column, right) in (0..).step_by(ACROSS).zip(right.chunks(ACROSS * len)) {
            let products = dots::<DOWN, ACROSS>(rows_or_last(left, len), rows_or_last(right, len));
            for (sums, products) in sums.chunks_exact_mut(columns).zip(products) {
                sums[column..].iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
        }
    }
}

/// `N` rows, of which the last stands in for any that are missing.
fn rows_or_last<const N: usize>(rows: &[f32], len: usize) -> [&[f32]; N] {
    std::array::from_fn(|row| &rows[(row * len).min(rows.len() - len)..][..len])
}

/// Inputs: the signal, and an odd number of `taps` for each row.
#[derive(Debug)]
pub struct Filter {
    pub taps: usize,
    pub len: usize,
}

impl Filter {
    fn apply(&self, signal: &[f32], filters: &[f32]) -> Vec<f32> {
        let Self { taps, len } = *self;
        let (mut out, mut padded) = (vec![0.0; signal.len()], vec![0.0; len + taps - 1]);
        let rows = out.chunks_exact_mut(len).zip(signal.chunks_exact(len));
        for ((out, row), filter) in rows.zip(filters.chunks_exact(taps).cycle()) {
            padded[taps / 2..][..len].copy_from_slice(row);
            correlate(out, filter, &padded);
        }
        out
    }
}

impl Kernel<2> for Filter {
    fn forward(&self, [signal, filters]: [&[f32]; 2]) -> Vec<f32> {
        self.apply(signal, filters)
    }

    fn backward(&self, [signal, filters]: [&[f32]; 2], gradient: &[f32], wanted: [bool; 2]) -> [Vec<f32>; 2] {
        let Self { taps, len } = *self;
        let mut of_signal = Vec::new();
        if wanted[0] {
            let reversed: Vec<f32> = filters.chunks_exact(taps).flat_map(|taps| taps.iter().rev().copied()).collect();
            of_signal = self.apply(gradient, &reversed);
        }
        let mut of_filters = zeros_if(wanted[1], filters.len());
        if wanted[1] {
            let (mut padded, mut sums) = (vec![0.0; len + taps - 1], vec![0.0; taps - 1]);
            for (index, (gradient, row)) in gradient.chunks_exact(len).zip(signal.chunks_exact(len)).enumerate() {
                padded[taps / 2..][..len].copy_from_slice(row);
                // Filters have 2ⁿ + 1 taps, so all but the last fill whole vectors.
                correlate(&mut sums, gradient, &padded);
                let totals = &mut of_filters[index * taps % filters.len()..][..taps];
                update(&mut totals[..taps - 1], &sums, |total, sum| total + sum);
                totals[taps - 1] += dot(gradient, &padded[taps - 1..]);
            }
        }
        [of_signal, of_filters]
    }
}

/// The mean of each row over trials and time, then the variance of each.
#[derive(Debug)]
pub struct Moments {
    pub rows: usize,
    pub len: usize,
}

impl Moments {
    fn average(&self, signal: &[f32], term: impl Fn(usize, f32x4) -> f32x4) -> Vec<f32> {
        let mut sums = vec![0.0; self.rows];
        for (values, row) in signal.chunks_exact(self.len).zip((0..self.rows).cycle()) {
            sums[row] += sum_of(values, values, |value, _| term(row, value));
        }
        sums.iter().map(|sum| sum / (signal.len() / self.rows) as f32).collect()
    }
}

impl Kernel<1> for Moments {
    fn forward(&self, [signal]: [&[f32]; 1]) -> Vec<f32> {
        let means = self.average(signal, |_, value| value);
        let variances = self.average(signal, |row, value| (value - means[row]) * (value - means[row]));
        [means, variances].concat()
    }

    fn backward(&self, [signal]: [&[f32]; 1], gradient: &[f32], _: [bool; 1]) -> [Vec<f32>; 1] {
        let (means, count) = (self.average(signal, |_, value| value), (signal.len() / self.rows) as f32);
        let mut of_signal = vec![0.0; signal.len()];
        let rows = of_signal.chunks_exact_mut(self.len).zip(signal.chunks_exact(self.len));
        for ((out, values), row) in rows.zip((0..self.rows).cycle()) {
            let slope = 2.0 * gradient[self.rows + row] / count;
            let offset = gradient[row] / count - slope * means[row];
            update(out, values, |_, value| value * slope + offset);
        }
        [of_signal]
    }
}

/// Inputs: the signal, and a scale and a shift for each row. The activation follows, then means of `pool` samples.
#[derive(Debug)]
pub(crate) struct Activate {
    pub activation: Activation,
    pub pool: usize,
    pub len: usize,
}

impl Kernel<3> for Activate {
    fn forward(&self, [signal, scales, shifts]: [&[f32]; 3]) -> Vec<f32> {
        let Self { activation, pool, len } = *self;
        let mut out = Vec::with_capacity(signal.len() / len * (len / pool));
        let (mut activated, share) = (vec![0.0; len], 1.0 / pool as f32);
        for (values, (&scale, &shift)) in signal.chunks_exact(len).zip(scales.iter().zip(shifts).cycle()) {
            match activation {
                Activation::Elu => update(&mut activated, values, |_, value| {
                    let value = value * scale + shift;
                    value.fast_max(f32x4::ZERO) + elu_slope(value) - 1.0
                }),
                Activation::Square => {
                    update(&mut activated, values, |_, value| (value * scale + shift) * (value * scale + shift));
                }
                Activation::Rectifier { leak } => update(&mut activated, values, |_, value| {
                    let value = value * scale + shift;
                    value.fast_max(value * leak)
                }),
            }
            match pool {
                1 => out.extend_from_slice(&activated),
                4 => out.extend(activated.as_chunks::<4>().0.iter().map(|run| mean(run, share))),
                8 => out.extend(activated.as_chunks::<8>().0.iter().map(|run| mean(run, share))),
                _ => out.extend(activated.chunks_exact(pool).map(|values| values.iter().sum::<f32>() * share)),
            }
        }
        out
    }

    fn backward(&self, [signal, scales, shifts]: [&[f32]; 3], gradient: &[f32], _: [bool; 3]) -> [Vec<f32>; 3] {
        let Self { activation, pool, len } = *self;
        let (mut of_signal, share) = (vec![0.0; signal.len()], 1.0 / pool as f32);
        let (mut of_scales, mut of_shifts) = (vec![0.0; scales.len()], vec![0.0; shifts.len()]);
        let rows = of_signal.chunks_exact_mut(len).zip(signal.chunks_exact(len)).zip(gradient.chunks_exact(len / pool));
        for (((out, values), gradient), row) in rows.zip((0..scales.len()).cycle()) {
            let (scale, shift) = (scales[row], shifts[row]);
            match pool {
                1 => out.copy_from_slice(gradient),
                4 => spread::<4>(out, gradient, share),
                8 => spread::<8>(out, gradient, share),
                _ => out.chunks_exact_mut(pool).zip(gradient).for_each(|(out, gradient)| out.fill(gradient * share)),
            }
            match activation {
                Activation::Elu => update(out, values, |out, value| out * elu_slope(value * scale + shift)),
                Activation::Square => update(out, values, |out, value| out * (value * scale + shift) * 2.0),
                Activation::Rectifier { leak } => update(out, values, |out, value| {
                    let is_positive = (value * scale + shift).simd_gt(f32x4::ZERO);
                    out * leak + (is_positive & (out * (1.0 - leak)))
                }),
            }
            of_scales[row] += dot(out, values);
            of_shifts[row] += sum_of(out, out, |out, _| out);
            update(out, values, |out, _| out * scale);
        }
        [of_signal, of_scales, of_shifts]
    }
}

/// The usual pools have a length that is known when compiling, which makes them whole vectors.
#[inline(always)]
fn mean<const POOL: usize>(run: &[f32; POOL], share: f32) -> f32 {
    let vectors = run.as_chunks::<LANES>().0.iter().map(|vector| f32x4::from_array(*vector));
    vectors.reduce(|sum, vector| sum + vector).unwrap_or_default().reduce_add() * share
}

#[inline(always)]
fn spread<const POOL: usize>(out: &mut [f32], gradient: &[f32], share: f32) {
    for (run, gradient) in out.as_chunks_mut::<POOL>().0.iter_mut().zip(gradient) {
        run.as_chunks_mut().0.fill(f32x4::splat(gradient * share).to_array());
    }
}

/// `exp(min(value, 0))` to within 2e-6, as a series raised to the 32nd power. A general `exp` spends most of its
/// time on ranges that cannot occur here.
#[inline(always)]
fn elu_slope(value: f32x4) -> f32x4 {
    let x = value.fast_min(f32x4::ZERO).fast_max(f32x4::splat(-16.0)) * (1.0 / 32.0);
    let series = (((x * (1.0 / 24.0) + 1.0 / 6.0) * x + 0.5) * x + 1.0) * x + 1.0;
    (0..5).fold(series, |power, _| power * power)
}
