//! Gathers a stream into recordings.

use std::ops::Range;

use attune_signal::{Marker, Recording};
use ndarray::Array2;

use crate::Chunk;

#[derive(Clone, Debug)]
pub struct Recorder {
    rate_hz: f64,
    channels: Vec<String>,
    rows_uv: Vec<Vec<f32>>,
    /// Each channel's newest value. It fills gaps, so that other programs' filters do not ring there.
    held_uv: Vec<f32>,
    markers: Vec<Marker>,
    gaps: Vec<Range<usize>>,
}

impl Recorder {
    pub fn new(rate_hz: f64, channels: Vec<String>) -> Self {
        let (rows_uv, held_uv) = (vec![Vec::new(); channels.len()], vec![0.0; channels.len()]);
        Self { rate_hz, channels, rows_uv, held_uv, markers: Vec::new(), gaps: Vec::new() }
    }

    /// Since the last [`Self::take`].
    pub fn n_samples(&self) -> usize {
        self.rows_uv.first().map_or(0, Vec::len)
    }

    pub fn push(&mut self, chunk: &Chunk) {
        let span = self.n_samples()..self.n_samples() + chunk.n_samples();
        if matches!(chunk, Chunk::Gap { .. }) {
            match self.gaps.last_mut() {
                Some(gap) if gap.end == span.start => gap.end = span.end,
                _ => self.gaps.push(span.clone()),
            }
        }
        for (channel, (row, held)) in self.rows_uv.iter_mut().zip(&mut self.held_uv).enumerate() {
            if let Chunk::Samples(samples_uv) | Chunk::Gap { partial: Some(samples_uv), .. } = chunk {
                for &value in samples_uv.row(channel) {
                    *held = if value.is_nan() { *held } else { value };
                    row.push(*held);
                }
            }
            row.resize(span.end, *held);
        }
    }

    pub fn mark(&mut self, marker: Marker) {
        let after = self.markers.partition_point(|earlier| earlier.onset_s <= marker.onset_s);
        self.markers.insert(after, marker);
    }

    /// Everything since the last call. Gaps count from its first sample; markers are as they were given.
    pub fn take(&mut self) -> Recording {
        let shape = (self.channels.len(), self.n_samples());
        let samples_uv = Array2::from_shape_fn(shape, |(channel, sample)| self.rows_uv[channel][sample]);
        self.rows_uv.fill(Vec::new());
        Recording {
            markers: std::mem::take(&mut self.markers),
            gaps: std::mem::take(&mut self.gaps),
            ..Recording::new(self.rate_hz, self.channels.clone(), samples_uv)
        }
    }
}
