//! Writing EDF+.
//!
//! The file is continuous (EDF+C) with an annotation over each gap, because most readers join the records of an
//! EDF+D file and so shift its markers. It carries no name and no date.

use std::ops::Range;

use attune_signal::{Marker, Recording};

use super::scale::{self, Scale, fit};
use super::{BEFORE_CHANNEL, BLOCK_BYTES, CLIPPED_LABEL, GAP_LABEL, MISSING_LABEL, PADDING_LABEL, annotations};
use crate::limits::{MAX_CHANNELS, MAX_RATE_HZ};

const LABEL_WIDTH: usize = 16;
/// EDF's own limit.
const MOST_RECORD_BYTES: usize = 61_440;
/// Shorter records are mostly annotation.
const FEWEST_SAMPLES: usize = 16;
const RECORDING_FIELD: &str = "Startdate X X X Attune";

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum WriteError {
    #[error("the recording has no samples to write")]
    Empty,
    #[error("the recording has {0} channels, and the limit is {MAX_CHANNELS}")]
    TooManyChannels(usize),
    #[error("a sampling rate of {0} Hz cannot be written as EDF")]
    Rate(f64),
    #[error(
        "channel {0} passes 10 V, which EDF cannot hold in µV; check the unit that it was imported with, or export it as CSV"
    )]
    Range(String),
}

/// Each channel gets 16 bits over its own range. Outliers are clipped, and they and missing values are annotated.
pub fn write(recording: &Recording) -> Result<Vec<u8>, WriteError> {
    let (channel_count, len) = recording.samples_uv.dim();
    if channel_count == 0 || len == 0 {
        return Err(WriteError::Empty);
    }
    if channel_count > MAX_CHANNELS {
        return Err(WriteError::TooManyChannels(channel_count));
    }
    let received = scale::received(recording);
    let scales = (recording.samples_uv.rows().into_iter().zip(&recording.channels))
        .map(|(row, name)| Scale::covering(row, &received).ok_or_else(|| WriteError::Range(name.clone())))
        .collect::<Result<Vec<_>, _>>()?;
    let spoiled = spoiled(recording, &scales, &received);
    let shape = RecordShape::choose(recording, spoiled.len()).ok_or(WriteError::Rate(recording.rate_hz))?;
    let lists = annotation_lists(recording, &shape, spoiled);
    let annotation_bytes = lists.iter().map(String::len).max().unwrap_or(0).next_multiple_of(2);

    let mut file = header(recording, &scales, &shape, annotation_bytes);
    file.reserve(lists.len() * (2 * channel_count * shape.samples + annotation_bytes));
    let mut rows: Vec<_> =
        scales.iter().zip(recording.samples_uv.rows()).map(|(scale, row)| scale.digital(row)).collect();
    for list in &lists {
        for row in &mut rows {
            file.extend(row.take(shape.samples).flat_map(i16::to_le_bytes));
        }
        file.extend(list.bytes().chain(std::iter::repeat(0)).take(annotation_bytes));
    }
    Ok(file)
}

/// Whether a file that starts with `head` is from [`write`].
pub fn is_export(head: &[u8]) -> bool {
    head.get(88..).is_some_and(|field| field.starts_with(RECORDING_FIELD.as_bytes()))
}

struct RecordShape {
    samples: usize,
    seconds: f64,
    count: usize,
}

impl RecordShape {
    /// EDF gives a rate as samples per record over a duration of eight characters, and holds whole records only.
    /// So this looks for the record that keeps the rate exact, then is not tiny, then needs the least padding, then is nearest to 1 s.
    fn choose(recording: &Recording, n_spoiled: usize) -> Option<Self> {
        let (rate_hz, (channel_count, len)) = (recording.rate_hz, recording.samples_uv.dim());
        if !(rate_hz > 0.0 && rate_hz <= MAX_RATE_HZ) {
            return None;
        }
        // Every record has room for the longest annotation, so very short records can swell the file.
        let list_bytes = 64 + recording.markers.iter().map(|marker| marker.label.len()).max().unwrap_or(0);
        let most_records = ((8 * channel_count).saturating_mul(len).max(8 << 20) / list_bytes).min(99_999_999);
        let n_annotations = recording.markers.len() + recording.gaps.len() + n_spoiled + 1;
        let longest = ((4.0 * rate_hz) as usize).clamp(64, 100_000);
        let shapes = (1..=longest).filter_map(|samples| {
            let (_, seconds) = fit(samples as f64 / rate_hz, f64::round).filter(|(_, seconds)| *seconds > 0.0)?;
            Some(Self { samples, seconds, count: len.div_ceil(samples) })
        });
        shapes.min_by_key(|shape| {
            let error = (shape.samples as f64 / shape.seconds / rate_hz - 1.0).abs();
            let inexactness = [0.0, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4].iter().filter(|&&step| error > step).count();
            let padding = shape.count * shape.samples - len;
            let bytes = 2 * channel_count * shape.samples + list_bytes * (1 + n_annotations.div_ceil(shape.count));
            let is_tiny = shape.samples < FEWEST_SAMPLES.min(len);
            (
                bytes > MOST_RECORD_BYTES,
                shape.count > most_records,
                inexactness,
                is_tiny,
                padding,
                (shape.seconds.ln().abs() * 1e6) as u64,
            )
        })
    }
}

