//! EDF+ annotations: lists of `+onset 0x15 duration 0x14 label 0x14 ... 0x00`.

use attune_signal::Marker;

use crate::bytes::text;

const BEFORE_DURATION: u8 = 0x15;
const AFTER_TEXT: u8 = 0x14;

/// Adds the annotations of one block to `markers`, and returns the record's own onset if the block gives it.
pub fn parse(block: &[u8], markers: &mut Vec<Marker>) -> Option<f64> {
    let mut record_onset_s = None;
    for (index, list) in block.split(|&byte| byte == 0).filter(|list| !list.is_empty()).enumerate() {
        let mut parts = list.split(|&byte| byte == AFTER_TEXT).peekable();
        let mut times = parts.next().unwrap_or_default().split(|&byte| byte == BEFORE_DURATION).map(seconds);
        let Some(onset_s) = times.next().flatten() else { continue };
        let duration_s = times.next().flatten().unwrap_or(0.0);
        if index == 0 && parts.peek().is_some_and(|label| label.is_empty()) {
            record_onset_s = Some(onset_s);
        }
        let labels = parts.filter(|label| !label.is_empty());
        markers.extend(labels.map(|label| Marker::new(onset_s, duration_s, text(label))));
    }
    record_onset_s
}

fn seconds(bytes: &[u8]) -> Option<f64> {
    text(bytes).trim().replace(',', ".").parse().ok().filter(|seconds: &f64| seconds.is_finite())
}

/// The list that opens a record with its onset.
pub(crate) fn record_onset(onset_s: f64) -> String {
    format!("{}\x14\x14\0", signed(onset_s))
}

pub fn encode(marker: &Marker) -> String {
    let duration = if marker.duration_s > 0.0 { format!("\x15{}", decimal(marker.duration_s)) } else { String::new() };
    format!("{}{duration}\x14{}\x14\0", signed(marker.onset_s), marker.label.replace(char::is_control, " "))
}

fn signed(seconds: f64) -> String {
    format!("{}{}", if seconds < 0.0 { '-' } else { '+' }, decimal(seconds.abs()))
}

/// To the nanosecond, with no exponent.
fn decimal(seconds: f64) -> String {
    format!("{seconds:.9}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
