//! Lays runs of samples out in time, with gaps between them.

use std::ops::Range;

use attune_signal::{Marker, Recording};
use ndarray::Array2;

use crate::stamps::Gap;

/// Samples that follow each other without a break.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// On the file's own clock.
    pub start_s: f64,
    pub len: usize,
}

impl Run {
    /// The runs of `len` stored samples, on a clock that starts with the first and goes on through the gaps.
    pub fn between(gaps: &[Gap], len: usize, rate_hz: f64) -> Vec<Self> {
        let (mut runs, mut first, mut missing) = (Vec::new(), 0, 0.0);
        for &(next, lost) in gaps.iter().chain(&[(len, 0.0)]) {
            runs.push(Self { start_s: (first as f64 + missing) / rate_hz, len: next - first });
            (first, missing) = (next, missing + lost);
        }
        runs
    }
}

/// Tells the user of samples that were lost.
pub(crate) fn note_losses(gaps: &[Gap], notes: &mut Vec<String>) {
    let lost: f64 = gaps.iter().map(|(_, lost)| lost).sum();
    match gaps.len() {
        0 => {}
        1 => notes.push(format!("About {lost:.0} samples are missing, in 1 gap.")),
        count => notes.push(format!("About {lost:.0} samples are missing, in {count} gaps.")),
    }
}

pub struct Timeline {
    rate_hz: f64,
    starts_s: Vec<f64>,
    /// Where each run lies in the recording.
    pub places: Vec<Range<usize>>,
}

impl Timeline {
    /// Runs are kept apart by at least one sample, so that no trial is cut across a break.
    ///
    /// Pauses keep their true length, unless the whole would then pass `max_len` samples.
    pub fn new(runs: &[Run], rate_hz: f64, max_len: usize, notes: &mut Vec<String>) -> Self {
        let lay_out = |longest_gap: usize| {
            let mut places: Vec<Range<usize>> = Vec::with_capacity(runs.len());
            let mut origin_s = runs.first().map_or(0.0, |run| run.start_s);
            for run in runs {
                let wanted = ((run.start_s - origin_s) * rate_hz).round() as usize;
                let start = places
                    .last()
                    .map_or(0, |last| wanted.clamp(last.end.saturating_add(1), last.end.saturating_add(longest_gap)));
                if start != wanted {
                    origin_s = run.start_s - start as f64 / rate_hz;
                }
                places.push(start..start.saturating_add(run.len));
            }
            places
        };
        let mut places = lay_out(usize::MAX);
        if runs.len() > 1 && places.last().is_some_and(|last| last.end > max_len) {
            let spare = max_len.saturating_sub(runs.iter().map(|run| run.len).sum());
            let longest_gap = (spare / runs.len()).min((10.0 * rate_hz) as usize).max(1);
            let longest_s = longest_gap as f64 / rate_hz;
            notes.push(format!("Long pauses were shortened to {longest_s:.1} s; markers moved with the signal."));
            places = lay_out(longest_gap);
        }
        Self { rate_hz, starts_s: runs.iter().map(|run| run.start_s).collect(), places }
    }

    /// Samples in all, gaps included.
    pub fn len(&self) -> usize {
        self.places.last().map_or(0, |last| last.end)
    }

    /// A time on the file's clock, as seconds from the recording's first sample.
    pub fn onset_s(&self, file_s: f64) -> f64 {
        let half_sample_s = 0.5 / self.rate_hz;
        let run = self.starts_s.partition_point(|&start_s| start_s <= file_s + half_sample_s).saturating_sub(1);
        let Some(place) = self.places.get(run) else { return file_s };
        let onset_s = file_s + (place.start as f64 / self.rate_hz - self.starts_s[run]);
        // What happened in a pause stays in it, even if the pause was shortened.
        self.places.get(run + 1).map_or(onset_s, |next| onset_s.min(next.start.saturating_sub(1) as f64 / self.rate_hz))
    }

    /// Moves samples that stand side by side at the start of `row` to their places, and fills the gaps.
    pub fn spread(&self, row: &mut [f32]) {
        let mut end: usize = self.places.iter().map(Range::len).sum();
        for place in self.places.iter().skip(1).rev() {
            row.copy_within(end - place.len()..end, place.start);
            end -= place.len();
        }
        // Holding the last value spares filters a step.
        for gap in self.gaps() {
            let held = gap.start.checked_sub(1).map_or(0.0, |last| row[last]);
            row[gap].fill(held);
        }
    }

    fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        self.places.windows(2).map(|pair| pair[0].end..pair[1].start)
    }

    /// The recording whose channels `fill` writes, each as its runs side by side.
    ///
    /// `markers` are on the file's clock.
    pub fn recording(
        &self,
        channels: Vec<String>,
        mut markers: Vec<Marker>,
        mut fill: impl FnMut(usize, &mut [f32]),
    ) -> Recording {
        let received = self.places.iter().map(Range::len).sum();
        let mut samples_uv = Array2::zeros((channels.len(), self.len()));
        for (channel, row) in samples_uv.rows_mut().into_iter().enumerate() {
            if let Some(row) = row.into_slice() {
                fill(channel, &mut row[..received]);
                self.spread(row);
            }
        }
        markers.iter_mut().for_each(|marker| marker.onset_s = self.onset_s(marker.onset_s));
        Recording { rate_hz: self.rate_hz, channels, samples_uv, markers, gaps: self.gaps().collect() }
    }
}
