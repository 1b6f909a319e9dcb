//! Trials that touch signal which a file itself rules out.

use std::rc::Rc;

use attune_messages::counted;
use attune_signal::{Marker, Recording};

use crate::{Content, Epoching, Note, Source};

/// In GDF, a trial starts with the first of these codes, and the second rejects it.
const GDF_TRIAL: &str = "768";
const GDF_REJECTED: &str = "1023";
/// Markers are rounded, so spans that only touch may seem to overlap by a hair.
const SLACK_S: f64 = 0.01;

/// In order of their starts, each with the latest end so far.
fn spans_s(epoching: &Epoching, recording: &Recording) -> Vec<(f64, f64)> {
    let starts = recording.markers.iter().filter(|marker| marker.label == GDF_TRIAL);
    let starts_s: Vec<f64> = starts.map(|marker| marker.onset_s).collect();
    let span = |marker: &Marker| match marker.label == GDF_REJECTED && !starts_s.is_empty() {
        true => {
            let next = starts_s.partition_point(|&start_s| start_s <= marker.onset_s + SLACK_S);
            Some((marker.onset_s, starts_s.get(next).copied().unwrap_or(f64::INFINITY)))
        }
        false => marker.is_rejection().then_some((marker.onset_s, marker.onset_s + marker.duration_s)),
    };
    let marks = recording.markers.iter().filter(|marker| !epoching.markers.marks_a_trial(&marker.label));
    let mut spans: Vec<(f64, f64)> = marks.filter_map(span).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    (1..spans.len()).for_each(|at| spans[at].1 = spans[at].1.max(spans[at - 1].1));
    spans
}

/// The source, less the markers of those trials.
pub fn left_out(epoching: &Epoching, source: &Source, notes: &mut Vec<Note>) -> Source {
    let Content::Recording(recording) = &source.content else { return source.clone() };
    let spans_s = spans_s(epoching, recording);
    let is_rejected = |marker: &&Marker| {
        let n_begun = spans_s.partition_point(|span| span.0 < marker.onset_s + epoching.setup.trial_s - SLACK_S);
        spans_s[..n_begun].last().is_some_and(|span| span.1 > marker.onset_s + SLACK_S)
            && epoching.markers.marks_a_trial(&marker.label)
    };
    let n_rejected = recording.markers.iter().filter(is_rejected).count();
    if n_rejected == 0 {
        return source.clone();
    }
    let (name, trials) = (source.name.clone(), counted(n_rejected, "trial"));
    notes.push(Note::Remark(format!("{name}: left out {trials} over a break, or over signal that is marked as bad.")));
    let markers = recording.markers.iter().filter(|marker| !is_rejected(marker)).cloned().collect();
    Source { name, content: Content::Recording(Rc::new(Recording { markers, ..Recording::clone(recording) })) }
}
