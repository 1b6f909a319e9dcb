//! The same signal is evidence once, however often it is given.

use std::collections::HashMap;
use std::rc::Rc;

use attune_messages::counted;
use attune_signal::{Marker, Recording};
use ndarray::{Array1, ArrayView1, s};

use crate::{Content, Note, Source};

/// The signal after a marker is summed up as this many means over half a second.
const PARTS: usize = 16;
const SPAN_S: f64 = 0.5;
/// Copies differ by their rounding at most.
const SAME: f32 = 0.9999;

/// The sources, less each marker whose label and signal an earlier one has had. One that has nothing new is left out.
pub fn distinct(sources: &[Source], notes: &mut Vec<Note>) -> Vec<Source> {
    let mut seen: HashMap<(&str, Vec<bool>), Vec<Array1<f32>>> = HashMap::new();
    let mut kept = Vec::new();
    for source in sources {
        let Content::Recording(recording) = &source.content else {
            kept.push(source.clone());
            continue;
        };
        let mut markers = Vec::new();
        for marker in &recording.markers {
            let is_repeat = shape(recording, marker).is_some_and(|shape| {
                let key = shape.iter().take(2 * PARTS).map(|part| *part > 0.0).collect();
                let alike = seen.entry((marker.label.as_str(), key)).or_default();
                let is_repeat = alike.iter().any(|other| other.len() == shape.len() && other.dot(&shape) > SAME);
                alike.extend((!is_repeat).then_some(shape));
                is_repeat
            });
            markers.extend((!is_repeat).then(|| marker.clone()));
        }
        let n_repeats = recording.markers.len() - markers.len();
        if n_repeats == 0 {
            kept.push(source.clone());
            continue;
        }
        let (name, repeats) = (source.name.clone(), counted(n_repeats, "marker"));
        notes.push(Note::Remark(format!("{name}: left out {repeats} whose signal was given before, and counts once.")));
        if !markers.is_empty() {
            kept.push(Source {
                name,
                content: Content::Recording(Rc::new(Recording { markers, ..Recording::clone(recording) })),
            });
        }
    }
    kept
}

/// How each channel moves from part to part, at unit length, whatever its offset and the gain. `None` if none moves.
fn shape(recording: &Recording, marker: &Marker) -> Option<Array1<f32>> {
    let len = ((SPAN_S * recording.rate_hz) as usize / PARTS).max(1);
    let start = (marker.onset_s * recording.rate_hz).round() as usize;
    (start.saturating_add((PARTS + 1) * len) <= recording.n_samples()).then_some(())?;
    let steps = |row: ArrayView1<f32>| -> Vec<f32> {
        let sum = |part: usize| row.slice(s![start + part * len..start + (part + 1) * len]).sum();
        (0..PARTS).map(|part| sum(part + 1) - sum(part)).collect()
    };
    let shape = Array1::from_iter(recording.samples_uv.rows().into_iter().flat_map(steps));
    let length = shape.dot(&shape).sqrt();
    length.is_normal().then(|| shape / length)
}
