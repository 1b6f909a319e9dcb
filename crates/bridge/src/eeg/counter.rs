//! LSL has no counter, so lost samples show only in the time stamps.
//!
//! Many senders stamp a sample when they push it, which may be late but is never early. So late stamps mean a loss only
//! if they stay late. A sample's offset is its stamp less the time of its position, and the lowest offsets are the true ones.

use attune_signal::order::median;
use std::collections::VecDeque;

/// Longer than a link's longest burst.
const SETTLING_S: f64 = 0.6;
const BLOCK_S: f64 = 0.5;
const REMEMBERED_BLOCKS: usize = 20;
/// With fewer, the stamps are assumed to scatter.
const TELLING_BLOCKS: usize = 4;
/// Where stamps scatter, even the promptest move by up to this, with the sender's timer and the size of its chunks.
const LARGEST_WANDER_S: f64 = 0.04;

/// The lowest and highest offset among some consecutive samples.
#[derive(Clone, Copy)]
struct Block {
    lowest_s: f64,
    highest_s: f64,
    len: usize,
}

const EMPTY: Block = Block { lowest_s: f64::INFINITY, highest_s: f64::NEG_INFINITY, len: 0 };

pub struct Placed<T> {
    /// Counts the samples that were lost.
    pub position: u64,
    pub stamp_s: f64,
    pub values: T,
}

pub struct Counter<T> {
    rate_hz: f64,
    /// With their stamps: samples that may yet turn out to follow a loss.
    held: VecDeque<(f64, T)>,
    /// The position of the first of them, if they do not.
    next: u64,
    blocks: VecDeque<Block>,
    newest: Block,
}

impl<T> Counter<T> {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, held: VecDeque::new(), next: 0, blocks: VecDeque::new(), newest: EMPTY }
    }

    /// Takes stamped samples, and gives those whose position has become certain.
    pub fn place(&mut self, samples: impl IntoIterator<Item = (f64, T)>) -> Vec<Placed<T>> {
        self.held.extend(samples);
        let mut placed = Vec::new();
        while let Some(&(newest_s, _)) = self.held.back() {
            let (floor_s, tolerance_s) = (self.floor_s(), self.tolerance_s());
            let lateness_s = |at: usize| self.offset_s(self.next + at as u64, self.held[at].0) - floor_s;
            let mut certain = (0..self.held.len()).rfind(|&at| lateness_s(at) <= tolerance_s);
            if certain.is_none() {
                // A sender that is catching up has not settled.
                let has_fallen = |fell, at| if lateness_s(at) < lateness_s(fell) - tolerance_s { at } else { fell };
                if newest_s - self.held[(0..self.held.len()).fold(0, has_fallen)].0 <= SETTLING_S {
                    break;
                }
                certain = (0..self.held.len()).min_by(|&one, &other| lateness_s(one).total_cmp(&lateness_s(other)));
                let lost = certain.map_or(0.0, lateness_s) * self.rate_hz;
                self.next += u64::from(lost.round() as u32);
            }
            self.release(certain.map_or(0, |last| last + 1), &mut placed);
        }
        placed
    }

    fn offset_s(&self, position: u64, stamp_s: f64) -> f64 {
        stamp_s - position as f64 / self.rate_hz
    }

    /// How the lowest offset moved from each block to the next.
    fn steps_s(&self) -> impl Iterator<Item = f64> {
        self.blocks.iter().zip(self.blocks.iter().skip(1)).map(|(one, next)| next.lowest_s - one.lowest_s)
    }

    /// The offset that a prompt sample has by now. It drifts, since no amplifier has quite its nominal rate.
    fn floor_s(&self) -> f64 {
        let drift_s = if self.blocks.len() < TELLING_BLOCKS { 0.0 } else { lower_median(self.steps_s()) };
        let recent = self.blocks.iter().rev().zip([1.0, 2.0]).map(|(block, age)| block.lowest_s + age * drift_s);
        recent.reduce(f64::max).unwrap_or(self.newest.lowest_s)
    }

    /// Even stamps show the loss of one sample. The more they scatter, the longer a loss must be.
    fn tolerance_s(&self) -> f64 {
        let widths_s = self.blocks.iter().chain([&self.newest]).map(|block| block.highest_s - block.lowest_s);
        let scatter_s = if self.blocks.len() < TELLING_BLOCKS { f64::INFINITY } else { widths_s.fold(0.0, f64::max) };
        (0.6 / self.rate_hz).max(scatter_s.min(LARGEST_WANDER_S)).max(4.0 * lower_median(self.steps_s().map(f64::abs)))
    }

    fn release(&mut self, count: usize, placed: &mut Vec<Placed<T>>) {
        for (stamp_s, values) in self.held.drain(..count).collect::<Vec<_>>() {
            let (offset_s, Block { lowest_s, highest_s, len }) = (self.offset_s(self.next, stamp_s), self.newest);
            self.newest = Block { lowest_s: lowest_s.min(offset_s), highest_s: highest_s.max(offset_s), len: len + 1 };
            placed.push(Placed { position: self.next, stamp_s, values });
            self.next += 1;
        }
        // A block ends only here, so that each holds a prompt sample.
        if self.newest.len as f64 >= BLOCK_S * self.rate_hz {
            self.blocks.push_back(std::mem::replace(&mut self.newest, EMPTY));
            self.blocks.drain(..self.blocks.len().saturating_sub(REMEMBERED_BLOCKS));
        }
    }
}

