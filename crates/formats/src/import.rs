//! The way in for every format.

use attune_signal::Recording;
use serde::{Deserialize, Serialize};

use crate::error::{ImportError, Problem, Result};
use crate::{ImportOptions, edf, envelope, limits};

#[derive(Clone, Copy, Debug)]
pub struct NamedFile<'a> {
    /// With or without folders. It is used in messages and to find companions, never to tell the format.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    Edf,
    Bdf,
    Library,
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
            Self::Library => "Attune recording",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Imported {
    pub recording: Recording,
    pub format: Format,
    /// What was assumed, mended or left out, as sentences to show to the user.
    pub notes: Vec<String>,
}

/// Reads `file`, whatever its format. `companions` may be any files that came with it, itself included.
pub fn import(
    file: NamedFile,
    companions: &[NamedFile],
    options: &ImportOptions,
) -> std::result::Result<Imported, ImportError> {
    read(file, companions, options).map_err(|problem| ImportError { file: file.name.to_owned(), problem })
}

/// The names of the files beside it that `file` may need. Some are alternatives, so not all need exist.
pub fn companion_names(_file: NamedFile) -> Vec<String> {
    Vec::new()
}

/// Whether a file of this name usually belongs to another. Such files have no content to know them by.
pub fn may_be_companion(name: &str) -> bool {
    [".eeg", ".dat", ".seg", ".vmrk", ".fdt"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// Which of `files` to import: all but those that are another's companion.
pub fn recordings_among(files: &[NamedFile]) -> Vec<usize> {
    (0..files.len()).collect()
}

fn read(file: NamedFile, _companions: &[NamedFile], options: &ImportOptions) -> Result<Imported> {
    limits::check_file_size(file.bytes.len() as u64)?;
    if file.bytes.is_empty() {
        return Err(Problem::Empty);
    }
    let mut notes = Vec::new();
    if envelope::Kind::of(file.bytes) == Some(envelope::Kind::Chunk) {
        let recording = crate::library::chunk::join(file.bytes, &mut notes)?;
        return Ok(Imported { recording, format: Format::Library, notes });
    }
    let format = edf::recognise(file.bytes).ok_or_else(|| Problem::Foreign(describe_foreign(file.bytes)))?;
    let mut recording = edf::read(file.bytes, options, &mut notes)?;
    tidy_markers(&mut recording, &mut notes);
    Ok(Imported { recording, format, notes })
}

fn describe_foreign(bytes: &[u8]) -> String {
    envelope::Kind::of(bytes).map_or("a file of an unknown format".into(), |kind| format!("an Attune {kind}"))
}

/// Puts markers in order, and drops those that lie outside the signal.
fn tidy_markers(recording: &mut Recording, notes: &mut Vec<String>) {
    let (count, half_sample_s) = (recording.markers.len(), 0.5 / recording.rate_hz);
    let within = -half_sample_s..recording.duration_s() + half_sample_s;
    recording.markers.retain(|marker| within.contains(&marker.onset_s));
    for marker in &mut recording.markers {
        marker.onset_s = marker.onset_s.max(0.0);
        marker.duration_s = if marker.duration_s.is_finite() { marker.duration_s.max(0.0) } else { 0.0 };
    }
    recording.markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    if recording.markers.len() < count {
        notes.push(format!("Markers outside the signal were left out: {}.", count - recording.markers.len()));
    }
}

/// The format of a file that starts with `head`.
pub fn recognise(head: &[u8]) -> Option<Format> {
    edf::recognise(head)
}