fn span(recording: &Recording, samples: Range<usize>, label: &str) -> Marker {
    Marker::new(samples.start as f64 / recording.rate_hz, samples.len() as f64 / recording.rate_hz, label)
}

/// An annotation over each run of a channel's samples that the file does not hold as they were.
fn spoiled(recording: &Recording, scales: &[Scale], received: &[Range<usize>]) -> Vec<Marker> {
    let mut markers = Vec::new();
    for ((name, row), scale) in recording.channels.iter().zip(recording.samples_uv.rows()).zip(scales) {
        let Some(kept_uv) = &scale.kept_uv else { continue };
        let mut runs: Vec<(Range<usize>, &str)> = Vec::new();
        for sample in received.iter().cloned().flatten().filter(|&sample| !kept_uv.contains(&row[sample].into())) {
            let label = if row[sample].is_finite() { CLIPPED_LABEL } else { MISSING_LABEL };
            match runs.last_mut() {
                Some((run, its)) if run.end == sample && *its == label => run.end += 1,
                _ => runs.push((sample..sample + 1, label)),
            }
        }
        let name = label(name);
        let marker = |(run, label)| span(recording, run, &format!("{label}{BEFORE_CHANNEL}{name}"));
        markers.extend(runs.into_iter().map(marker));
    }
    markers
}

/// The annotations of each record. They are dealt out evenly, which keeps every record small.
fn annotation_lists(recording: &Recording, shape: &RecordShape, mut markers: Vec<Marker>) -> Vec<String> {
    markers.extend(recording.markers.iter().filter(|marker| marker.onset_s.is_finite()).cloned());
    markers.extend(recording.runs().into_iter().filter(|run| !run.1).map(|run| span(recording, run.0, GAP_LABEL)));
    let padding = recording.n_samples()..shape.count * shape.samples;
    markers.extend((!padding.is_empty()).then(|| span(recording, padding, PADDING_LABEL)));
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));

    let mut shares = markers.chunks(markers.len().div_ceil(shape.count).max(1));
    let list = |record: usize| {
        let mut list = annotations::record_onset(record as f64 * shape.seconds);
        list.extend(shares.next().unwrap_or_default().iter().map(annotations::encode));
        list
    };
    (0..shape.count).map(list).collect()
}

/// A channel's name as the file has it.
pub(crate) fn label(name: &str) -> String {
    ascii(name).take(LABEL_WIDTH).collect::<String>().trim().to_owned()
}

fn ascii(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| if c.is_ascii_graphic() || c == ' ' { c } else { '_' })
}

fn header(recording: &Recording, scales: &[Scale], shape: &RecordShape, annotation_bytes: usize) -> Vec<u8> {
    let mut header = Vec::new();
    let mut field = |text: &str, width: usize| {
        header.extend(ascii(text).chain(std::iter::repeat(' ')).take(width).map(|c| c as u8));
    };
    let signal_count = scales.len() + 1;
    field("0", 8);
    field("X X X X", 80);
    field(RECORDING_FIELD, 80);
    field("01.01.8500.00.00", 16);
    field(&(BLOCK_BYTES * (signal_count + 1)).to_string(), 8);
    field("EDF+C", 44);
    field(&shape.count.to_string(), 8);
    field(&shape.seconds.to_string(), 8);
    field(&signal_count.to_string(), 4);

    let (samples, annotation_samples) = (shape.samples.to_string(), (annotation_bytes / 2).to_string());
    let mut signals: Vec<[&str; 10]> = (recording.channels.iter().zip(scales))
        .map(|(name, Scale { bounds: [low, high], .. })| {
            [name, "", "uV", low, high, "-32767", "32767", "", &samples, ""]
        })
        .collect();
    signals.push(["EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", &annotation_samples, ""]);
    for (column, width) in [LABEL_WIDTH, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        signals.iter().for_each(|signal| field(signal[column], width));
    }
    header
}