fn lower_median(values: impl Iterator<Item = f64>) -> f64 {
    median(values.map(|value| -value)).map_or(0.0, |value| -value)
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use attune_signal::random::seeded;
    use rand::RngExt;

    use super::Counter;

    const RATE_HZ: f64 = 250.0;
    const TEN_MINUTES: u64 = 150_000;

    /// The gaps that are found when samples with these stamps come `chunk` at a time.
    fn gaps(stamps_s: impl Iterator<Item = f64>, chunk: usize) -> Vec<Range<u64>> {
        let (stamps_s, mut counter) = (Vec::from_iter(stamps_s), Counter::new(RATE_HZ));
        let placed = stamps_s.chunks(chunk).flat_map(|chunk| counter.place(chunk.iter().map(|&stamp_s| (stamp_s, ()))));
        let positions: Vec<u64> = placed.map(|sample| sample.position).collect();
        assert!(stamps_s.len() - positions.len() < RATE_HZ as usize, "samples are held back for good");
        positions.windows(2).map(|pair| pair[0] + 1..pair[1]).filter(|gap| !gap.is_empty()).collect()
    }

    fn without(lost: &[Range<u64>]) -> impl Iterator<Item = u64> {
        (0..TEN_MINUTES).filter(|sample| !lost.iter().any(|gap| gap.contains(sample)))
    }

    fn taken_s(sample: u64) -> f64 {
        sample as f64 / RATE_HZ
    }

    /// As liblsl stamps chunks of ten when they are pushed, of which one in a hundred is 4 to 20 ms late.
    fn pushed_in_chunks() -> impl Fn(u64) -> f64 {
        let mut random = seeded(1);
        let delay_s = |_| {
            let range_s = if random.random_bool(0.01) { 0.004..0.02 } else { 0.0..0.0005 };
            random.random_range(range_s)
        };
        let delays_s: Vec<f64> = (0..TEN_MINUTES / 10).map(delay_s).collect();
        move |sample| taken_s(sample) + delays_s[sample as usize / 10]
    }

    #[test]
    fn even_stamps_show_every_loss_at_any_origin_and_drift() {
        let lost = [200..250, 1000..1001, 5000..5012, 5050..5062, 5100..5112, 9000..9125, 20_000..21_000];
        for (origin_s, ratio) in [(0.0, 1.0), (1.8e9, 1.0002), (7.0, 0.9998)] {
            for chunk in [1, 12] {
                assert_eq!(gaps(without(&lost).map(|sample| origin_s + ratio * taken_s(sample)), chunk), lost);
            }
        }
    }

    #[test]
    fn a_wrong_nominal_rate_is_no_loss() {
        for ratio in [0.98, 0.9985, 1.0015, 1.02] {
            assert_eq!(gaps(without(&[]).map(|sample| ratio * taken_s(sample)), 3), [], "{ratio}");
        }
    }

    #[test]
    fn late_pushes_are_no_loss_and_do_not_hide_one() {
        assert_eq!(gaps(without(&[]).map(pushed_in_chunks()), 10), []);
        let lost = [3000..3010, 9000..9050, 40_000..40_130];
        assert_eq!(gaps(without(&lost).map(pushed_in_chunks()), 10), lost);
    }

    #[test]
    fn a_stall_is_no_loss_however_it_is_made_up() {
        for (stall_s, speed) in [(0.5, 1000.0), (2.0, 1000.0), (1.0, 2.0)] {
            let pushed_s =
                |at_s: f64| if at_s < 20.0 { at_s } else { at_s.max(20.0 + stall_s + (at_s - 20.0) / speed) };
            assert_eq!(gaps(without(&[]).map(taken_s).map(pushed_s), 5), [], "{stall_s} s");
        }
    }

    #[test]
    fn bursts_are_no_loss_and_do_not_hide_one() {
        for burst in [4, 11, 40, 124] {
            let mut random = seeded(burst);
            let delays_s: Vec<f64> = (0..=TEN_MINUTES / burst).map(|_| random.random_range(0.0..0.015)).collect();
            let pushed_s = |sample: u64| taken_s(sample - sample % burst + burst) + delays_s[(sample / burst) as usize];
            assert_eq!(gaps(without(&[]).map(pushed_s), 7), [], "{burst}");
            let lost = 1000 * burst..1000 * burst + 50u64.next_multiple_of(burst);
            let found = gaps(without(std::slice::from_ref(&lost)).map(pushed_s), 7);
            let is_near = |gap: &Range<u64>| {
                gap.start.abs_diff(lost.start) <= burst && (gap.end - gap.start).abs_diff(lost.end - lost.start) <= 4
            };
            assert!(matches!(&found[..], [gap] if is_near(gap)), "{burst}: {found:?}");
        }
    }
}
