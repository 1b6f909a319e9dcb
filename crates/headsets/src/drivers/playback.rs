//! Plays a recording at its own pace, as though a headset were sending it.

use std::collections::VecDeque;
use std::ops::Range;

use attune_signal::{Marker, Recording};
use ndarray::{ArrayView2, s};

use crate::{Driver, Packet, Report};

pub struct Playback {
    recording: Recording,
    /// What is left to play between the gaps.
    runs: VecDeque<Range<usize>>,
    /// The stream begins with the first sample that was received.
    first: usize,
    markers_sent: usize,
    pace: Pace,
}

impl Playback {
    pub fn new(recording: Recording) -> Self {
        let runs: VecDeque<_> = recording.runs().into_iter().filter(|run| run.1).map(|run| run.0).collect();
        let (first, pace) = (runs.front().map_or(0, |run| run.start), Pace::new(recording.rate_hz, 0.0));
        Self { recording, runs, first, markers_sent: 0, pace }
    }
}

impl Driver for Playback {
    fn channels(&self) -> Vec<String> {
        self.recording.channels.clone()
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.pace = Pace::new(self.recording.rate_hz, now_s);
        self.tick(now_s, out);
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        let due = self.first + self.pace.due(now_s);
        while let Some(run) = self.runs.front_mut().filter(|run| run.start < due) {
            let end = run.end.min(due);
            out.push(self.pace.packet(run.start - self.first, self.recording.samples_uv.slice(s![.., run.start..end])));
            run.start = end;
            if end == run.end {
                self.runs.pop_front();
            }
        }
        let seconds = |sample: usize| sample as f64 / self.recording.rate_hz;
        for marker in self.recording.markers[self.markers_sent..].iter().take_while(|m| m.onset_s < seconds(due)) {
            out.push(Report::Marker(Marker { onset_s: marker.onset_s - seconds(self.first), ..marker.clone() }));
            self.markers_sent += 1;
        }
        if self.runs.is_empty() {
            out.push(Report::Ended);
        }
    }
}

/// The timing of a source that has no link, whose samples are due exactly by the host's clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    rate_hz: f64,
    started_s: f64,
}

impl Pace {
    pub fn new(rate_hz: f64, started_s: f64) -> Self {
        Self { rate_hz, started_s }
    }

    /// How many samples have been taken by now.
    pub fn due(self, now_s: f64) -> usize {
        ((now_s - self.started_s) * self.rate_hz) as usize + 1
    }

    /// The packet of these samples (channels x samples), from the stream's sample `first`.
    pub fn packet(self, first: usize, samples_uv: ArrayView2<f32>) -> Report {
        Report::Packet(Packet {
            position: first as u64,
            period: Packet::ENDLESS,
            arrived_s: self.started_s + (first + samples_uv.ncols() - 1) as f64 / self.rate_hz,
            samples_uv: samples_uv.t().iter().copied().collect(),
        })
    }
}
