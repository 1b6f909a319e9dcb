//! Notices a channel that goes dead, loose or out of scale, and notices when it is back.
//!
//! A channel's size is the root mean square of its steps from sample to sample. That leans on the fast end of the
//! spectrum, which neither a blink nor the user's own rhythms change much.

use std::collections::VecDeque;

use ndarray::{ArrayView2, Axis};
use serde::{Deserialize, Serialize};

use crate::cutter::{Cut, TrialCutter};
use crate::{FLAT_UV, Trial};

const BLOCK_S: f64 = 0.25;
/// A channel is judged by the median of this many blocks, so a fault shows after a second and a twitch never does.
const JUDGED_BLOCKS: usize = 7;
const FEWEST_BLOCKS: usize = 3;
/// A faulty channel is back once it has kept within this share of its limit, in logarithms, for so many blocks.
const RETURN_SHARE: f32 = 0.65;
const RETURN_BLOCKS: u8 = 4;
/// With no trials to go by, this many blocks from the start of the stream show what is usual.
const OPENING_BLOCKS: usize = 16;
const HOPELESS_SHARE: f64 = 0.9;

// These widen the limit that a watch is given.
/// A strong rhythm that fades makes a channel far smaller than usual, with no fault.
const SHRINKING: f32 = 2.25;
/// All channels grow and shrink together with the user's tension.
const TOGETHER: f32 = 1.5;
/// A few seconds say little of what is usual.
const PROVISIONAL: f32 = 1.35;
/// Channels differ from each other more than each does from itself.
const BETWEEN_CHANNELS: f32 = 2.5;

/// The limit stays this far above all but the largest twentieth of the sizes in the user's own trials.
const HEADROOM: f32 = 1.2;
/// Below this share of its usual size, nothing is left of a channel.
const DEAD_SHARE: f32 = 0.02;
/// Beyond this factor no electrode is at fault, but a gain or a unit.
const LOOSEST: f32 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fault {
    Dead,
    Loose,
    OutOfScale,
}

impl Fault {
    /// What follows a sensor's name.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Dead => "gives no signal",
            Self::Loose => "is loose",
            Self::OutOfScale => "is out of scale",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FaultyChannel {
    pub channel: usize,
    pub fault: Fault,
    /// Its size over the usual one.
    pub factor: f32,
}

/// Sizes, as logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Range {
    middle: f32,
    /// From the middle up to the largest that is no fault, whatever the limit.
    headroom: f32,
}

/// How large each channel is when all is well.
#[derive(Clone, Debug, PartialEq)]
pub struct Usual {
    /// `None` for a channel that was flat.
    channels: Vec<Option<Range>>,
    is_provisional: bool,
}

impl Usual {
    /// From trials at this rate. `None` if they hold too little signal.
    pub fn of<'a>(trials: impl IntoIterator<Item = &'a Trial>, rate_hz: f64) -> Option<Self> {
        let len = (BLOCK_S * rate_hz).round() as usize;
        let blocks_of = |trial: &'a Trial| trial.samples_uv.axis_chunks_iter(Axis(1), len);
        let blocks: Vec<Vec<f32>> =
            trials.into_iter().flat_map(blocks_of).filter(|block| block.ncols() == len).map(sizes).collect();
        (blocks.len() >= OPENING_BLOCKS).then(|| Self::of_blocks(&blocks))
    }

    fn of_blocks(blocks: &[Vec<f32>]) -> Self {
        let range = |channel: usize| {
            let sizes: Vec<f32> = blocks.iter().map(|block| block[channel]).collect();
            let middle = quantile(sizes.clone(), 0.5);
            let judged = sizes.windows(JUDGED_BLOCKS).map(|run| quantile(run.to_vec(), 0.5)).collect();
            (!is_flat(middle)).then(|| Range { middle, headroom: quantile(judged, 0.95) - middle + HEADROOM.ln() })
        };
        let is_provisional = blocks.len() < 4 * OPENING_BLOCKS;
        Self { channels: (0..blocks[0].len()).map(range).collect(), is_provisional }
    }

    /// With `factor` times as much room above the largest sizes that were seen.
    pub fn with_more_headroom(mut self, factor: f32) -> Self {
        self.channels.iter_mut().flatten().for_each(|range| range.headroom += factor.ln());
        self
    }

    /// The channels that were flat, which a decoder fitted on those trials knows nothing of.
    pub fn flat_channels(&self) -> Vec<usize> {
        (0..self.channels.len()).filter(|&channel| self.channels[channel].is_none()).collect()
    }
}

#[derive(Clone, Debug)]
struct Block {
    end_s: f64,
    sizes: Vec<f32>,
    /// Each with the blocks that it must yet keep within its limit.
    faulty: Vec<(FaultyChannel, u8)>,
}

#[derive(Clone, Debug)]
pub struct ChannelWatch {
    limit: f32,
    usual: Option<Usual>,
    log_gain: f32,
    n_cut: usize,
    blocks: VecDeque<Block>,
}

