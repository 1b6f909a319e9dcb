//! Writing EDF+.
//!
//! The file is continuous (EDF+C) with an annotation over each gap, because most readers join the records of an
//! EDF+D file and so shift its markers. It carries no name and no date.

use std::ops::Range;

use attune_signal::{Marker, Recording};
use ndarray::{ArrayView1, s};

use super::{BLOCK_BYTES, GAP_LABEL, PADDING_LABEL, annotations};
use crate::limits::{MAX_CHANNELS, MAX_RATE_HZ};

const NUMBER_WIDTH: usize = 8;
const DIGITAL_MAX: f64 = i16::MAX as f64;
/// The widest bound that a header field can hold with its sign.
const PHYSICAL_MAX_UV: f64 = 9_999_998.0;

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

/// Each channel gets 16 bits over its own range. A value that is not a number is written as the middle of that range.
pub fn write(recording: &Recording) -> Result<Vec<u8>, WriteError> {
    let (channel_count, len) = recording.samples_uv.dim();
    if channel_count == 0 || len == 0 {
        return Err(WriteError::Empty);
    }
    if channel_count > MAX_CHANNELS {
        return Err(WriteError::TooManyChannels(channel_count));
    }
    let received: Vec<_> = recording.runs().into_iter().filter(|run| run.1).map(|run| run.0).collect();
    let scales = (recording.samples_uv.rows().into_iter().zip(&recording.channels))
        .map(|(row, name)| Scale::covering(row, &received).ok_or_else(|| WriteError::Range(name.clone())))
        .collect::<Result<Vec<_>, _>>()?;
    let shape = RecordShape::choose(recording).ok_or(WriteError::Rate(recording.rate_hz))?;
    let lists = annotation_lists(recording, &shape);
    let annotation_bytes = lists.iter().map(String::len).max().unwrap_or(0).next_multiple_of(2);

    let mut file = header(recording, &scales, &shape, annotation_bytes);
    file.reserve(lists.len() * (2 * channel_count * shape.samples + annotation_bytes));
    for (record, list) in lists.iter().enumerate() {
        for (row, scale) in recording.samples_uv.rows().into_iter().zip(&scales) {
            let samples = (record * shape.samples..).take(shape.samples);
            file.extend(samples.flat_map(|sample| scale.digital(row[sample.min(len - 1)]).to_le_bytes()));
        }
        file.extend(list.bytes().chain(std::iter::repeat(0)).take(annotation_bytes));
    }
    Ok(file)
}

/// Divides each channel that has no place on the head and is too large for EDF by a power of ten, and says so.
pub fn fit_ranges(recording: &mut Recording) -> Vec<String> {
    let mut notes = Vec::new();
    for (name, mut row) in recording.channels.iter().zip(recording.samples_uv.rows_mut()) {
        let largest =
            row.iter().filter(|value| value.is_finite()).fold(0.0, |most: f64, &value| most.max(value.abs().into()));
        if largest > PHYSICAL_MAX_UV && attune_signal::montage::standard_name(name).is_none() {
            let divisor = 10f64.powf((largest / PHYSICAL_MAX_UV).log10().ceil());
            row.mapv_inplace(|value| (f64::from(value) / divisor) as f32);
            notes.push(format!("{name} is too large for EDF, and is written divided by {divisor}."));
        }
    }
    notes
}

/// `value` with as many decimals as a header field holds, after `round` has been applied to the last of them.
fn fit(value: f64, round: fn(f64) -> f64) -> Option<(String, f64)> {
    let text = (0..NUMBER_WIDTH - 1).rev().find_map(|decimals| {
        let shift = 10f64.powi(decimals as i32);
        Some(format!("{:.decimals$}", round(value * shift) / shift)).filter(|text| text.len() <= NUMBER_WIDTH)
    })?;
    let fitted: f64 = text.parse().ok()?;
    Some((fitted.to_string(), fitted))
}

struct Scale {
    bounds: [String; 2],
    middle_uv: f64,
    steps_per_uv: f64,
}

