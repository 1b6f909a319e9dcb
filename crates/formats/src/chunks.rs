//! A recording of the library, from its chunks.

use attune_signal::{Marker, Recording};
use attune_store::library::chunk;
use ndarray::{Array2, s};

use crate::bytes::SampleType;
use crate::error::{Problem, Result};
use crate::limits;

/// The recording in these chunks. A damaged chunk becomes a gap, with a note.
pub fn join_chunks(bytes: &[u8], notes: &mut Vec<String>) -> Result<Recording> {
    let mut recording = join_chunks_with_predictions(bytes, notes)?;
    recording.markers.retain(|marker| !marker.is_prediction());
    Ok(recording)
}

pub fn join_chunks_with_predictions(bytes: &[u8], notes: &mut Vec<String>) -> Result<Recording> {
    let (chunks, damaged) = chunk::sound_chunks(bytes).map_err(|newer| Problem::Unsupported(format!("{newer}.")))?;
    if damaged > 0 {
        notes.push(format!("Damaged parts of the recording were left out as gaps: {damaged}."));
    }
    let Some(first) = chunks.first() else {
        return Err(Problem::Damaged("none of its parts has a matching checksum".into()));
    };
    if chunks.iter().any(|chunk| chunk.channels != first.channels || chunk.rate_hz != first.rate_hz) {
        return Err(Problem::Damaged("its parts differ in channels or rate".into()));
    }
    let len = chunks.iter().map(|chunk| chunk.start().saturating_add(chunk.n_samples())).max().unwrap_or(0);
    limits::check_rate(first.rate_hz)?;
    limits::check_size(first.channels.len().max(1), len, limits::value_budget(bytes.len()))?;

    let mut recording =
        Recording::new(first.rate_hz, first.channels.clone(), Array2::zeros((first.channels.len(), len)));
    let mut next = 0;
    for chunk in chunks {
        let (start, len) = (chunk.start(), chunk.n_samples());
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
