//! Writing CSV: `time_s`, a column per channel in µV, `marker` and `marker_duration_s`.
//!
//! Gaps have no rows. A marker stands in the row of its nearest sample, or else in a row of its own with no signal.

use std::fmt::Write;

use attune_signal::{Marker, Recording};

const HEADER_END: &str = ",marker,marker_duration_s\n";
const VALUES_PER_BLOCK: usize = 1 << 18;
/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub fn write(recording: &Recording) -> Vec<u8> {
    write_in_blocks(recording).flat_map(String::into_bytes).collect()
}

/// Whether a file that starts with `head` is from [`write`].
pub fn is_export(head: &[u8]) -> bool {
    head.split_inclusive(|&byte| byte == b'\n').next().is_some_and(|header| header.ends_with(HEADER_END.as_bytes()))
}

/// The file in parts of a few megabytes, since the whole may not fit in memory.
pub fn write_in_blocks(recording: &Recording) -> impl Iterator<Item = String> {
    let names: Vec<String> = recording.channels.iter().map(|name| csv_cell(&format!("{name} (uV)"))).collect();
    // The byte-order mark makes spreadsheets read the text as UTF-8, but is in the way of some scripts.
    let is_ascii = names.iter().chain(recording.markers.iter().map(|marker| &marker.label)).all(|text| text.is_ascii());
    let header = format!("{}time_s,{}{HEADER_END}", if is_ascii { "" } else { "\u{feff}" }, names.join(","));

    let (len, step) = (recording.n_samples(), (VALUES_PER_BLOCK / names.len().max(1)).max(1));
    let mut markers = recording.markers.iter().peekable();
    let mut gaps = recording.gaps.iter().peekable();
    let blocks = (0..len).step_by(step).map(move |start| {
        let mut block = String::new();
        for sample in start..len.min(start + step) {
            while gaps.next_if(|gap| gap.end <= sample).is_some() {}
            let is_due =
                |marker: &&Marker| ((marker.onset_s * recording.rate_hz).round() as usize).min(len - 1) <= sample;
            if gaps.peek().is_none_or(|gap| sample < gap.start) {
                row(&mut block, recording, sample, true, markers.next_if(is_due));
            }
            while let Some(marker) = markers.next_if(is_due) {
                row(&mut block, recording, sample, false, Some(marker));
            }
        }
        block
    });
    std::iter::once(header).chain(blocks)
}

fn row(block: &mut String, recording: &Recording, sample: usize, with_signal: bool, marker: Option<&Marker>) {
    // Writing to a string cannot fail.
    let _ = write!(block, "{:.7}", sample as f64 / recording.rate_hz);
    for value_uv in recording.samples_uv.column(sample) {
        let _ = if with_signal { write!(block, ",{value_uv}") } else { write!(block, ",") };
    }
    let _ = match marker {
        Some(marker) => writeln!(block, ",{},{}", csv_cell(&marker.label), marker.duration_s),
        None => writeln!(block, ",,"),
    };
}

/// Text that a spreadsheet will show and not run, whichever separator it splits at.
pub fn csv_cell(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(FORMULA_STARTS) && text.parse::<i64>().is_err();
    let guarded = format!("{}{text}", if is_formula { "'" } else { "" });
    if guarded.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{}\"", guarded.replace('"', "\"\""))
    } else {
        guarded
    }
}

/// The text of a cell that [`csv_cell`] may have guarded.
pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| text.trim_start_matches(' ').starts_with(FORMULA_STARTS)).unwrap_or(cell)
}
