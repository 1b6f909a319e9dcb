//! A recording as chunks that each stand alone, so that a crash or a damaged block costs only its own samples.
//!
//! The chunks one after another are a file that the importer reads, without loss of precision.

use attune_signal::{Marker, Recording};
use ndarray::s;
use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;
const VALUES_PER_CHUNK: usize = 1 << 18;

#[derive(Serialize, Deserialize)]
pub struct Chunk<'a> {
    pub rate_hz: f64,
    pub channels: Vec<String>,
    first_sample: u64,
    /// From `first_sample`.
    pub gaps: Vec<(u32, u32)>,
    /// Onset from the recording's start, duration and label.
    pub markers: Vec<(f64, f64, String)>,
    /// Little-endian `f32`, channel after channel.
    #[serde(serialize_with = "super::backup::as_bytes")]
    pub samples_uv: &'a [u8],
}

impl Chunk<'_> {
    pub fn n_samples(&self) -> usize {
        self.samples_uv.len().checked_div(4 * self.channels.len()).unwrap_or(0)
    }

    pub fn start(&self) -> usize {
        usize::try_from(self.first_sample).unwrap_or(usize::MAX)
    }
}

/// `piece` as the chunk that starts at `first_sample`. Its gaps count from its own start, its markers from the
/// recording's.
pub fn encode(piece: &Recording, first_sample: u64) -> Vec<u8> {
    let samples_uv: Vec<u8> = piece.samples_uv.iter().flat_map(|value| value.to_le_bytes()).collect();
    let chunk = Chunk {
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

/// Also counts the damaged ones. Fails only on one of a newer version.
pub fn sound_chunks(bytes: &[u8]) -> Result<(Vec<Chunk<'_>>, usize), EnvelopeError> {
    let (mut chunks, mut rest, mut damaged) = (Vec::new(), bytes, 0);
    while !rest.is_empty() {
        let sealed = envelope::sealed_len(rest).and_then(|len| rest.get(..usize::try_from(len).ok()?)).unwrap_or(rest);
        match envelope::open(sealed, Kind::Chunk, VERSION).and_then(|opened| opened.value()) {
            Ok(chunk) => {
                chunks.push(chunk);
                rest = &rest[sealed.len()..];
            }
            Err(error @ EnvelopeError::Newer { .. }) if envelope::has_matching_checksum(sealed) => {
                return Err(error);
            }
            Err(_) => {
                // Its length may be what is damaged, so look for the start of the next.
                damaged += 1;
                let next = (1..rest.len()).find(|&at| Kind::of(&rest[at..]) == Some(Kind::Chunk));
                rest = &rest[next.unwrap_or(rest.len())..];
            }
        }
    }
    Ok((chunks, damaged))
}
