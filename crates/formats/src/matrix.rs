//! The body that BrainVision, EEGLAB, FIF and MATLAB files share: one block of samples of one type.

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType;
use crate::channels::{self, Channel};
use crate::codes::Code;
use crate::error::Result;
use crate::stamps::Gap;
use crate::timeline::{Run, Timeline};
use crate::{ImportOptions, limits, triggers};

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
    /// Further channels that are stored after the listed ones, and passed over.
    pub unlisted: usize,
}

impl Matrix<'_> {
    /// `breaks` are the samples that do not follow on from the one before, after a pause of unknown length.
    pub fn read(
        &self,
        breaks: Vec<usize>,
        markers: Vec<Marker>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Recording> {
        self.read_across(breaks.into_iter().map(|sample| (sample, 0.0)).collect(), markers, options, notes)
    }

    /// The same where the length of some gaps is known. `markers` count stored samples only.
    pub(crate) fn read_across(
        &self,
        mut gaps: Vec<Gap>,
        mut markers: Vec<Marker>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Recording> {
        limits::check_rate(self.rate_hz)?;
        limits::check_size(self.channels.len(), self.len, limits::MAX_VALUES)?;
        let mut described = self.channels.clone();
        let values = |index: usize| {
            let (bytes, step) = self.row(index);
            let samples = bytes.chunks(self.sample_type.width()).step_by(step).take(self.len);
            samples.map(move |sample| self.sample_type.first(sample) * self.resolutions[index])
        };
        for (_, codes) in triggers::take(&mut described, values, !markers.is_empty(), options, notes)? {
            let marker = |Code { sample, len, label }| {
                Marker::new(sample as f64 / self.rate_hz, len as f64 / self.rate_hz, label)
            };
            markers.extend(codes.into_iter().map(marker));
        }
        let kept = channels::choose(&described, options, notes)?;
        gaps.retain(|(sample, _)| (1..self.len).contains(sample));
        gaps.sort_by_key(|(sample, _)| *sample);
        gaps.dedup_by_key(|(sample, _)| *sample);
        let runs = Run::between(&gaps, self.len, self.rate_hz);
        for marker in &mut markers {
            let passed = gaps.partition_point(|(next, _)| *next as f64 <= marker.onset_s * self.rate_hz + 0.5);
            marker.onset_s +=
                runs[passed].start_s - gaps[..passed].last().map_or(0.0, |gap| gap.0 as f64 / self.rate_hz);
        }
        let has_lengths = gaps.iter().any(|(_, lost)| *lost > 0.0);
        let max_len = if has_lengths { limits::value_budget(self.bytes.len()) / kept.len() } else { usize::MAX };
        let timeline = Timeline::new(&runs, self.rate_hz, max_len, notes);
        Ok(timeline.recording(kept.iter().map(|kept| kept.name.clone()).collect(), markers, |channel, row| {
            let index = kept[channel].index;
            let gain = kept[channel].scale * self.resolutions[index];
            let (bytes, step) = self.row(index);
            self.sample_type.decode(bytes, step, row, |stored| (stored * gain) as f32);
        }))
    }

    /// The bytes from a channel's first sample on, and the samples from each to its next.
    fn row(&self, index: usize) -> (&[u8], usize) {
        let (first, step) =
            if self.multiplexed { (index, self.channels.len() + self.unlisted) } else { (index * self.len, 1) };
        (self.bytes.get(first * self.sample_type.width()..).unwrap_or_default(), step)
    }
}
