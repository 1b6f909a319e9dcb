//! The markers of a recording that say when a selection started.

use std::collections::BTreeSet;

use attune_signal::Marker;

use crate::{Error, MarkerFault, Result};

/// Starts a selection, which gives at most one command.
pub const SELECT: &str = "select";
/// Files round their markers' times.
pub const ROUNDING_S: f64 = 1e-3;

pub struct Selection {
    pub from_s: f64,
    pub to_s: f64,
    /// The start of the next one.
    pub next_s: f64,
}

impl Selection {
    pub fn holds(&self, onset_s: f64, trial_s: f64) -> bool {
        (self.from_s..self.next_s).contains(&(onset_s + ROUNDING_S)) && onset_s + trial_s <= self.to_s + ROUNDING_S
    }
}

/// One with no duration lasts until the next.
pub fn selections(markers: &[Marker]) -> Vec<Selection> {
    let mut starts: Vec<&Marker> =
        markers.iter().filter(|marker| marker.label.trim().eq_ignore_ascii_case(SELECT)).collect();
    starts.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    starts.dedup_by_key(|marker| marker.onset_s);
    let selection = |(index, marker): (usize, &&Marker)| {
        let next_s = starts.get(index + 1).map_or(f64::INFINITY, |next| next.onset_s);
        let to_s = if marker.duration_s > 0.0 { marker.onset_s + marker.duration_s } else { next_s };
        Selection { from_s: marker.onset_s, to_s, next_s }
    };
    starts.iter().enumerate().map(selection).collect()
}

/// The same, if each is long enough for the `window_s` that a decoder reads at once.
pub fn holding(window_s: f64, name: &str, markers: &[Marker]) -> Result<Vec<Selection>> {
    let all = selections(markers);
    match all.iter().find(|selection| !selection.holds(selection.from_s, window_s)) {
        Some(&Selection { from_s, .. }) => {
            Err(refusal(name, markers, MarkerFault::ShortSelection { from_s, window_s }))
        }
        None => Ok(all),
    }
}

/// Why the recording of this name cannot drive a task.
pub fn refusal(name: &str, markers: &[Marker], fault: MarkerFault) -> Error {
    let labels: BTreeSet<String> = markers.iter().map(|marker| marker.label.clone()).collect();
    Error::Markers { file: name.to_owned(), fault, found: labels.into_iter().collect() }
}
