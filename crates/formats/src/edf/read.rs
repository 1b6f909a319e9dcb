//! Reading EDF and BDF.

use attune_signal::{Marker, Recording};
use ndarray::s;

use super::{BEFORE_CHANNEL, BLOCK_BYTES, CLIPPED_LABEL, GAP_LABEL, MISSING_LABEL, PADDING_LABEL, annotations};
use crate::bytes::{Cursor, SampleType, padded_text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::pace::Lags;
use crate::records::{self, Records, Signal};
use crate::timeline::Run;
use crate::{Format, ImportOptions, limits};

/// Some writers give a record's onset to only two decimals.
const ROUNDING_S: f64 = 0.011;

pub fn recognise(bytes: &[u8]) -> Option<Format> {
    if bytes.starts_with(b"\xffBIOSEMI") {
        return Some(Format::Bdf);
    }
    // A table of numbers may start with "0" and spaces too, but it breaks its lines.
    let has_version = bytes
        .first_chunk::<8>()
        .is_some_and(|[digit, padding @ ..]| *digit == b'0' && padding.iter().all(|byte| b" \0".contains(byte)));
    let has_count = bytes.get(252..BLOCK_BYTES).is_some_and(|count| padded_text(count).parse::<u16>().is_ok());
    let has_date =
        bytes.get(168..184).is_some_and(|date| date[2] == date[5] && date[10] == date[13] && date[2] != b' ');
    // Some writers put a date in place of the version.
    let field = |range: std::ops::Range<usize>| padded_text(bytes.get(range)?).parse::<usize>().ok();
    let adds_up = field(252..BLOCK_BYTES).is_some_and(|count| field(184..192) == Some(BLOCK_BYTES * (count + 1)));
    let is_one_line = !bytes.iter().take(BLOCK_BYTES).any(|&byte| byte == b'\n');
    ((has_version && ((has_count && has_date) || is_one_line)) || (adds_up && is_one_line)).then_some(Format::Edf)
}

/// The channels that would be kept and their samples, from the start of a file of this length.
pub fn extent(head: &[u8], file_bytes: u64, options: &ImportOptions) -> Option<(usize, usize)> {
    let mut cursor = Cursor::new(head, "the header");
    let header = cursor.take(BLOCK_BYTES).ok()?;
    let sample_type = if header[0] == 0xff { SampleType::I24 } else { SampleType::I16 };
    let mut signals = signals(&mut cursor, count(&header[252..256], "").ok()?, sample_type).ok()?;
    let n_records = file_bytes
        .saturating_sub((head.len() - cursor.rest.len()) as u64)
        .checked_div(records::lay_out(&mut signals) as u64)?;
    signals.retain(|signal| !holds_annotations(signal));
    let described: Vec<Channel> = signals.iter().map(|signal| signal.channel.clone()).collect();
    let kept = crate::channels::choose(&described, options, &mut Vec::new()).ok()?;
    Some((kept.len(), kept.iter().map(|kept| signals[kept.index].per_record).max()?.saturating_mul(n_records as usize)))
}

pub fn read(bytes: &[u8], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let mut cursor = Cursor::new(bytes, "the header");
    let header = cursor.take(BLOCK_BYTES)?;
    let sample_type = if header[0] == 0xff { SampleType::I24 } else { SampleType::I16 };
    let is_discontinuous = &header[193..197] == b"DF+D";
    let declared_records = number(&header[236..244], "number of data records")? as i64;
    let record_s = number(&header[244..252], "length of a data record")?;
    let signal_count = count(&header[252..256], "number of signals")?;
    limits::check_channels(signal_count.saturating_sub(1))?;

    let mut signals = signals(&mut cursor, signal_count, sample_type)?;
    let record_bytes = records::lay_out(&mut signals);
    let (annotation_signals, signals): (Vec<_>, Vec<_>) = signals.into_iter().partition(holds_annotations);
    let records = Records::new(cursor.rest, record_bytes, record_s, declared_records, notes)?;

    let mut markers = Vec::new();
    let onset_s = |record| {
        let onsets = annotation_signals.iter().map(|signal| annotations::parse(signal.block(record), &mut markers));
        onsets.reduce(|first, _| first).flatten()
    };
    let onsets_s: Vec<Option<f64>> = records.iter().map(onset_s).collect();
    if signals.is_empty() {
        return Err(Problem::NoEeg(format!(
            "the file holds {} annotations and no signal. Open the recording that they belong to.",
            markers.len()
        )));
    }
    if record_s <= 0.0 {
        return Err(Problem::Damaged(format!("its data records last {record_s} s")));
    }
    let sample_s = record_s / signals.iter().map(|signal| signal.per_record).max().unwrap_or(1) as f64;
    let runs = runs(&onsets_s, record_s, sample_s, is_discontinuous);
    let mut recording = records.read(signals, &runs, markers, options, notes)?;
    restore_missing(&mut recording);
    restore_gaps(&mut recording);
    Ok(recording)
}

/// In records. A file that calls itself continuous may round its onsets, so there only a loss that lasts counts.
fn runs(onsets_s: &[Option<f64>], record_s: f64, sample_s: f64, is_discontinuous: bool) -> Vec<Run> {
    let times_s: Vec<f64> = onsets_s.iter().copied().collect::<Option<_>>().unwrap_or_default();
    let losses = Lags { times_s: &times_s, period_s: record_s }.losses(sample_s.max(ROUNDING_S));
    let mut runs = Vec::<Run>::new();
    for (record, onset_s) in onsets_s.iter().enumerate() {
        let follows = |run: &Run| match is_discontinuous {
            true => onset_s.is_none_or(|at_s| (at_s - run.start_s - run.len as f64 * record_s).abs() < 0.75 * sample_s),
            false => losses.binary_search_by_key(&record, |loss| loss.next).is_err(),
        };
        match runs.last_mut() {
            Some(run) if follows(run) => run.len += 1,
            _ => runs.push(Run { start_s: onset_s.unwrap_or(0.0), len: 1 }),
        }
    }
    runs
}

fn holds_annotations(signal: &Signal) -> bool {
    ["EDF Annotations", "BDF Annotations"].iter().any(|label| signal.channel.name.eq_ignore_ascii_case(label))
}

fn signals(cursor: &mut Cursor, signal_count: usize, sample_type: SampleType) -> Result<Vec<Signal>> {
    let mut column = |width| cursor.fields(signal_count, width);
    let (labels, _transducers, units) = (column(16)?, column(80)?, column(8)?);
    let ranges = [column(8)?, column(8)?, column(8)?, column(8)?];
    let (_filters, lengths, _reserved) = (column(80)?, column(8)?, column(32)?);
    let signal = |index: usize| {
        let name = padded_text(labels[index]);
        // A blank bound leaves the range empty, as on a placeholder.
        let bound = |which: usize| match ranges[which][index] {
            field if padded_text(field).is_empty() => Ok(f64::NAN),
            field => number(field, &format!("range of {name}")),
        };
        Ok(Signal {
            sample_type,
            per_record: count(lengths[index], &format!("number of samples per record of {name}"))?,
            offset: 0,
            physical: (bound(0)?, bound(1)?),
            digital: (bound(2)?, bound(3)?),
            channel: Channel { name, unit: padded_text(units[index]), kind: String::new() },
        })
    };
    (0..signal_count).map(signal).collect()
}

fn number(field: &[u8], what: &str) -> Result<f64> {
    let text = padded_text(field);
    let parsed = text.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    parsed.ok_or_else(|| Problem::Damaged(format!("the {what} is '{}', which is not a number", text.escape_debug())))
}

fn count(field: &[u8], what: &str) -> Result<usize> {
    match number(field, what)? {
        count if count >= 0.0 && count.fract() == 0.0 => Ok(count as usize),
        other => Err(Problem::Damaged(format!("the {what} is {other}, which is not a count"))),
    }
}

/// The values that [`super::write`] clipped or made up are missing again.
fn restore_missing(Recording { rate_hz, channels, samples_uv, markers, .. }: &mut Recording) {
    markers.retain(|marker| {
        let Some((CLIPPED_LABEL | MISSING_LABEL, name)) = marker.label.split_once(BEFORE_CHANNEL) else { return true };
        let sample = |time_s: f64| ((time_s * *rate_hz).round() as usize).min(samples_uv.ncols());
        let (start, end) = (sample(marker.onset_s), sample(marker.onset_s + marker.duration_s));
        if let Some(channel) = channels.iter().position(|channel| channel == name) {
            samples_uv.slice_mut(s![channel, start..end.max(start)]).fill(f32::NAN);
        }
        false
    });
}

/// Turns the annotations that [`super::write`] uses for gaps and padding back into what they stand for.
fn restore_gaps(recording: &mut Recording) {
    let (rate_hz, mut len) = (recording.rate_hz, recording.n_samples());
    let is_ours = |marker: &mut Marker| [GAP_LABEL, PADDING_LABEL].contains(&marker.label.as_str());
    for marker in recording.markers.extract_if(.., is_ours) {
        let [start, end] = [marker.onset_s, marker.onset_s + marker.duration_s].map(|s| (s * rate_hz).round() as usize);
        if marker.label == PADDING_LABEL && start > 0 && start < len && end >= len {
            len = start;
        } else {
            recording.gaps.push(start..end);
        }
    }
    if len < recording.n_samples() {
        recording.samples_uv = recording.samples_uv.slice(s![.., ..len]).to_owned();
    }
    recording.gaps.sort_by_key(|gap| gap.start);
    recording.gaps = recording.runs().into_iter().filter(|(_, received)| !received).map(|(gap, _)| gap).collect();
}
