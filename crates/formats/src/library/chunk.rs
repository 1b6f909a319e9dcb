//! A recording as chunks that each stand alone, so that a crash or a damaged block costs only its own samples.
//!
//! The chunks one after another are a file that [`import`](crate::import()) reads, without loss of precision.

use attune_signal::{Marker, Recording};
use ndarray::{Array2, s};
use serde::{Deserialize, Serialize};

use crate::bytes::SampleType;
use crate::envelope::{self, EnvelopeError, Kind};
use crate::error::{Problem, Result};
use crate::limits;

const VERSION: u16 = 1;
const VALUES_PER_CHUNK: usize = 1 << 18;

#[derive(Serialize, Deserialize)]
struct Version1<'a> {
    rate_hz: f64,
    channels: Vec<String>,
    first_sample: u64,
    /// From `first_sample`.
    gaps: Vec<(u32, u32)>,
    /// Onset from the recording's start, duration and label.
    markers: Vec<(f64, f64, String)>,
    /// Little-endian `f32`, channel after channel.
    #[serde(serialize_with = "super::backup::as_bytes")]
    samples_uv: &'a [u8],
}

impl Version1<'_> {
    fn len(&self) -> usize {
        self.samples_uv.len().checked_div(4 * self.channels.len()).unwrap_or(0)
    }

    fn start(&self) -> usize {
        usize::try_from(self.first_sample).unwrap_or(usize::MAX)
    }
}

/// `piece` as the chunk that starts at `first_sample`. Its gaps count from its own start, its markers from the
/// recording's.
pub fn encode(piece: &Recording, first_sample: u64) -> Vec<u8> {
    let samples_uv: Vec<u8> = piece.samples_uv.iter().flat_map(|value| value.to_le_bytes()).collect();
    let chunk = Version1 {
        rate_hz: piece.rate_hz,
        channels: piece.channels.clone(),
        first_sample,
        gaps: piece.gaps.iter().map(|gap| (gap.start as u32, gap.end as u32)).collect(),
        markers: piece.markers.iter().map(|marker| (marker.onset_s, marker.duration_s, marker.label.clone())).collect(),
        samples_uv: &samples_uv,
    };
    envelope::seal_value(Kind::Chunk, VERSION, &chunk)
}

/// A whole recording as chunks of about a megabyte.
pub fn split(recording: &Recording) -> impl ExactSizeIterator<Item = Vec<u8>> {
    let (len, step) = (recording.n_samples(), (VALUES_PER_CHUNK / recording.channels.len().max(1)).max(1));
    (0..len).step_by(step).map(move |start| {
        let end = len.min(start + step);
        let is_here =
            |marker: &&Marker| (start..end).contains(&((marker.onset_s * recording.rate_hz) as usize).min(len - 1));
        let gaps =
            recording.gaps.iter().map(|gap| gap.start.clamp(start, end) - start..gap.end.clamp(start, end) - start);
        let samples_uv = recording.samples_uv.slice(s![.., start..end]).to_owned();
        let piece = Recording {
            markers: recording.markers.iter().filter(is_here).cloned().collect(),
            gaps: gaps.filter(|gap| !gap.is_empty()).collect(),
            ..Recording::new(recording.rate_hz, recording.channels.clone(), samples_uv)
        };
        encode(&piece, start as u64)
    })
}

/// The recording in these chunks. A damaged chunk becomes a gap, with a note.
pub fn join(bytes: &[u8], notes: &mut Vec<String>) -> Result<Recording> {
    let chunks = sound_chunks(bytes, notes)?;
    let Some(first) = chunks.first() else {
        return Err(Problem::Damaged("none of its parts has a matching checksum".into()));
    };
    if chunks.iter().any(|chunk| chunk.channels != first.channels || chunk.rate_hz != first.rate_hz) {
        return Err(Problem::Damaged("its parts differ in channels or rate".into()));
    }
    let len = chunks.iter().map(|chunk| chunk.start().saturating_add(chunk.len())).max().unwrap_or(0);
    limits::check_rate(first.rate_hz)?;
    limits::check_size(first.channels.len().max(1), len, limits::value_budget(bytes.len()))?;

    let mut recording =
        Recording::new(first.rate_hz, first.channels.clone(), Array2::zeros((first.channels.len(), len)));
    let mut next = 0;
    for chunk in chunks {
        let (start, len) = (chunk.start(), chunk.len());
        let mut block = recording.samples_uv.slice_mut(s![.., start..start + len]);
        for (row, bytes) in block.rows_mut().into_iter().zip(chunk.samples_uv.chunks(4 * len.max(1))) {
            SampleType::F32.decode(bytes, 1, row, |value| value as f32);
        }
        let within = |offset: u32| start + len.min(offset as usize);
        for gap in std::iter::once(next..start).chain(chunk.gaps.iter().map(|&(from, to)| within(from)..within(to))) {
            match recording.gaps.last_mut() {
                _ if gap.is_empty() => {}
                Some(last) if last.end >= gap.start => last.end = last.end.max(gap.end),
                _ => recording.gaps.push(gap),
            }
        }
        recording.markers.extend(chunk.markers.into_iter().map(|(onset, span, label)| Marker::new(onset, span, label)));
        next = next.max(start + len);
    }
    recording.markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    Ok(recording)
}

fn sound_chunks<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Vec<Version1<'a>>> {
    let (mut chunks, mut rest, mut damaged) = (Vec::new(), bytes, 0);
    while !rest.is_empty() {
        let sealed = envelope::sealed_len(rest).and_then(|len| rest.get(..usize::try_from(len).ok()?)).unwrap_or(rest);
        match envelope::open(sealed, Kind::Chunk, VERSION).and_then(|opened| opened.value()) {
            Ok(chunk) => {
                chunks.push(chunk);
                rest = &rest[sealed.len()..];
            }
            Err(error @ EnvelopeError::Newer { .. }) if envelope::has_matching_checksum(sealed) => {
                return Err(Problem::Unsupported(format!("{error}.")));
            }
            Err(_) => {
                // Its length may be what is damaged, so look for the start of the next.
                damaged += 1;
                let next = (1..rest.len()).find(|&at| Kind::of(&rest[at..]) == Some(Kind::Chunk));
                rest = &rest[next.unwrap_or(rest.len())..];
            }
        }
    }
    if damaged > 0 {
        notes.push(format!("Damaged parts of the recording were left out as gaps: {damaged}."));
    }
    Ok(chunks)
}
