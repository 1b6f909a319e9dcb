//! [`super::filter`] by way of spectra, for many taps and many trials.
//!
//! Each row is cut into overlapping pieces. Eight pieces with the same filter share one [`Block`], as the real and the
//! imaginary parts of its lanes: a real filter keeps the two apart.

use std::ops::Range;

use wide::f32x4;

use super::fourier::{Block, Complex, POINTS, to_signal, to_spectrum};
use super::fused::Kernel;
use super::kernels::zeros_if;
use super::simd::{LANES, update};

const PIECES: usize = 2 * LANES;

/// Inputs: the signal, and an odd number of `taps` for each row.
#[derive(Debug)]
pub(crate) struct LongFilter {
    trials: usize,
    rows: usize,
    len: usize,
    taps: usize,
}

/// Where a piece lies in the signal.
struct Piece {
    /// The outputs that it gives.
    own: Range<usize>,
    /// The inputs that they read.
    read: Range<usize>,
    /// The zeros before those, at the start of a row.
    lead: usize,
}

/// Pieces as rows of samples, on their way to and from a block.
struct Tray([[f32; POINTS]; PIECES]);

impl LongFilter {
    /// `None` where summing the taps one by one is faster.
    pub fn new([trials, rows, len]: [usize; 3], taps: usize) -> Option<Self> {
        /// What a piece costs, in products of a tap and a sample.
        const COST: usize = 24 * POINTS;
        let filter = Self { trials, rows, len, taps };
        let is_long = (POINTS / 4..POINTS / 2).contains(&taps);
        // The filter's own spectrum is one more block.
        let pieces = || (trials * len.div_ceil(filter.step())).next_multiple_of(PIECES) + PIECES;
        (is_long && pieces() * COST < trials * len * taps).then_some(filter)
    }

    fn step(&self) -> usize {
        POINTS - (self.taps - 1)
    }

    /// Those of one row, in every trial.
    fn pieces(&self, row: usize) -> Vec<Piece> {
        let Self { trials, rows, len, taps } = *self;
        let of_trial = |trial: usize| {
            let first = (trial * rows + row) * len;
            (0..len).step_by(self.step()).map(move |start| {
                let end = len.min(start + self.step());
                Piece {
                    own: first + start..first + end,
                    read: first + start.saturating_sub(taps / 2)..first + len.min(end + taps / 2),
                    lead: (taps / 2).saturating_sub(start),
                }
            })
        };
        (0..trials).flat_map(of_trial).collect()
    }
}

impl Kernel<2> for LongFilter {
    fn forward(&self, [signal, filters]: [&[f32]; 2]) -> Vec<f32> {
        let (mut out, mut tray) = (vec![0.0; signal.len()], Tray::new());
        let [mut response, mut block] = [[Complex::default(); POINTS]; 2];
        for (row, filter) in filters.chunks_exact(self.taps).enumerate() {
            response_of(filter, &mut response);
            for pieces in self.pieces(row).chunks(PIECES) {
                tray.transform(pieces.iter().map(|piece| (piece.lead, &signal[piece.read.clone()])), &mut block);
                block.iter_mut().zip(&response).for_each(|(value, &gain)| *value = value.times_conjugate(gain));
                for (piece, values) in pieces.iter().zip(tray.transform_back(&mut block)) {
                    out[piece.own.clone()].copy_from_slice(&values[..piece.own.len()]);
                }
            }
        }
        out
    }

