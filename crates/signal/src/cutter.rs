//! Filters a stream causally and cuts trials from it. Files and live headsets both go through here.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::{Array2, ArrayView2, Axis};
use wide::f64x2;

use crate::filter::{Filter, WideFilter};
use crate::resample::Resampler;
use crate::{Task, Trial};

/// A gap up to this long is bridged; a trial over a longer one is lost.
pub const LONGEST_BRIDGED_GAP_S: f64 = 0.1;
/// Onsets are kept to this fraction of a sample, so that few resamplers serve every trial.
const PHASES: usize = 8;
const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// Beyond any electrode's range, and small enough that its square is a finite `f32`.
const LARGEST_UV: f32 = 1e12;
/// Samples are filtered this many at a time, which stay in the fastest cache.
const BLOCK: usize = 256;

/// Filters two channels. A low edge at a high rate needs `f64`.
type PairFilter = WideFilter<f64x2, 3>;

#[derive(Clone, Debug, PartialEq)]
pub enum Cut {
    Ready(Trial),
    /// Its last sample has not arrived.
    Pending,
    /// It lies over a long gap, or before the signal that is still kept.
    Lost,
}

#[derive(Clone, Debug, Default)]
struct Channel {
    /// The first usable input. It is taken off before filtering, so that an electrode's offset does not ring and a flat
    /// channel is exactly zero.
    offset: Option<f64>,
    /// The newest usable input less the offset, which stands in for missing ones.
    held: f64,
    filtered: Vec<f32>,
}

impl Channel {
    fn admit<'a>(&mut self, samples: &[f32], inputs: impl Iterator<Item = &'a mut f64>) {
        let is_usable = |sample: f32| sample.abs() < LARGEST_UV;
        self.offset = self.offset.or_else(|| samples.iter().copied().find(|sample| is_usable(*sample)).map(f64::from));
        let (offset, mut held) = (self.offset.unwrap_or_default(), self.held);
        for (&sample, input) in samples.iter().zip(inputs) {
            if is_usable(sample) {
                held = f64::from(sample) - offset;
            }
            *input = held;
        }
        self.held = held;
    }
}

#[derive(Clone, Debug)]
pub struct TrialCutter {
    task: Task,
    rate_hz: f64,
    channels: Vec<Channel>,
    at_rest: PairFilter,
    /// One for every two channels.
    filters: Vec<PairFilter>,
    forgotten: usize,
    received: usize,
    gaps: Vec<Range<usize>>,
    resamplers: BTreeMap<(usize, usize, usize), Resampler>,
}

impl TrialCutter {
    pub fn new(task: Task, rate_hz: f64, n_channels: usize) -> Self {
        let (low_hz, high_hz) = task.band_hz();
        let band = Filter::band_pass(task.filter_order(), low_hz, high_hz, rate_hz);
        // Both notches, so that a profile needs no country.
        let filter =
            MAINS_HZ.iter().fold(band, |filter, &mains_hz| filter.then(Filter::notch(mains_hz, 30.0, rate_hz)));
        let at_rest = PairFilter::new(&filter, f64x2::splat);
        Self {
            task,
            rate_hz,
            channels: vec![Channel::default(); n_channels],
            filters: vec![at_rest.clone(); n_channels.div_ceil(2)],
            at_rest,
            forgotten: 0,
            received: 0,
            gaps: Vec::new(),
            resamplers: BTreeMap::new(),
        }
    }

    /// The next samples (channels x samples). A value that is not a number repeats the one before it.
    pub fn push(&mut self, samples_uv: ArrayView2<f32>) {
        self.push_rows(samples_uv, &(0..samples_uv.nrows()).map(Some).collect::<Vec<_>>());
    }

    /// The same from the given row for each channel. A channel with none repeats its last value.
    pub fn push_rows(&mut self, samples_uv: ArrayView2<f32>, rows: &[Option<usize>]) {
        let samples_of = |row: &Option<usize>| {
            let row = samples_uv.index_axis_move(Axis(0), (*row)?);
            Some(row.to_slice().map_or_else(|| Cow::Owned(row.to_vec()), Cow::Borrowed))
        };
        self.filter(&rows.iter().map(samples_of).collect::<Vec<_>>(), samples_uv.ncols());
    }

