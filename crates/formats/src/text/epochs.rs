//! A table of epochs, as MNE writes it: the time starts again with each.

use super::body::{Body, Event};

/// The first row of each epoch, if the time column runs alike through each of several.
pub fn starts(times: &[f64]) -> Option<Vec<usize>> {
    let len = times.windows(2).position(|pair| pair[1] < pair[0])? + 1;
    let repeats = times.len().is_multiple_of(len) && times.chunks(len).all(|epoch| epoch == &times[..len]);
    (repeats && len > 1).then(|| (0..times.len()).step_by(len).collect())
}

/// One marker for each epoch, from its time zero to its end, in place of those that were held across them.
pub fn mark(body: &mut Body, starts: &[usize]) {
    let len = body.len / starts.len();
    let zero = body.times[..len].iter().position(|&time| time >= -1e-9).unwrap_or(0);
    let marker = |start: &usize| {
        let row = start + zero;
        let held = body.events[..body.events.partition_point(|event| event.row <= row)]
            .iter()
            .rfind(|event| row < event.row + event.rows);
        Event {
            row,
            own_time: None,
            label: held.map_or("trial", |event| &event.label).to_owned(),
            duration_s: None,
            rows: len - zero,
        }
    };
    body.events = starts.iter().map(marker).collect();
}