    fn backward(&self, [signal, filters]: [&[f32]; 2], gradient: &[f32], wanted: [bool; 2]) -> [Vec<f32>; 2] {
        let (mut of_signal, mut of_filters) = (zeros_if(wanted[0], signal.len()), Vec::new());
        let ([mut response, mut slopes, mut block, mut sums], mut tray) =
            ([[Complex::default(); POINTS]; 4], Tray::new());
        for (row, filter) in filters.chunks_exact(self.taps).enumerate() {
            response_of(filter, &mut response);
            sums.fill(Complex::default());
            for pieces in self.pieces(row).chunks(PIECES) {
                tray.transform(pieces.iter().map(|piece| (0, &gradient[piece.own.clone()])), &mut slopes);
                if wanted[1] {
                    tray.transform(pieces.iter().map(|piece| (piece.lead, &signal[piece.read.clone()])), &mut block);
                    for ((sum, value), &slope) in sums.iter_mut().zip(&block).zip(&slopes) {
                        *sum = *sum + value.times_conjugate(slope);
                    }
                }
                if wanted[0] {
                    slopes.iter_mut().zip(&response).for_each(|(slope, &gain)| *slope = *slope * gain);
                    for (piece, values) in pieces.iter().zip(tray.transform_back(&mut slopes)) {
                        update(&mut of_signal[piece.read.clone()], &values[piece.lead..], |sum, value| sum + value);
                    }
                }
            }
            // The imaginary part holds the products of one piece with another, which mean nothing.
            to_signal(&mut sums);
            of_filters.extend(sums[..self.taps].iter().map(|sum| sum.re.reduce_add() / POINTS as f32));
        }
        [of_signal, of_filters]
    }
}

/// The filter's spectrum in every lane, scaled for the way back.
fn response_of(filter: &[f32], response: &mut Block) {
    response.fill(Complex::default());
    response.iter_mut().zip(filter).for_each(|(value, tap)| value.re = f32x4::splat(tap / POINTS as f32));
    to_spectrum(response);
}

impl Tray {
    fn new() -> Self {
        Self([[0.0; POINTS]; PIECES])
    }

    /// The spectra of pieces, each given as a number of zeros and the samples after them.
    fn transform<'a>(&mut self, mut pieces: impl Iterator<Item = (usize, &'a [f32])>, block: &mut Block) {
        for row in &mut self.0 {
            let (lead, values) = pieces.next().unwrap_or_default();
            row[..lead].fill(0.0);
            row[lead..][..values.len()].copy_from_slice(values);
            row[lead + values.len()..].fill(0.0);
        }
        for (at, four) in block.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let load = |row: usize| f32x4::from_array(self.0[row].as_chunks().0[at]);
            let re = f32x4::transpose([load(0), load(1), load(2), load(3)]);
            let im = f32x4::transpose([load(4), load(5), load(6), load(7)]);
            *four = std::array::from_fn(|time| Complex { re: re[time], im: im[time] });
        }
        to_spectrum(block);
    }

    fn transform_back(&mut self, block: &mut Block) -> &[[f32; POINTS]] {
        to_signal(block);
        for (at, [a, b, c, d]) in block.as_chunks().0.iter().enumerate() {
            let (re, im) = (f32x4::transpose([a.re, b.re, c.re, d.re]), f32x4::transpose([a.im, b.im, c.im, d.im]));
            for lane in 0..LANES {
                self.0[lane].as_chunks_mut().0[at] = re[lane].to_array();
                self.0[LANES + lane].as_chunks_mut().0[at] = im[lane].to_array();
            }
        }
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{noise, relative_error};
    use crate::ops::kernels::Filter;

    #[test]
    fn spectra_give_what_the_sum_of_taps_does() {
        // Whole pieces, a short last piece, rows shorter than one, and a last block that is part empty.
        for (shape @ [_, rows, len], taps) in [([8, 2, 384], 65), ([13, 3, 391], 97), ([33, 1, 121], 127)] {
            let (long, direct) = (LongFilter::new(shape, taps).unwrap(), Filter { taps, len });
            let values = shape.iter().product();
            let (signal, filters, gradient) = (noise(values, 1), noise(rows * taps, 2), noise(values, 3));
            let inputs = [&signal[..], &filters[..]];
            assert!(relative_error(&long.forward(inputs), &direct.forward(inputs)) < 1e-5);
            let expected = direct.backward(inputs, &gradient, [true; 2]);
            for wanted in [[true, true], [true, false], [false, true]] {
                let found = long.backward(inputs, &gradient, wanted);
                for input in (0..2).filter(|&input| wanted[input]) {
                    assert!(relative_error(&found[input], &expected[input]) < 1e-5, "{shape:?} {taps} {input}");
                }
            }
        }
    }

    #[test]
    fn short_filters_single_trials_and_filters_longer_than_a_piece_are_summed() {
        for (shape, taps) in [([32, 16, 384], 17), ([1, 16, 384], 65), ([32, 16, 384], 257), ([0, 16, 0], 65)] {
            assert!(LongFilter::new(shape, taps).is_none());
        }
    }
}
