//! What is done to a recording of any format once it is read.

use attune_signal::order::median;
use attune_signal::{Marker, Recording};

/// From one sample to the next, in microvolts.
const PLAUSIBLE_STEP_UV: std::ops::Range<f32> = 0.005..5000.0;
const PROBED_STEPS: usize = 500;

/// Puts markers in order and makes one of each that is written twice. Returns those that lie outside the signal.
pub fn markers(recording: &mut Recording, notes: &mut Vec<String>) -> Vec<Marker> {
    let slack_s = 0.501 / recording.rate_hz;
    let within = -slack_s..recording.duration_s() + slack_s;
    let stray: Vec<Marker> = recording.markers.extract_if(.., |marker| !within.contains(&marker.onset_s)).collect();
    if !stray.is_empty() {
        notes.push(format!("Markers from before or after the signal cannot be used: {}.", stray.len()));
    }
    for marker in &mut recording.markers {
        marker.onset_s = marker.onset_s.max(0.0);
        marker.duration_s = if marker.duration_s.is_finite() { marker.duration_s.max(0.0) } else { 0.0 };
    }
    recording.markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let (count, mut seen) = (recording.markers.len(), std::collections::HashSet::new());
    recording
        .markers
        .retain(|marker| seen.insert((marker.onset_s.to_bits(), marker.duration_s.to_bits(), marker.label.clone())));
    if recording.markers.len() < count {
        notes.push(format!("Markers that were written twice count once: {}.", count - recording.markers.len()));
    }
    stray
}

/// Says so if a channel or a marker has lost letters in decoding.
pub(crate) fn note_undecoded(recording: &Recording, notes: &mut Vec<String>) {
    let mut names = recording.channels.iter().chain(recording.markers.iter().map(|marker| &marker.label));
    if let Some(name) = names.find(|name| name.contains('\u{fffd}')) {
        notes.push(format!(
            "The file's text is not UTF-8, so letters are missing from names such as '{}'. Save it as UTF-8 to keep them.",
            name.escape_debug()
        ));
    }
}

/// Says so if the values are nothing like EEG in microvolts.
pub(crate) fn note_implausible(recording: &Recording, notes: &mut Vec<String>) {
    let starts = (1..recording.n_samples()).step_by((recording.n_samples() / PROBED_STEPS).max(1));
    let rows = recording
        .samples_uv
        .rows()
        .into_iter()
        .zip(&recording.channels)
        .filter(|(_, name)| !crate::channels::names_other_signal(name));
    let steps_uv = rows.filter_map(|(row, _)| {
        median(starts.clone().map(|at| (row[at] - row[at - 1]).abs()).filter(|&step| step > 0.0))
    });
    if let Some(step_uv) = median(steps_uv).filter(|step_uv| !PLAUSIBLE_STEP_UV.contains(step_uv)) {
        notes.push(format!(
            "The values change by about {step_uv:.1e} µV from one sample to the next, which is implausible for EEG. If the \
             file's unit is wrong, give the right one."
        ));
    }
}
