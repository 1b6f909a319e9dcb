//! The pace of a signal, and the samples that it lost, from time stamps that may jitter or come in chunks.
//!
//! A sample's lag is its stamp less the time at which it was due. A late sample is caught up with, and a loss is not,
//! so only the floor of the lags counts. Jitter moves that floor down as often as up, and a loss only up, so the
//! floor's falls measure the jitter however many losses there are. The stamps must not be reset on the way.

use attune_signal::order::finite_quantile;
use std::collections::{BTreeSet, VecDeque};

/// Stamps that stay behind for this long will not catch up.
const CATCH_UP_S: f64 = 2.0;
/// The floor is sampled this often.
const BLOCK_S: f64 = 0.5;
/// Fewer blocks say too little of the floor.
const FEWEST_BLOCKS: usize = 8;
/// So short a span between two losses may hold only late samples.
const NEAR_S: f64 = 0.25;
/// Of a sample's period: a smaller step is rounding.
pub const LEAST_LOSS: f64 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Loss {
    /// The first sample after it.
    pub next: usize,
    pub duration_s: f64,
}

/// The time from one sample to the next where none is lost.
pub(crate) fn period_s(times_s: &[f64]) -> Option<f64> {
    let steps_s = || times_s.windows(2).map(|pair| pair[1] - pair[0]);
    let usual_s = finite_quantile(steps_s(), 0.5)?;
    let is_usual = |step_s: &f64| (step_s - usual_s).abs() < LEAST_LOSS * usual_s;
    let is_even = 20 * steps_s().filter(is_usual).count() >= 19 * steps_s().len();
    let counted = || steps_s().filter(|step_s| if is_even { is_usual(step_s) } else { *step_s < CATCH_UP_S });
    let rough_s = counted().sum::<f64>() / counted().count() as f64;
    // The floor depends on the period, so a better period gives a better floor.
    let period_s = (0..3).fold(rough_s, |period_s, _| Lags { times_s, period_s }.floor_period_s().unwrap_or(period_s));
    (period_s > 0.0 && period_s.is_finite()).then_some(period_s)
}

pub struct Lags<'a> {
    pub times_s: &'a [f64],
    pub period_s: f64,
}