impl ChannelWatch {
    /// A channel is faulty at `limit` times its usual size.
    pub fn new(limit: f32) -> Self {
        Self { limit, usual: None, log_gain: 0.0, n_cut: 0, blocks: VecDeque::new() }
    }

    /// Holds the signal against this from now on, and the signal that is still kept too.
    pub fn expect(&mut self, usual: &Usual) {
        if self.usual.as_ref() != Some(usual) {
            self.judge_again(Some(usual.clone()));
        }
    }

    /// Holds the channels only against each other, until the next blocks show what is usual now.
    pub fn expect_nothing(&mut self) {
        self.judge_again(None);
    }

    /// A watch that takes the change which most channels share in this span as usual, and has provisional limits.
    pub fn rescaled(&self, from_s: f64, to_s: f64) -> Self {
        let mut watch = self.clone();
        let Some(mut usual) = self.usual.clone() else { return watch };
        let within = || self.blocks.iter().filter(|block| (from_s..=to_s).contains(&block.end_s));
        let excess = |(channel, range): (usize, &Option<Range>)| {
            let sizes: Vec<f32> = within().map(|block| block.sizes[channel]).filter(|&size| !is_flat(size)).collect();
            range.filter(|_| !sizes.is_empty()).map(|range| quantile(sizes, 0.5) - range.middle)
        };
        let shared = shared_part(usual.channels.iter().enumerate().filter_map(excess).collect());
        usual.channels.iter_mut().flatten().for_each(|range| range.middle += shared);
        usual.is_provisional = true;
        watch.judge_again(Some(usual));
        watch
    }

    /// Judges whatever `cutter` has received since the last call.
    pub fn follow(&mut self, cutter: &mut TrialCutter) {
        self.follow_until(cutter, f64::INFINITY);
    }

    /// All channels have this gain, which is no fault. It holds for the blocks that are yet to be judged by, too.
    pub fn allow_gain(&mut self, log_gain: f32) {
        let change = log_gain - std::mem::replace(&mut self.log_gain, log_gain);
        let sizes = self.blocks.iter_mut().rev().take(JUDGED_BLOCKS - 1).flat_map(|block| &mut block.sizes);
        sizes.filter(|size| !is_flat(**size)).for_each(|size| *size -= change);
    }

    /// Only the blocks that end before `until_s`.
    pub fn follow_until(&mut self, cutter: &mut TrialCutter, until_s: f64) {
        while (self.n_cut + 1) as f64 * BLOCK_S < until_s {
            let onset_s = self.n_cut as f64 * BLOCK_S;
            match cutter.cut(onset_s, BLOCK_S) {
                Cut::Ready(block) => {
                    self.add(onset_s + BLOCK_S, sizes((block.samples_uv / self.log_gain.exp()).view()))
                }
                Cut::Lost if onset_s + BLOCK_S <= cutter.received_s() => {}
                Cut::Lost | Cut::Pending => return,
            }
            self.n_cut += 1;
            if self.usual.is_none() && self.blocks.len() >= OPENING_BLOCKS {
                self.usual = self.opening();
            }
        }
    }

    pub fn forget_before(&mut self, time_s: f64) {
        while self.blocks.pop_front_if(|block| block.end_s < time_s).is_some() {}
    }

    /// The channels that were faulty at any time in this span, as they last were. It depends on no later signal.
    pub fn faults(&self, from_s: f64, to_s: f64) -> Vec<FaultyChannel> {
        let until = |time_s: f64| self.blocks.partition_point(|block| block.end_s <= time_s + 1e-6);
        let stop = until(to_s);
        let mut found: Vec<FaultyChannel> = Vec::new();
        for (faulty, _) in self.blocks.range(until(from_s).min(stop.saturating_sub(1))..stop).flat_map(|b| &b.faulty) {
            found.retain(|earlier| earlier.channel != faulty.channel);
            found.push(*faulty);
        }
        found.sort_by_key(|faulty| faulty.channel);
        found
    }

    /// The channels that were faulty nearly throughout the signal that is kept, up to this time.
    pub fn hopeless(&self, until_s: f64) -> Vec<usize> {
        let judged = || self.blocks.iter().skip(FEWEST_BLOCKS - 1).take_while(|block| block.end_s <= until_s + 1e-6);
        let Some(newest) = judged().last().filter(|_| judged().count() >= JUDGED_BLOCKS) else { return Vec::new() };
        let is_hopeless = |channel: &usize| {
            let bad = judged().filter(|block| block.faulty.iter().any(|(faulty, _)| faulty.channel == *channel));
            bad.count() as f64 >= HOPELESS_SHARE * judged().count() as f64
        };
        newest.faulty.iter().map(|(faulty, _)| faulty.channel).filter(is_hopeless).collect()
    }

    fn judge_again(&mut self, usual: Option<Usual>) {
        self.usual = usual;
        std::mem::take(&mut self.blocks).into_iter().for_each(|block| self.add(block.end_s, block.sizes));
    }

