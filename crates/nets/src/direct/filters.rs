//! Four filters of the power network, one in each lane, from trials to the sums that their power is made of.

use wide::f32x4;

use super::{POOL, RANK, TAPS};

type Taps = [f32x4; TAPS];

/// Their weights, or the gradient of those.
#[derive(Clone, Default)]
pub struct Filters {
    /// For each channel.
    pub spatial: Vec<[f32x4; RANK]>,
    pub temporal: [Taps; RANK],
}

/// Over one pool of samples: the sum of the output, and of its square. Or the gradients of those two.
pub type Sums = [f32x4; 2];

/// What a trial leaves for the backward pass.
#[derive(Clone)]
pub struct Trace {
    /// After each spatial filter, with zeros at both ends.
    mixed: [Vec<f32x4>; RANK],
    output: Vec<f32x4>,
}

impl Trace {
    pub fn new(len: usize) -> Self {
        Self { mixed: std::array::from_fn(|_| vec![f32x4::ZERO; len + TAPS - 1]), output: vec![f32x4::ZERO; len] }
    }
}

impl Filters {
    /// `trial` is channels x samples. A last pool may be short.
    pub fn forward(&self, trial: &[f32], Trace { mixed, output }: &mut Trace, sums: &mut Vec<Sums>) {
        let len = output.len();
        (0..len / 4).for_each(|block| self.mix::<4>(trial, len, 4 * block, mixed));
        (len / 4 * 4..len).for_each(|at| self.mix::<1>(trial, len, at, mixed));
        output.fill(f32x4::ZERO);
        self.temporal.iter().zip(&*mixed).for_each(|(taps, mixed)| add_filtered(output, taps, mixed));
        let add = |[sum, squares]: Sums, &value: &f32x4| [sum + value, squares + value * value];
        sums.extend(output.chunks(POOL).map(|pool| pool.iter().fold([f32x4::ZERO; 2], add)));
    }

    /// So many samples at once that their sums stay in registers.
    #[inline(always)]
    fn mix<const N: usize>(&self, trial: &[f32], len: usize, from: usize, mixed: &mut [Vec<f32x4>; RANK]) {
        let (mut sums, mut start) = ([[f32x4::ZERO; N]; RANK], from);
        for weights in &self.spatial {
            for (at, &sample) in trial[start..][..N].iter().enumerate() {
                sums.iter_mut().zip(weights).for_each(|(sums, &weight)| sums[at] += weight * f32x4::splat(sample));
            }
            start += len;
        }
        mixed.iter_mut().zip(sums).for_each(|(mixed, sums)| mixed[TAPS / 2 + from..][..N].copy_from_slice(&sums));
    }

    /// Adds the trial's share to `gradient`.
    pub fn backward(&self, trial: &[f32], trace: &Trace, of_sums: &[Sums], spare: &mut Spare, gradient: &mut Self) {
        let (len, Spare { of_output, of_mixed }) = (trace.output.len(), spare);
        let pools = of_output[TAPS / 2..][..len].chunks_mut(POOL).zip(trace.output.chunks(POOL));
        for ((of_pool, pool), &[of_sum, of_squares]) in pools.zip(of_sums) {
            let slope = of_squares + of_squares;
            of_pool.iter_mut().zip(pool).for_each(|(of_value, &value)| *of_value = of_sum + slope * value);
        }
        for (rank, of_mixed) in of_mixed.iter_mut().enumerate() {
            add_lagged_products(&mut gradient.temporal[rank], &of_output[TAPS / 2..][..len], &trace.mixed[rank]);
            of_mixed.fill(f32x4::ZERO);
            add_filtered(of_mixed, &std::array::from_fn(|tap| self.temporal[rank][TAPS - 1 - tap]), of_output);
        }
        let (blocks, rest) = gradient.spatial.as_chunks_mut::<4>();
        let (rows, rest_rows) = trial.split_at(4 * len * blocks.len());
        blocks.iter_mut().zip(rows.chunks_exact(4 * len)).for_each(|(sums, rows)| add_products(sums, rows, of_mixed));
        for (sums, row) in rest.iter_mut().zip(rest_rows.chunks_exact(len)) {
            add_products(std::array::from_mut(sums), row, of_mixed);
        }
    }
}

/// Room for one trial's backward pass.
pub struct Spare {
    of_output: Vec<f32x4>,
    of_mixed: [Vec<f32x4>; RANK],
}

impl Spare {
    pub fn new(len: usize) -> Self {
        Self { of_output: vec![f32x4::ZERO; len + TAPS - 1], of_mixed: std::array::from_fn(|_| vec![f32x4::ZERO; len]) }
    }
}

#[inline(never)]
fn add_filtered(sums: &mut [f32x4], &taps: &Taps, padded: &[f32x4]) {
    for (sum, window) in sums.iter_mut().zip(padded.array_windows::<TAPS>()) {
        // Three short chains of additions, which the processor overlaps.
        let third = |at: usize| taps[at] * window[at] + taps[at + 1] * window[at + 1] + taps[at + 2] * window[at + 2];
        *sum = (*sum + third(0)) + (third(3) + third(6));
    }
}

#[inline(never)]
fn add_lagged_products(totals: &mut Taps, values: &[f32x4], padded: &[f32x4]) {
    let mut sums = *totals;
    for (&value, window) in values.iter().zip(padded.array_windows::<TAPS>()) {
        sums.iter_mut().zip(window).for_each(|(sum, &other)| *sum += value * other);
    }
    *totals = sums;
}

/// Of each of `N` channels with each of `others`.
#[inline(never)]
fn add_products<const N: usize>(totals: &mut [[f32x4; RANK]; N], rows: &[f32], others: &[Vec<f32x4>; RANK]) {
    let (len, mut sums) = (rows.len() / N, *totals);
    let rows: [&[f32]; N] = std::array::from_fn(|row| &rows[row * len..][..len]);
    let others = others.each_ref().map(|other| &other[..len]);
    for at in 0..len {
        for (sums, row) in sums.iter_mut().zip(rows) {
            sums.iter_mut().zip(others).for_each(|(sum, other)| *sum += other[at] * f32x4::splat(row[at]));
        }
    }
    *totals = sums;
}
