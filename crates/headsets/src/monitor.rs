//! The last seconds of a stream: filtered for the eye, and judged channel by channel.

use std::collections::VecDeque;

use attune_signal::filter::Filter;
use attune_signal::quality::{self, ChannelState};
use attune_signal::spectrum::{Spectrum, Welch};

use crate::Chunk;

/// The band of the traces. Mains hum is judged, but not drawn.
pub const TRACE_BAND_HZ: (f64, f64) = (1.0, 40.0);
const JUDGED_S: f64 = 2.0;
const KEPT_S: f64 = 8.0;

struct Channel {
    filter: Filter,
    /// The newest samples that arrived, with short gaps held.
    raw_uv: VecDeque<f32>,
    /// Not a number in gaps.
    trace_uv: VecDeque<f32>,
    shown: Option<ChannelState>,
    last_judged: Option<ChannelState>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assessment {
    /// None until a channel has given enough signal.
    pub states: Vec<Option<ChannelState>>,
    /// The median of the channels that are alive.
    pub spectrum: Option<Spectrum>,
    pub mains_hz: Option<u8>,
}

pub struct Monitor {
    rate_hz: f64,
    range_uv: Option<f32>,
    welch: Welch,
    channels: Vec<Channel>,
    end: usize,
}

impl Monitor {
    /// `first` is the stream's index of the first sample to come.
    pub fn new(n_channels: usize, rate_hz: f64, range_uv: Option<f32>, first: usize) -> Self {
        let filter = Filter::band_pass(2, TRACE_BAND_HZ.0, TRACE_BAND_HZ.1, rate_hz)
            .then(Filter::notch(50.0, 8.0, rate_hz))
            .then(Filter::notch(60.0, 8.0, rate_hz));
        let channel = |_| Channel {
            filter: filter.clone(),
            raw_uv: VecDeque::new(),
            trace_uv: VecDeque::new(),
            shown: None,
            last_judged: None,
        };
        Self {
            rate_hz,
            range_uv,
            welch: Welch::new(rate_hz, 1.0),
            channels: (0..n_channels).map(channel).collect(),
            end: first,
        }
    }

    pub fn push(&mut self, chunk: &Chunk) {
        let (judged, kept) = ((JUDGED_S * self.rate_hz) as usize, (KEPT_S * self.rate_hz) as usize);
        let is_bridged = chunk.n_samples() as f64 <= attune_signal::cutter::LONGEST_BRIDGED_GAP_S * self.rate_hz;
        self.end = self.end.saturating_add(chunk.n_samples());
        for (index, channel) in self.channels.iter_mut().enumerate() {
            match chunk {
                Chunk::Samples(samples_uv) | Chunk::Gap { partial: Some(samples_uv), .. } => {
                    samples_uv.row(index).iter().for_each(|&value| channel.push(value));
                }
                Chunk::Gap { len, .. } if is_bridged => (0..*len).for_each(|_| channel.push(f32::NAN)),
                Chunk::Gap { len, .. } => {
                    channel.raw_uv.clear();
                    channel.trace_uv.extend(std::iter::repeat_n(f32::NAN, kept.min(*len)));
                }
            }
            channel.raw_uv.drain(..channel.raw_uv.len().saturating_sub(judged));
            channel.trace_uv.drain(..channel.trace_uv.len().saturating_sub(kept));
        }
    }

    /// The stream's index after the newest sample.
    pub fn end(&self) -> usize {
        self.end
    }

    /// A channel's filtered value at the stream's `index`: NaN in a gap, and none outside what is kept.
    pub fn trace_uv(&self, channel: usize, index: usize) -> Option<f32> {
        let trace_uv = &self.channels.get(channel)?.trace_uv;
        trace_uv.get((index + trace_uv.len()).checked_sub(self.end)?).copied()
    }

    /// A state is shown once two calls in a row agree on it, so that advice does not flicker.
    pub fn assess(&mut self) -> Assessment {
        let mut alive = Vec::new();
        for channel in &mut self.channels {
            let raw_uv = channel.raw_uv.make_contiguous();
            let Some(spectrum) = self.welch.spectrum(raw_uv) else { continue };
            let state = ChannelState::judge(raw_uv, &spectrum, self.range_uv);
            if channel.last_judged.replace(state).is_none_or(|last| last == state) {
                channel.shown = Some(state);
            }
            alive.extend((!state.is_dead()).then_some(spectrum));
        }
        let (states, spectrum) =
            (self.channels.iter().map(|channel| channel.shown).collect(), Spectrum::median(&alive));
        Assessment { states, mains_hz: spectrum.as_ref().and_then(quality::mains_hz), spectrum }
    }
}

impl Channel {
    fn push(&mut self, value_uv: f32) {
        let held_uv = self.raw_uv.back().copied();
        let Some(input_uv) = Some(value_uv).filter(|value| value.is_finite()).or(held_uv) else {
            return self.trace_uv.push_back(f32::NAN);
        };
        if held_uv.is_none() {
            self.filter.settle(input_uv.into());
        }
        self.raw_uv.push_back(input_uv);
        let filtered_uv = self.filter.step(input_uv.into()) as f32;
        self.trace_uv.push_back(if value_uv.is_finite() { filtered_uv } else { f32::NAN });
    }
}