    /// What is usual by the newest blocks, for the channels that were sound in them.
    fn opening(&self) -> Option<Usual> {
        let blocks = self.blocks.range(self.blocks.len() - OPENING_BLOCKS..);
        let mut usual = Usual::of_blocks(&blocks.clone().map(|block| block.sizes.clone()).collect::<Vec<_>>());
        blocks.flat_map(|block| &block.faulty).for_each(|(faulty, _)| usual.channels[faulty.channel] = None);
        usual.channels.iter().any(Option::is_some).then_some(usual)
    }

    fn add(&mut self, end_s: f64, sizes: Vec<f32>) {
        let earlier = self.blocks.range(self.blocks.len().saturating_sub(JUDGED_BLOCKS - 1)..);
        let median = |channel: usize| {
            quantile(earlier.clone().map(|block| block.sizes[channel]).chain([sizes[channel]]).collect(), 0.5)
        };
        let mut faulty = Vec::new();
        if earlier.len() + 1 >= FEWEST_BLOCKS {
            let before = self.blocks.back().map_or(&[][..], |block| &block.faulty);
            for (strain, now) in self.strains(&(0..sizes.len()).map(median).collect::<Vec<f32>>()) {
                match before.iter().find(|(was, _)| was.channel == now.channel) {
                    _ if strain > 1.0 => faulty.push((now, RETURN_BLOCKS)),
                    Some(&(was, _)) if strain > RETURN_SHARE => faulty.push((was, RETURN_BLOCKS)),
                    Some(&(was, left)) if left > 1 => faulty.push((was, left - 1)),
                    _ => {}
                }
            }
        }
        self.blocks.push_back(Block { end_s, sizes, faulty });
    }

    /// For each channel, how far it is toward its limit, which is 1, and what it would be called beyond that.
    fn strains(&self, sizes: &[f32]) -> Vec<(f32, FaultyChannel)> {
        let range = |channel: usize| *self.usual.as_ref()?.channels.get(channel)?;
        let excess = |channel: usize| Some(sizes[channel] - range(channel)?.middle);
        let is_provisional = self.usual.as_ref().is_some_and(|usual| usual.is_provisional);
        let limit = (self.limit * if is_provisional { PROVISIONAL } else { 1.0 }).ln();
        let shared = shared_part((0..sizes.len()).filter_map(excess).collect());
        let alive: Vec<f32> = sizes.iter().copied().filter(|&size| !is_flat(size)).collect();
        // Of two channels that differ, neither can be blamed. Of two in the middle, the smaller is the likelier to be sound.
        let typical = (alive.len() > 2).then(|| quantile(alive, 0.49));
        let judge = |(channel, &size): (usize, &f32)| {
            let (excess, strain) = match range(channel) {
                Some(Range { middle, headroom }) => {
                    let excess = size - middle;
                    let limit = if excess > 0.0 { limit.max(headroom) } else { limit + SHRINKING.ln() };
                    let own = (excess - shared).clamp(excess.min(0.0), excess.max(0.0));
                    let strain = (own.abs() / limit).max(excess.abs() / (limit + TOGETHER.ln()));
                    // Or a strong rhythm that once passed the limit would keep its channel faulty for good.
                    let is_in_own_range = (0.0..=headroom - HEADROOM.ln()).contains(&excess);
                    (excess, if is_in_own_range { strain.min(RETURN_SHARE) } else { strain })
                }
                None => {
                    let excess = size - typical.unwrap_or(size);
                    let limit = if excess > 0.0 { self.limit * BETWEEN_CHANNELS } else { DEAD_SHARE.recip() };
                    (excess, excess.abs() / limit.ln())
                }
            };
            let factor = excess.exp();
            let fault = match factor {
                _ if is_flat(size) => Fault::Dead,
                // A wrong unit shrinks every channel, and a wire that comes off only its own.
                ..DEAD_SHARE if shared > DEAD_SHARE.ln() => Fault::Dead,
                1.0..LOOSEST if shared < limit => Fault::Loose,
                _ => Fault::OutOfScale,
            };
            (if is_flat(size) { f32::INFINITY } else { strain }, FaultyChannel { channel, fault, factor })
        };
        sizes.iter().enumerate().map(judge).collect()
    }
}

/// The logarithm of each channel's size.
fn sizes(samples_uv: ArrayView2<f32>) -> Vec<f32> {
    let size = |row: ndarray::ArrayView1<f32>| {
        let steps = row.iter().zip(row.iter().skip(1)).map(|(a, b)| f64::from(b - a).powi(2));
        ((steps.sum::<f64>() / row.len() as f64).sqrt() as f32).max(FLAT_UV / 10.0).ln()
    };
    samples_uv.rows().into_iter().map(size).collect()
}

fn is_flat(size: f32) -> bool {
    size < FLAT_UV.ln()
}

/// The change that most channels share. No change has a vote too, and wins a tie.
fn shared_part(mut excesses: Vec<f32>) -> f32 {
    excesses.push(0.0);
    excesses.sort_by(f32::total_cmp);
    0.0_f32.clamp(excesses[(excesses.len() - 1) / 2], excesses[excesses.len() / 2])
}

fn quantile(values: Vec<f32>, share: f64) -> f32 {
    crate::order::quantile(values, share).unwrap_or(f32::NAN)
}
