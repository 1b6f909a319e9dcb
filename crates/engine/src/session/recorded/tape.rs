//! A recording as the subject of a run.

use attune_messages::session::{Feed, Input};
use attune_signal::Recording;
use attune_tasks::{Scene, Shown};
use ndarray::s;

use crate::session::Subject;

/// Plays a recording from start to end, whatever the screen shows.
pub struct Tape<'a> {
    recording: &'a Recording,
    position: usize,
}

impl<'a> Tape<'a> {
    pub fn new(recording: &'a Recording) -> Self {
        Self { recording, position: 0 }
    }

    fn play(&mut self, len: usize) -> Vec<Input> {
        let (start, end) = (self.position, self.position + len);
        self.position = end.min(self.recording.n_samples());
        let played = self.recording.runs().into_iter().filter_map(|(run, is_received)| {
            let part = run.start.max(start)..run.end.min(end);
            let samples = || Input::Samples(self.recording.samples_uv.slice(s![.., part.clone()]).to_owned());
            (!part.is_empty()).then(|| if is_received { samples() } else { Input::Gap(part.len()) })
        });
        played.chain((end > self.position).then_some(Input::SignalEnded)).collect()
    }
}

impl Subject for Tape<'_> {
    fn feed(&self) -> Feed {
        let Recording { rate_hz, channels, .. } = self.recording;
        Feed {
            channels: channels.clone(),
            rate_hz: *rate_hz,
            start_s: self.position as f64 / rate_hz,
            is_recorded: true,
            is_negated: false,
        }
    }

    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown {
        let shown = scenes[0].shown_at(self.position as f64 / self.recording.rate_hz);
        signal.extend(self.play((scenes[0].duration_s * self.recording.rate_hz).round() as usize));
        shown
    }

    /// A second at a time, as a headset never sends more.
    fn wait(&mut self, len: usize, signal: &mut Vec<Input>) {
        signal.extend(self.play(len.min(self.recording.rate_hz as usize)));
    }
}
