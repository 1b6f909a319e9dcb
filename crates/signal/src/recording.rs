//! Continuous signal with its channel names, markers and gaps.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

const COMMAND: &str = "command/";
const PREDICTION: &str = "prediction/";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Marker {
    /// From the recording's first sample.
    pub onset_s: f64,
    /// Zero for an instant.
    pub duration_s: f64,
    pub label: String,
}

impl Marker {
    pub fn new(onset_s: f64, duration_s: f64, label: impl Into<String>) -> Self {
        Self { onset_s, duration_s, label: label.into() }
    }

    pub fn command(onset_s: f64, command: &str, confidence: f64) -> Self {
        Self::new(onset_s, 0.0, format!("{COMMAND}{command}/{confidence:.3}"))
    }

    /// Of the trial that starts with it. It is no event, and only the library and BIDS keep it.
    pub fn prediction(onset_s: f64, class: &str, probability: f64) -> Self {
        Self::new(onset_s, 0.0, format!("{PREDICTION}{class}/{probability:.3}"))
    }

    /// Where MNE has joined two recordings.
    pub fn is_join(&self) -> bool {
        ["BAD boundary", "EDGE boundary"].iter().any(|join| self.label.eq_ignore_ascii_case(join))
    }

    /// Whether it marks signal that no trial may touch: a span that was rejected, or a break in the recording.
    pub fn is_rejection(&self) -> bool {
        let is_bad =
            self.label.get(..4).is_some_and(|start| ["bad_", "bad "].iter().any(|bad| start.eq_ignore_ascii_case(bad)));
        is_bad
            || self.label.starts_with("BAD")
            || self.is_join()
            || ["boundary", "New Segment/"].contains(&&*self.label)
    }

    pub fn is_prediction(&self) -> bool {
        self.label.starts_with(PREDICTION) && self.rated().is_some()
    }

    /// The label of a command or a prediction, and apart from it the probability.
    pub fn rated(&self) -> Option<(&str, &str)> {
        let is_rated = [COMMAND, PREDICTION].iter().any(|kind| self.label.starts_with(kind));
        let is_probability =
            |text: &str| text.len() == 5 && text.parse().is_ok_and(|value: f64| (0.0..=1.0).contains(&value));
        self.label.rsplit_once('/').filter(|(_, last)| is_rated && is_probability(last))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    pub rate_hz: f64,
    /// As the file or the headset spells them; [`crate::montage`] compares them.
    pub channels: Vec<String>,
    /// Channels x samples. Gaps take up their true length here, filled with values that mean nothing.
    pub samples_uv: Array2<f32>,
    /// In order of onset.
    pub markers: Vec<Marker>,
    /// Samples that were never received, in order.
    pub gaps: Vec<Range<usize>>,
}

impl Recording {
    /// A recording with no markers and no gaps.
    pub fn new(rate_hz: f64, channels: Vec<String>, samples_uv: Array2<f32>) -> Self {
        Self { rate_hz, channels, samples_uv, markers: Vec::new(), gaps: Vec::new() }
    }

    pub fn n_samples(&self) -> usize {
        self.samples_uv.ncols()
    }

    pub fn duration_s(&self) -> f64 {
        self.n_samples() as f64 / self.rate_hz
    }

    /// How often each label occurs.
    pub fn marker_counts(&self) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for marker in &self.markers {
            *counts.entry(marker.label.clone()).or_default() += 1;
        }
        counts
    }

    /// Alternating runs of received samples (`true`) and gaps (`false`) that cover the recording.
    pub fn runs(&self) -> Vec<(Range<usize>, bool)> {
        let (mut runs, mut next, end) = (Vec::new(), 0, self.n_samples());
        for gap in &self.gaps {
            let start = gap.start.clamp(next, end);
            let stop = gap.end.clamp(start, end);
            runs.extend([(next..start, true), (start..stop, false)]);
            next = stop;
        }
        runs.push((next..end, true));
        runs.retain(|(run, _)| !run.is_empty());
        runs
    }
}