impl Lags<'_> {
    /// In order: each step of the floor that is larger than `least_s`, and than the jitter explains.
    pub fn losses(&self, least_s: f64) -> Vec<Loss> {
        let (times_s, ahead_s, lowest) = (self.times_s, self.floor_ahead_s(), self.lowest_of_blocks());
        let falls_s = lowest.windows(2).map(|pair| self.at(pair[0]) - self.at(pair[1]));
        let of_floor_s = least_s.max(5.0 * finite_quantile(falls_s, 0.9).unwrap_or(0.0));
        let of_sample_s = of_floor_s.max(2.0 * self.lateness_s(&ahead_s, 0.95));
        let step_s = |next: usize| ahead_s[next] - ahead_s[next - 1];

        // Jitter smears a step over the samples before it, and its largest part is at the loss itself.
        let mut steps: Vec<usize> = (1..times_s.len()).filter(|&next| 3.0 * step_s(next) > of_floor_s).collect();
        steps.sort_by(|&a, &b| step_s(b).total_cmp(&step_s(a)));
        let mut ends = BTreeSet::from([0, times_s.len()]);
        for next in steps {
            let (Some(&start), Some(&end)) = (ends.range(..next).next_back(), ends.range(next..).next()) else {
                continue;
            };
            let has_room = (next - start).min(end - next) as f64 * self.period_s >= NEAR_S;
            let is_settled = has_room && lowest.len() >= FEWEST_BLOCKS;
            if step_s(next) > of_sample_s || (is_settled && ahead_s[next] - self.floor_s(start, next) > of_floor_s) {
                ends.insert(next);
            }
        }
        let ends = Vec::from_iter(ends);
        let loss =
            |ends: &[usize]| Loss { next: ends[1], duration_s: ahead_s[ends[1]] - self.floor_s(ends[0], ends[1]) };
        ends.windows(3).map(loss).collect()
    }

    /// The stamps, with those that a stall held up brought back to the usual lateness.
    pub(crate) fn without_stalls_s(&self) -> Vec<f64> {
        let ahead_s = self.floor_ahead_s();
        let latest_s = (4.0 * self.lateness_s(&ahead_s, 0.5)).max(4.0 * self.period_s);
        let excess_s = |sample: usize| (self.at(sample) - ahead_s[sample] - latest_s).max(0.0);
        self.times_s.iter().enumerate().map(|(sample, time_s)| time_s - excess_s(sample)).collect()
    }

    fn at(&self, sample: usize) -> f64 {
        self.times_s[sample] - self.times_s[0] - sample as f64 * self.period_s
    }

    /// How far over the floor `share` of the samples lie at most.
    fn lateness_s(&self, ahead_s: &[f64], share: f64) -> f64 {
        finite_quantile(ahead_s.iter().enumerate().map(|(sample, floor_s)| self.at(sample) - floor_s), share)
            .unwrap_or(0.0)
    }

    /// The least lag just before `end`, looking no further back than `start`.
    fn floor_s(&self, start: usize, end: usize) -> f64 {
        let is_recent = |&sample: &usize| self.times_s[end - 1] - self.times_s[sample] <= CATCH_UP_S;
        (start..end).rev().take_while(is_recent).map(|sample| self.at(sample)).fold(self.at(end - 1), f64::min)
    }

    /// The least lag from each sample on. The window goes by the stamps, less their pauses, and so holds all of the
    /// burst that follows a stall.
    fn floor_ahead_s(&self) -> Vec<f64> {
        let (mut floors_s, mut lowest) = (vec![0.0; self.times_s.len()], VecDeque::<(f64, f64)>::new());
        let mut clock_s = 0.0;
        for (sample, floor_s) in floors_s.iter_mut().enumerate().rev() {
            clock_s -= self.times_s.get(sample + 1).map_or(0.0, |next_s| (next_s - self.times_s[sample]).min(BLOCK_S));
            let lag_s = self.at(sample);
            while lowest.pop_front_if(|(_, later_lag_s)| *later_lag_s >= lag_s).is_some() {}
            while lowest.pop_back_if(|(later_s, _)| *later_s - clock_s > CATCH_UP_S).is_some() {}
            lowest.push_front((clock_s, lag_s));
            *floor_s = lowest.back().map_or(lag_s, |(_, least_s)| *least_s);
        }
        floors_s
    }

    /// The sample with the least lag in each block.
    fn lowest_of_blocks(&self) -> Vec<usize> {
        let (mut lowest, mut start_s) = (Vec::new(), 0.0);
        for (sample, &time_s) in self.times_s.iter().enumerate() {
            match lowest.last_mut().filter(|_| time_s - start_s < BLOCK_S) {
                Some(least) if self.at(sample) < self.at(*least) => *least = sample,
                Some(_) => {}
                None => {
                    lowest.push(sample);
                    start_s = time_s;
                }
            }
        }
        lowest
    }

    /// The pace of the floor, over the blocks that are no slower than the scatter of the fastest explains.
    fn floor_period_s(&self) -> Option<f64> {
        let lowest = Some(self.lowest_of_blocks()).filter(|lowest| lowest.len() >= FEWEST_BLOCKS)?;
        // From one block's lowest sample to the next may be a single step, so this takes two blocks' worth.
        let span = |ends: &[usize]| (self.times_s[ends[2]] - self.times_s[ends[0]], (ends[2] - ends[0]) as f64);
        let spans: Vec<(f64, f64)> = lowest.windows(3).map(span).collect();
        let period_at = |share| finite_quantile(spans.iter().map(|(span_s, samples)| span_s / samples), share);
        let (fastest_s, fast_s) = (period_at(0.05)?, period_at(0.25)?);
        let slowest_s = fast_s + 4.0 * (fast_s - fastest_s);
        let whole = spans.iter().filter(|(span_s, samples)| *span_s <= (samples + LEAST_LOSS) * slowest_s);
        let (total_s, samples) = whole.fold((0.0, 0.0), |sum, span| (sum.0 + span.0, sum.1 + span.1));
        (samples > 0.0).then(|| total_s / samples)
    }
}
