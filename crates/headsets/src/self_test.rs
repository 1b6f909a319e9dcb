//! A minute's check of a real headset against what its driver assumes. Its report holds no signal and no address.

use std::fmt;

use attune_signal::filter::Filter;
use attune_signal::{Recording, montage};

use crate::{Chunk, Handshake, Headset, Recorder};

pub const DURATION_S: f64 = 60.0;
/// The wearer sits still until the first.
const BLINK_CUES_S: [f64; 5] = [45.0, 48.0, 51.0, 54.0, 57.0];
const BLINK_WINDOW_S: f64 = 1.5;
const SETTLING_S: f64 = 3.0;
const LEAST_BLINK_UV: f64 = 25.0;
/// Root mean squares of resting EEG from 2 to 30 Hz.
const USUAL_UV: std::ops::Range<f64> = 2.0..60.0;
const LARGEST_RATE_ERROR: f64 = 0.01;
const MOST_LOSS: f64 = 0.01;
const MOST_JITTER_S: f64 = 0.2;

#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    pub subject: &'static str,
    /// `None` where the test cannot tell.
    pub is_right: Option<bool>,
    pub words: String,
}

impl Finding {
    pub fn verdict(&self) -> &'static str {
        self.is_right.map_or("not known", |is_right| if is_right { "as expected" } else { "look into it" })
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} ({}): {}", self.subject, self.verdict(), self.words)
    }
}

pub struct SelfTest {
    headset: &'static Headset,
    recorder: Recorder,
    latenesses_s: Vec<f64>,
}

impl SelfTest {
    pub fn new(headset: &'static Headset, channels: Vec<String>) -> Self {
        Self { headset, recorder: Recorder::new(headset.rate_hz, channels), latenesses_s: Vec::new() }
    }

    /// `lateness_s` is how much later than the promptest ones this chunk's first sample arrived.
    pub fn push(&mut self, chunk: &Chunk, lateness_s: f64) {
        self.recorder.push(chunk);
        self.latenesses_s.extend(matches!(chunk, Chunk::Samples(_)).then_some(lateness_s.max(0.0)));
    }

    pub fn elapsed_s(&self) -> f64 {
        self.recorder.n_samples() as f64 / self.headset.rate_hz
    }

    pub fn wants_blink(&self) -> bool {
        BLINK_CUES_S.iter().any(|cue_s| (0.0..1.0).contains(&(self.elapsed_s() - cue_s)))
    }

    pub fn findings(&mut self, handshake: Handshake, measured_rate_hz: f64) -> Vec<Finding> {
        let (recording, rate_hz) = (self.recorder.take(), self.headset.rate_hz);
        let finding = |subject, is_right, words| Finding { subject, is_right: Some(is_right), words };
        let Handshake { failed_tries, duration_s } = handshake;
        let loss =
            recording.gaps.iter().map(|gap| gap.len()).sum::<usize>() as f64 / recording.n_samples().max(1) as f64;
        let [usual_s, high_s, worst_s] = [0.5, 0.95, 1.0].map(|share| quantile(self.latenesses_s.clone(), share));
        vec![
            finding(
                "Handshake",
                failed_tries == 0,
                format!("signal after {duration_s:.1} s, on try {}", failed_tries + 1),
            ),
            finding(
                "Rate",
                (measured_rate_hz / rate_hz - 1.0).abs() < LARGEST_RATE_ERROR,
                format!("{measured_rate_hz:.2} Hz, against {rate_hz}"),
            ),
            finding(
                "Loss",
                loss < MOST_LOSS,
                format!("{:.2} % of samples; gaps: {}", 100.0 * loss, recording.gaps.len()),
            ),
            finding(
                "Jitter",
                high_s < MOST_JITTER_S,
                format!(
                    "half within {:.0} ms, 95 % within {:.0}, all within {:.0}",
                    1e3 * usual_s,
                    1e3 * high_s,
                    1e3 * worst_s
                ),
            ),
            scale(&recording),
            sign(&recording, self.headset.has_frontal_reference()),
        ]
    }
}

fn quantile(values: Vec<f64>, share: f64) -> f64 {
    attune_signal::order::quantile(values, share).unwrap_or(0.0)
}

fn filtered(recording: &Recording, channel: usize, (low_hz, high_hz): (f64, f64)) -> Vec<f64> {
    let (mut filter, row) =
        (Filter::band_pass(2, low_hz, high_hz, recording.rate_hz), recording.samples_uv.row(channel));
    for mains_hz in [50.0, 60.0] {
        filter = filter.then(Filter::notch(mains_hz, 5.0, recording.rate_hz));
    }
    filter.settle(row.first().copied().unwrap_or(0.0).into());
    row.iter().map(|&value| filter.step(value.into())).collect()
}

fn between(values: &[f64], from_s: f64, to_s: f64, rate_hz: f64) -> &[f64] {
    let at = |time_s: f64| ((time_s * rate_hz) as usize).min(values.len());
    &values[at(from_s)..at(to_s)]
}

fn scale(recording: &Recording) -> Finding {
    let size_uv = |channel: usize| {
        let values = filtered(recording, channel, (2.0, 30.0));
        let seconds =
            between(&values, SETTLING_S, BLINK_CUES_S[0], recording.rate_hz).chunks(recording.rate_hz as usize);
        let size =
            |second: &[f64]| (second.iter().map(|value| value * value).sum::<f64>() / second.len() as f64).sqrt();
        quantile(seconds.map(size).collect(), 0.5)
    };
    let sizes_uv: Vec<f64> = (0..recording.channels.len()).map(size_uv).collect();
    let each: Vec<String> =
        recording.channels.iter().zip(&sizes_uv).map(|(name, uv)| format!("{name} {uv:.0}")).collect();
    let words = format!("{} µV at rest; {} to {} is usual", each.join(", "), USUAL_UV.start, USUAL_UV.end);
    Finding { subject: "Scale", is_right: Some(USUAL_UV.contains(&quantile(sizes_uv, 0.5))), words }
}

/// A blink makes the forehead positive against the rest of the head.
fn sign(recording: &Recording, has_frontal_reference: bool) -> Finding {
    let finding = |is_right, words| Finding { subject: "Sign", is_right, words };
    let direction = if has_frontal_reference { -1.0 } else { 1.0 };
    let placed = recording.channels.iter().enumerate();
    let nearness =
        placed.filter_map(|(channel, name)| Some((channel, direction * montage::position(name)?.on_map().1)));
    let Some((channel, _)) = nearness.filter(|(_, near)| *near > 0.2).max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return finding(None, "no electrode sits where a blink shows; place one at Fp1".into());
    };
    let (values, name) = (filtered(recording, channel, (0.2, 10.0)), &recording.channels[channel]);
    let peak_uv = |cue_s: f64| {
        let window = between(&values, cue_s, cue_s + BLINK_WINDOW_S, recording.rate_hz);
        let level_uv = quantile(window.to_vec(), 0.5);
        window.iter().map(|value| value - level_uv).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
    };
    let peaks_uv = BLINK_CUES_S.map(peak_uv);
    let [up, down] = [1.0, -1.0].map(|way| peaks_uv.iter().filter(|&uv| way * uv > LEAST_BLINK_UV).count());
    let expected = if has_frontal_reference { "down" } else { "up" };
    let is_right = (up.abs_diff(down) >= 3).then_some((down > up) == has_frontal_reference);
    finding(is_right, format!("at {name}, {up} blinks went up and {down} down; {expected} is expected"))
}
