//! The body that BrainVision and EEGLAB share: one block of samples of one type.

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType;
use crate::channels::{self, Channel};
use crate::error::Result;
use crate::timeline::{Run, Timeline};
use crate::{ImportOptions, limits};

pub struct Matrix<'a> {
    /// Holds `len` samples of every channel.
    pub bytes: &'a [u8],
    pub sample_type: SampleType,
    /// Sample after sample, or else channel after channel.
    pub multiplexed: bool,
    pub len: usize,
    pub rate_hz: f64,
    pub channels: Vec<Channel>,
    /// Each channel's unit per stored step.
    pub resolutions: Vec<f64>,
}

impl Matrix<'_> {
    /// `breaks` are the samples that do not follow on from the one before, after a pause of unknown length.
    pub fn read(
        &self,
        mut breaks: Vec<usize>,
        markers: Vec<Marker>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Recording> {
        limits::check_rate(self.rate_hz)?;
        limits::check_size(self.channels.len(), self.len, limits::MAX_VALUES)?;
        let kept = channels::choose(&self.channels, options, notes)?;
        breaks.retain(|&sample| sample < self.len);
        breaks.extend([0, self.len]);
        breaks.sort_unstable();
        breaks.dedup();
        let run = |ends: &[usize]| Run { start_s: ends[0] as f64 / self.rate_hz, len: ends[1] - ends[0] };
        let timeline = Timeline::new(&breaks.windows(2).map(run).collect::<Vec<_>>(), self.rate_hz, usize::MAX, notes);
        Ok(timeline.recording(kept.iter().map(|kept| kept.name.clone()).collect(), markers, |channel, row| {
            let index = kept[channel].index;
            let gain = kept[channel].scale * self.resolutions[index];
            let (first, step) = if self.multiplexed { (index, self.channels.len()) } else { (index * self.len, 1) };
            let bytes = self.bytes.get(first * self.sample_type.width()..).unwrap_or_default();
            self.sample_type.decode(bytes, step, row, |stored| (stored * gain) as f32);
        }))
    }
}