    /// The next `len` samples repeat the last one.
    pub fn hold(&mut self, len: usize) {
        self.filter(&[], len);
    }

    fn filter(&mut self, rows: &[Option<Cow<[f32]>>], len: usize) {
        self.channels.iter_mut().for_each(|channel| channel.filtered.reserve(len));
        let mut frames = vec![f64x2::ZERO; len.min(BLOCK)];
        for (pair, (channels, filter)) in self.channels.chunks_mut(2).zip(&mut self.filters).enumerate() {
            for start in (0..len).step_by(BLOCK) {
                let frames = &mut frames[..BLOCK.min(len - start)];
                frames.fill(f64x2::ZERO);
                for (lane, channel) in channels.iter_mut().enumerate() {
                    let row = rows.get(2 * pair + lane).and_then(Option::as_ref);
                    let samples = row.map_or(&[f32::NAN; BLOCK][..], |row| &row[start..]);
                    channel.admit(
                        &samples[..frames.len()],
                        frames.iter_mut().map(|frame| &mut frame.as_mut_array()[lane]),
                    );
                }
                filter.run(frames);
                for (lane, channel) in channels.iter_mut().enumerate() {
                    channel.filtered.extend(frames.iter().map(|frame| frame.as_array()[lane] as f32));
                }
            }
        }
        self.received += len;
    }

    /// The next `len` samples were lost.
    pub fn push_gap(&mut self, len: usize) {
        match self.gaps.last_mut() {
            Some(gap) if gap.end == self.received => gap.end += len,
            _ => self.gaps.push(self.received..self.received + len),
        }
        self.hold(len);
        if self.gaps.last().is_some_and(|gap| self.is_long(gap)) {
            // The electrodes' offsets may have moved meanwhile.
            self.channels.iter_mut().for_each(|channel| (channel.offset, channel.held) = (None, 0.0));
            self.filters.fill(self.at_rest.clone());
        }
    }

    /// The end of the stream so far.
    pub fn received_s(&self) -> f64 {
        self.received as f64 / self.rate_hz
    }

    /// Frees the signal before `time_s`, so that a long stream takes bounded memory.
    pub fn forget_before(&mut self, time_s: f64) {
        let keep_from = ((time_s * self.rate_hz) as usize).clamp(self.forgotten, self.received);
        for channel in &mut self.channels {
            channel.filtered.drain(..keep_from - self.forgotten);
        }
        self.forgotten = keep_from;
        self.gaps.retain(|gap| gap.end >= keep_from);
    }

    /// The trial from `onset_s`. It depends on no sample after its end.
    pub fn cut(&mut self, onset_s: f64, duration_s: f64) -> Cut {
        let position = (onset_s * self.rate_hz * PHASES as f64).round();
        if position.is_nan() || position < (self.forgotten as f64) * PHASES as f64 {
            return Cut::Lost;
        }
        let (start, phase) = ((position / PHASES as f64) as usize, (position % PHASES as f64) as usize);
        let span = start..start.saturating_add(((duration_s * self.rate_hz + 1e-6) as usize).max(1));
        if self.gaps.iter().any(|gap| self.is_long(gap) && gap.start < span.end && span.start < gap.end) {
            return Cut::Lost;
        }
        if span.end > self.received {
            return Cut::Pending;
        }
        let len = trial_len(self.task, duration_s);
        let resampler = self.resamplers.entry((phase, span.len(), len)).or_insert_with(|| {
            Resampler::new(span.len(), phase as f64 / PHASES as f64, self.rate_hz / self.task.rate_hz(), len)
        });
        let mut samples_uv = Array2::zeros((self.channels.len(), len));
        for (channel, row) in self.channels.iter().zip(samples_uv.rows_mut()) {
            let kept = &channel.filtered[span.start - self.forgotten..span.end - self.forgotten];
            resampler.apply(kept, row.into_slice().unwrap_or_default());
        }
        Cut::Ready(Trial { samples_uv, onset_s })
    }

    fn is_long(&self, gap: &Range<usize>) -> bool {
        gap.len() as f64 > LONGEST_BRIDGED_GAP_S * self.rate_hz
    }
}

/// The number of samples in a trial of this length.
pub fn trial_len(task: Task, duration_s: f64) -> usize {
    (duration_s * task.rate_hz()).round() as usize
}
