//! What is done to a recording of any format once it is read.

use attune_signal::classes::frequency_hz;
use attune_signal::order::median;
use attune_signal::{Marker, Recording, montage};

use crate::error::{Problem, Result};
use crate::limits::MAX_LABEL_CHARS;
use crate::{ImportOptions, bids, headed};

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

/// Some programs log whole settings as a marker, so a few long ones do not cost the file.
pub(crate) fn drop_long_labels(recording: &mut Recording, notes: &mut Vec<String>) -> Result<()> {
    let n_long = recording.markers.extract_if(.., |marker| marker.label.chars().nth(MAX_LABEL_CHARS).is_some()).count();
    if n_long > 0 && recording.markers.is_empty() {
        return Err(Problem::Unsupported(format!(
            "its markers' labels are over the limit of {MAX_LABEL_CHARS} characters. Shorten them."
        )));
    }
    notes.extend((n_long > 0).then(|| {
        format!("Markers whose label is over the limit of {MAX_LABEL_CHARS} characters were left out: {n_long}.")
    }));
    Ok(())
}

/// A recording with no markers is one block of the class that its name holds, or else its folder's.
pub(crate) fn class_from_name(recording: &mut Recording, path: &str, options: &ImportOptions, notes: &mut Vec<String>) {
    if !recording.markers.is_empty() || options.classes.is_empty() || bids::is_recording(path) {
        return;
    }
    let only_class = |name: &str| {
        let numberless = name.replace(|letter: char| letter.is_ascii_digit(), " ");
        let spellings = [name, &numberless].map(|name| format!("_{}_", headed::plain(name)));
        let is_held =
            |class: &&String| spellings.iter().any(|name| name.contains(&format!("_{}_", headed::plain(class))));
        let flickers = name.split(['_', '-', ' ']).filter(|word| frequency_hz(word).is_some());
        let mut found: Vec<&str> = options.classes.iter().filter(is_held).map(String::as_str).chain(flickers).collect();
        found.dedup_by(|a, b| a.eq_ignore_ascii_case(b));
        found.first().filter(|_| found.len() == 1).map(|class| (*class).to_owned())
    };
    let mut parts = path.rsplit(['/', '\\']);
    let stem = parts.next().map(|name| name.rsplit_once('.').map_or(name, |(stem, _)| stem));
    if let Some(class) = stem.into_iter().chain(parts.next()).find_map(only_class) {
        notes.push(format!("It has no markers, so all of it is taken as '{class}', by its name."));
        recording.markers.push(Marker::new(0.0, recording.duration_s(), class));
    }
}

/// `C3-Pz` is a difference between two places, unless every channel is measured against Pz.
pub(crate) fn name_common_reference(recording: &mut Recording, notes: &mut Vec<String>) {
    let reference = |name: &String| {
        let (own, other) = name.rsplit_once('-').filter(|_| montage::standard_name(name).is_none())?;
        montage::standard_name(own).and(montage::standard_name(other))
    };
    let references: Vec<&str> = recording.channels.iter().filter_map(reference).collect();
    if references.len() < 2 {
        return;
    }
    if references.iter().any(|other| *other != references[0]) {
        return notes.push("Channels that are differences between electrodes have no place on the head.".into());
    }
    notes.push(format!(
        "Every channel is measured against {}, and so has the place of its first electrode.",
        references[0]
    ));
    for name in recording.channels.iter_mut().filter(|name| reference(name).is_some()) {
        name.insert_str(name.rfind('-').unwrap_or(0) + 1, montage::REFERRED);
    }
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
