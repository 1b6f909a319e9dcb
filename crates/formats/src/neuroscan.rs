//! Neuroscan's continuous `.cnt`: a header, one for each channel, the samples, and a table of events.

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType::{self, F32, I16, I32, U16, U32};
use crate::bytes::{Cursor, padded_text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::matrix::Matrix;
use crate::{ImportOptions, NamedFile, limits};

pub const MAGIC: &[u8] = b"Version 3.0";
const HEADER_BYTES: usize = 900;
const CHANNEL_BYTES: usize = 75;
/// A channel's sensitivity and calibration, over this, give µV for each step.
const STEPS: f64 = 204.8;
/// The upper half of an event's fourth byte.
const REJECT: u8 = 0xc;
const ACCEPT: u8 = 0xd;
const STOP: u8 = 0xe;

pub fn read(file: NamedFile, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let mut cursor = Cursor::new(file.bytes, "the header");
    let header = cursor.take(HEADER_BYTES)?;
    let count = |at: usize, sample_type: SampleType| sample_type.first(&header[at..]) as usize;
    let (n_channels, rate_hz, stated_len) = (count(370, U16), U16.first(&header[376..]), count(864, I32));
    let (table_at, block_bytes) = (count(886, U32), count(894, I32));
    limits::check_channels(n_channels)?;
    let described = cursor.fields(n_channels, CHANNEL_BYTES)?;
    if n_channels == 0 {
        return Err(Problem::NoEeg("the file holds no EEG signal: it has no channels.".into()));
    }
    let first = HEADER_BYTES + n_channels * CHANNEL_BYTES;
    let table = file.bytes.get(table_at..).filter(|table| table_at >= first && matches!(table, [1..=3, ..]));
    if table.is_none() {
        if !file.name.to_lowercase().ends_with(".cnt") {
            return Err(Problem::Unsupported(
                "this is a Neuroscan file of epochs or averages, or a damaged one. Open the continuous .cnt.".into(),
            ));
        }
        notes.push("The file is truncated or was not closed, so its table of events is missing.".into());
    }
    let body = &file.bytes[first..if table.is_some() { table_at } else { file.bytes.len() }];
    let stated = [I16, I32].into_iter().find(|it| stated_len.saturating_mul(n_channels * it.width()) == body.len());
    let sample_type = stated.unwrap_or_else(|| width_by_values(body, n_channels));
    let (width, frame_bytes) = (sample_type.width(), n_channels * sample_type.width());
    // The first SynAmps wrote a block of each channel in turn.
    let block = (block_bytes / width).max(1);
    let len = body.len() / frame_bytes / block * block;
    limits::check_size(n_channels, len, limits::MAX_VALUES)?;
    let mut samples = Vec::with_capacity(4 * n_channels * len);
    for (channel, about) in described.iter().enumerate() {
        let baseline = I16.first(&about[47..]);
        let stored = |at: usize| {
            sample_type.first(&body[(at / block * n_channels + channel) * block * width + at % block * width..])
        };
        samples.extend((0..len).flat_map(|at| ((stored(at) - baseline) as f32).to_le_bytes()));
    }
    let sample_of =
        |kind: u8, offset: usize| if kind == 3 { offset } else { offset.saturating_sub(first) / frame_bytes };
    let (markers, breaks) = table.map_or(Ok(Default::default()), |table| events(table, sample_of, rate_hz, len))?;
    let channel = |about: &&[u8]| Channel { name: padded_text(&about[..10]), unit: "uV".into(), kind: String::new() };
    let channels = described.iter().map(channel).collect();
    let resolutions = described.iter().map(|about| F32.first(&about[59..]) * F32.first(&about[71..]) / STEPS).collect();
    Matrix { bytes: &samples, sample_type: F32, multiplexed: false, len, rate_hz, channels, resolutions, unlisted: 0 }
        .read(breaks, markers, options, notes)
}

/// The header need not say. In samples of 32 bits, every second 16 hardly move.
fn width_by_values(body: &[u8], n_channels: usize) -> SampleType {
    const PROBED_WORDS: usize = 1 << 20;
    let words = body.as_chunks::<2>().0;
    let mut motion = [0_u64; 2];
    for (at, (word, later)) in words.iter().zip(words.iter().skip(2 * n_channels)).enumerate().take(PROBED_WORDS) {
        // The sign flips all upper bits at once, which counts as one step.
        motion[at % 2] += u64::from(i16::from_le_bytes(*later).wrapping_sub(i16::from_le_bytes(*word)).unsigned_abs());
    }
    if 16 * motion[1] < motion[0] { I32 } else { I16 }
}

/// The markers, and the samples at which the recording was started anew.
fn events(
    table: &[u8],
    sample_of: impl Fn(u8, usize) -> usize,
    rate_hz: f64,
    len: usize,
) -> Result<(Vec<Marker>, Vec<usize>)> {
    let mut cursor = Cursor::new(table, "the table of events");
    let (kind, size, _offset) = (cursor.take(1)?[0], cursor.count(U32)?, cursor.take(4)?);
    let (mut markers, mut breaks, mut rejected) = (Vec::<Marker>::new(), Vec::new(), None::<usize>);
    for event in cursor.take(size)?.chunks_exact(if kind == 1 { 8 } else { 19 }) {
        // An event points past its sample.
        let next = sample_of(kind, U32.first(&event[4..]) as usize);
        let onset_s = next.saturating_sub(1) as f64 / rate_hz;
        let label = match (event[3] >> 4, event[3] & 0xf, event[2]) {
            (REJECT, ..) if rejected.is_none() => {
                rejected = Some(markers.len());
                markers.push(Marker::new(onset_s, len as f64 / rate_hz - onset_s, "BAD_rejected"));
                continue;
            }
            (ACCEPT, ..) => {
                rejected.take().into_iter().for_each(|at| markers[at].duration_s = onset_s - markers[at].onset_s);
                continue;
            }
            (REJECT, ..) => continue,
            (_, 0, 0) => U16.first(event).to_string(),
            (_, 0, key) => format!("Keyboard Response {key}"),
            (_, button, _) => format!("KeyPad Response {button}"),
        };
        breaks.extend((event[3] >> 4 == STOP).then_some(next));
        markers.push(Marker::new(onset_s, 0.0, label));
    }
    Ok((markers, breaks))
}
