//! GDF 1 and 2, the format of BioSig and of the BCI competitions (Schlögl, arXiv cs/0608052).

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType::{self, F32, F64, I8, I16, I24, I32, I64, U8, U16, U24, U32, U64};
use crate::bytes::{Cursor, padded_text, text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::records::{self, Records, Signal};
use crate::timeline::Run;
use crate::{ImportOptions, limits};

const BLOCK_BYTES: usize = 256;
/// The versions from which the header, the event table and the record's duration have their present form.
const NEW_HEADER: f64 = 1.9;
const NEW_EVENT_TABLE: f64 = 1.94;
const FLOAT_DURATION: f64 = 2.21;
const SAMPLE_TYPES: [(usize, SampleType); 12] = [
    (1, I8),
    (2, U8),
    (3, I16),
    (4, U16),
    (5, I32),
    (6, U32),
    (7, I64),
    (8, U64),
    (16, F32),
    (17, F64),
    (279, I24),
    (535, U24),
];

pub fn read(bytes: &[u8], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let mut cursor = Cursor::new(bytes, "the header");
    let header = cursor.take(BLOCK_BYTES)?;
    let version = padded_text(&header[4..8]);
    let version: f64 = version.parse().map_err(|_| Problem::Damaged(format!("its version is '{version}'")))?;
    if version >= 3.0 {
        return Err(Problem::Unsupported(format!(
            "this is GDF {version}; Attune reads GDF 1 and 2. Save it as one of those."
        )));
    }
    let at = |offset: usize, sample_type: SampleType| sample_type.first(&header[offset..]);
    let header_bytes = if version < NEW_HEADER { at(184, I64) } else { at(184, U16) * BLOCK_BYTES as f64 } as usize;
    let declared_records = at(236, I64) as i64;
    let record_s = if version < FLOAT_DURATION { at(244, U32) / at(248, U32) } else { at(244, F64) };
    let signal_count = at(252, U16) as usize;
    limits::check_channels(signal_count)?;

    let mut signals = signals(&mut cursor, signal_count, version)?;
    let extension_bytes = header_bytes.checked_sub(BLOCK_BYTES * (signal_count + 1)).ok_or_else(|| {
        Problem::Damaged(format!("its header has {header_bytes} bytes, too few for {signal_count} signals"))
    })?;
    let descriptions = event_descriptions(cursor.take(extension_bytes)?);
    let record_bytes = records::lay_out(&mut signals);
    let body_bytes = usize::try_from(declared_records).map_or(usize::MAX, |count| count.saturating_mul(record_bytes));
    let (body, event_table) = cursor.rest.split_at(body_bytes.min(cursor.rest.len()));
    let records = Records::new(body, record_bytes, record_s, declared_records, notes)?;

    let fastest_hz = signals.iter().map(|signal| signal.per_record).max().unwrap_or(1) as f64 / record_s;
    let markers = match event_table {
        [] => Vec::new(),
        [1 | 3 | 5 | 7, ..] => events(event_table, version, fastest_hz, &descriptions)?,
        _ => {
            notes.push("What follows the samples is not a table of events, so there are no markers.".into());
            Vec::new()
        }
    };
    records.read(signals, &[Run { start_s: 0.0, len: records.iter().len() }], markers, options, notes)
}

fn signals(cursor: &mut Cursor, count: usize, version: f64) -> Result<Vec<Signal>> {
    let is_new = version >= NEW_HEADER;
    let mut column = |width| cursor.fields(count, width);
    let (labels, _transducers, units) = (column(16)?, column(80)?, column(if is_new { 6 } else { 8 })?);
    let unit_codes = if is_new { column(2)? } else { Vec::new() };
    let ranges = [column(8)?, column(8)?, column(8)?, column(8)?];
    let (_filters, lengths, types, _places) = (column(80)?, column(4)?, column(4)?, column(32)?);
    let digital_type = if is_new { F64 } else { I64 };
    let signal = |index: usize| {
        let (name, code) = (padded_text(labels[index]), U32.first(types[index]) as usize);
        let (_, sample_type) = *SAMPLE_TYPES.iter().find(|(known, _)| *known == code).ok_or_else(|| {
            Problem::Unsupported(format!(
                "channel {name} has the GDF sample type {code}, which is not read. Save it as EDF."
            ))
        })?;
        let coded_unit = unit_codes.get(index).and_then(|code| voltage_unit(U16.first(code) as u16));
        Ok(Signal {
            channel: Channel {
                name,
                unit: coded_unit.map_or_else(|| padded_text(units[index]), String::from),
                kind: String::new(),
            },
            sample_type,
            per_record: U32.first(lengths[index]) as usize,
            offset: 0,
            physical: (F64.first(ranges[0][index]), F64.first(ranges[1][index])),
            digital: (digital_type.first(ranges[2][index]), digital_type.first(ranges[3][index])),
        })
    };
    (0..count).map(signal).collect()
}

/// The codes of ISO 11073-10101: 4256 for the volt, plus one for its prefix.
fn voltage_unit(code: u16) -> Option<&'static str> {
    [(4256, "V"), (4274, "mV"), (4275, "uV"), (4276, "nV")]
        .iter()
        .find(|(known, _)| *known == code)
        .map(|(_, unit)| *unit)
}

/// The words for the event codes from 0 up, from tag 1 of the header's extension.
fn event_descriptions(extension: &[u8]) -> Vec<String> {
    let mut cursor = Cursor::new(extension, "the header");
    while let (Ok(tag @ 1..), Ok(len)) = (cursor.count(U8), cursor.count(U24))
        && let Ok(value) = cursor.take(len)
    {
        if tag == 1 {
            // Some writers leave out the empty description of code 0.
            let words = value.strip_prefix(&[0]).unwrap_or(value).split(|&byte| byte == 0).take(255);
            return std::iter::once(String::new()).chain(words.map(|words| text(words).into_owned())).collect();
        }
    }
    Vec::new()
}

fn events(table: &[u8], version: f64, signal_rate_hz: f64, descriptions: &[String]) -> Result<Vec<Marker>> {
    let mut cursor = Cursor::new(table, "the table of events");
    let mode = cursor.count(U8)?;
    let (count, rate_hz) = if version < NEW_EVENT_TABLE {
        let rate_hz = cursor.number(U24)?;
        (cursor.count(U32)?, rate_hz)
    } else {
        (cursor.count(U24)?, cursor.number(F32)?)
    };
    // The table's own rate is rounded, or left at zero.
    let rate_hz = if rate_hz > 0.0 && (rate_hz - signal_rate_hz).abs() >= 1.0 { rate_hz } else { signal_rate_hz };
    let (positions, codes) = (cursor.fields(count, 4)?, cursor.fields(count, 2)?);
    let has_durations = mode & 2 != 0;
    let durations =
        if has_durations { cursor.fields(count, 2).and_then(|_channels| cursor.fields(count, 4))? } else { Vec::new() };
    let marker = |index: usize| {
        let code = U16.first(codes[index]) as usize;
        let label =
            descriptions.get(code).filter(|words| !words.is_empty()).cloned().unwrap_or_else(|| code.to_string());
        let duration_s = durations.get(index).map_or(0.0, |samples| U32.first(samples) / rate_hz);
        Marker::new((U32.first(positions[index]) - 1.0) / rate_hz, duration_s, label)
    };
    Ok((0..count).map(marker).collect())
}