impl Scale {
    fn covering(row: ArrayView1<f32>, received: &[Range<usize>]) -> Option<Self> {
        let values = received.iter().flat_map(|run| row.slice(s![run.clone()])).filter(|value| value.is_finite());
        let range = values.map(|&x| (x, x)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)));
        let (low, high) = range.map_or((0.0, 0.0), |(low, high)| (f64::from(low), f64::from(high)));
        if low.abs().max(high.abs()) > PHYSICAL_MAX_UV {
            return None;
        }
        let margin = if low == high { 1.0 } else { 0.0 };
        let (low, high) = (fit(low - margin, f64::floor)?, fit(high + margin, f64::ceil)?);
        let (middle_uv, steps_per_uv) = ((low.1 + high.1) / 2.0, 2.0 * DIGITAL_MAX / (high.1 - low.1));
        Some(Self { bounds: [low.0, high.0], middle_uv, steps_per_uv })
    }

    fn digital(&self, value_uv: f32) -> i16 {
        ((f64::from(value_uv) - self.middle_uv) * self.steps_per_uv).round().clamp(-DIGITAL_MAX, DIGITAL_MAX) as i16
    }
}

struct RecordShape {
    samples: usize,
    seconds: f64,
    count: usize,
}

impl RecordShape {
    /// EDF gives a rate as samples per record over a duration of eight characters, and holds whole records only.
    /// So this looks for the record that keeps the rate exact, then needs the least padding, then is nearest to 1 s.
    fn choose(recording: &Recording) -> Option<Self> {
        let (rate_hz, (channel_count, len)) = (recording.rate_hz, recording.samples_uv.dim());
        if !(rate_hz > 0.0 && rate_hz <= MAX_RATE_HZ) {
            return None;
        }
        // Every record has room for the longest annotation, so very short records can swell the file.
        let list_bytes = 64 + recording.markers.iter().map(|marker| marker.label.len()).max().unwrap_or(0);
        let most_records = ((8 * channel_count).saturating_mul(len).max(8 << 20) / list_bytes).min(99_999_999);
        let longest = ((4.0 * rate_hz) as usize).clamp(64, 100_000);
        let shapes = (1..=longest).filter_map(|samples| {
            let (_, seconds) = fit(samples as f64 / rate_hz, f64::round).filter(|(_, seconds)| *seconds > 0.0)?;
            Some(Self { samples, seconds, count: len.div_ceil(samples) })
        });
        shapes.min_by_key(|shape| {
            let error = (shape.samples as f64 / shape.seconds / rate_hz - 1.0).abs();
            let inexactness = [0.0, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4].iter().filter(|&&step| error > step).count();
            let padding = shape.count * shape.samples - len;
            (shape.count > most_records, inexactness, padding, (shape.seconds.ln().abs() * 1e6) as u64)
        })
    }
}

/// The annotations of each record. They are dealt out evenly, which keeps every record small.
fn annotation_lists(recording: &Recording, shape: &RecordShape) -> Vec<String> {
    let span = |samples: Range<usize>, label| {
        Marker::new(samples.start as f64 / recording.rate_hz, samples.len() as f64 / recording.rate_hz, label)
    };
    let mut markers: Vec<Marker> = recording.markers.iter().filter(|m| m.onset_s.is_finite()).cloned().collect();
    markers.extend(recording.runs().into_iter().filter(|run| !run.1).map(|run| span(run.0, GAP_LABEL)));
    let padding = recording.n_samples()..shape.count * shape.samples;
    markers.extend((!padding.is_empty()).then(|| span(padding, PADDING_LABEL)));
    markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));

    let mut shares = markers.chunks(markers.len().div_ceil(shape.count).max(1));
    let list = |record: usize| {
        let mut list = annotations::record_onset(record as f64 * shape.seconds);
        list.extend(shares.next().unwrap_or_default().iter().map(annotations::encode));
        list
    };
    (0..shape.count).map(list).collect()
}

fn header(recording: &Recording, scales: &[Scale], shape: &RecordShape, annotation_bytes: usize) -> Vec<u8> {
    let mut header = Vec::new();
    let mut field = |text: &str, width: usize| {
        let ascii = text.chars().map(|c| if c.is_ascii_graphic() || c == ' ' { c as u8 } else { b'_' });
        header.extend(ascii.chain(std::iter::repeat(b' ')).take(width));
    };
    let signal_count = scales.len() + 1;
    field("0", 8);
    field("X X X X", 80);
    field("Startdate X X X Attune", 80);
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
    for (column, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        signals.iter().for_each(|signal| field(signal[column], width));
    }
    header
}
