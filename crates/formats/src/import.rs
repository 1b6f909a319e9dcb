//! The way in for every format.

use attune_signal::{Marker, Recording};
use serde::{Deserialize, Serialize};

use crate::envelope::Kind;
use crate::error::{ImportError, Problem, Result};
use crate::library::chunk;
use crate::{ImportOptions, brainvision, channels, edf, eeglab, gdf, limits, text, xdf};

#[derive(Clone, Copy, Debug)]
pub struct NamedFile<'a> {
    /// With or without folders. It is used in messages and to find companions, never to tell the format.
    pub name: &'a str,
    pub bytes: &'a [u8],
}

impl<'a> NamedFile<'a> {
    /// Its name without folders and ending.
    pub(crate) fn stem(self) -> &'a str {
        let name = base_name(self.name);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    fn folder(self) -> &'a str {
        &self.name[..self.name.len() - base_name(self.name).len()]
    }

    /// The first of `names` that is among `files` and in this file's folder, in any case.
    pub(crate) fn companion<'b>(self, names: &[String], files: &[NamedFile<'b>]) -> Option<NamedFile<'b>> {
        let is_beside = |other: &NamedFile| other.folder() == self.folder() || other.folder().is_empty();
        names.iter().find_map(|name| {
            let is_named = |other: &NamedFile| base_name(other.name).to_lowercase() == name.to_lowercase();
            files
                .iter()
                .copied()
                .filter(|other| is_named(other) && is_beside(other))
                .max_by_key(|other| other.name.len())
        })
    }
}

/// Headers written on Windows may name a companion with its whole path.
pub(crate) fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Format {
    Edf,
    Bdf,
    Gdf,
    BrainVision,
    Xdf,
    Eeglab,
    Text,
    /// The chunks of a recording in the library.
    Library,
}

impl std::fmt::Display for Format {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
            Self::Gdf => "GDF",
            Self::BrainVision => "BrainVision",
            Self::Xdf => "XDF",
            Self::Eeglab => "EEGLAB",
            Self::Text => "Text",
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
    /// Markers from before or after the signal, which the recording leaves out.
    pub stray_markers: Vec<Marker>,
}

/// Reads `file`, whatever its format. `companions` may be any files that came with it, itself included.
pub fn import(
    file: NamedFile,
    companions: &[NamedFile],
    options: &ImportOptions,
) -> std::result::Result<Imported, ImportError> {
    read(file, companions, options).map_err(|problem| ImportError { file: file.name.to_owned(), problem })
}

/// The format of a file that starts with `head`.
pub fn recognise(head: &[u8]) -> Option<Format> {
    match head {
        _ if Kind::of(head) == Some(Kind::Chunk) => Some(Format::Library),
        [b'G', b'D', b'F', b' ', b'0'..=b'9', b'.', ..] => Some(Format::Gdf),
        _ if head.starts_with(xdf::MAGIC) => Some(Format::Xdf),
        _ if eeglab::recognise(head) => Some(Format::Eeglab),
        _ if brainvision::is_header(head) => Some(Format::BrainVision),
        _ if brainvision::is_marker_file(head) => None,
        _ => edf::recognise(head).or_else(|| text::recognise(head).then_some(Format::Text)),
    }
}

/// The names of the files beside it that `file` may need. Some are alternatives, so not all need exist.
pub fn companion_names(file: NamedFile) -> Vec<String> {
    match file.bytes {
        bytes if brainvision::is_header(bytes) => brainvision::companion_names(file),
        bytes if eeglab::recognise(bytes) => eeglab::companion_names(file),
        _ => Vec::new(),
    }
}

/// Whether a file of this name usually belongs to another. Such files have no content to know them by.
pub fn may_be_companion(name: &str) -> bool {
    [".eeg", ".dat", ".seg", ".vmrk", ".fdt"].iter().any(|ending| name.to_lowercase().ends_with(ending))
}

/// Which of `files` to import: all but those that are another's companion.
pub fn recordings_among(files: &[NamedFile]) -> Vec<usize> {
    let companions = |file: &NamedFile| {
        let found = companion_names(*file).into_iter().filter_map(|name| file.companion(&[name], files));
        found.map(|other| other.name.to_owned()).filter(|name| name != file.name).collect::<Vec<_>>()
    };
    let taken: Vec<String> = files.iter().flat_map(companions).collect();
    (0..files.len()).filter(|&index| !taken.iter().any(|name| name == files[index].name)).collect()
}

fn read(file: NamedFile, companions: &[NamedFile], options: &ImportOptions) -> Result<Imported> {
    let bytes = file.bytes;
    limits::check_file_size(bytes.len() as u64)?;
    let format = recognise(bytes).ok_or_else(|| not_a_recording(file))?;
    let mut notes = Vec::new();
    let mut recording = match format {
        Format::Edf | Format::Bdf => edf::read(bytes, options, &mut notes),
        Format::Gdf => gdf::read(bytes, options, &mut notes),
        Format::BrainVision => brainvision::read(file, companions, options, &mut notes),
        Format::Xdf => xdf::read(bytes, options, &mut notes),
        Format::Eeglab => eeglab::read(file, companions, options, &mut notes),
        Format::Text => text::read(bytes, options, &mut notes),
        Format::Library => chunk::join(bytes, &mut notes),
    }?;
    if recording.samples_uv.is_empty() {
        return Err(Problem::NoEeg("the file holds no samples.".into()));
    }
    if format != Format::Text && options.rate_hz.is_some_and(|rate_hz| rate_hz != recording.rate_hz) {
        notes.push(format!("The file's own rate of {} Hz holds, not the one given.", recording.rate_hz));
    }
    if let Some(names) = &options.channel_names {
        channels::check_channel_names(names, recording.channels.len())?;
        recording.channels.clone_from(names);
    }
    let stray_markers = tidy_markers(&mut recording);
    if !stray_markers.is_empty() {
        notes.push(format!("Markers from before or after the signal cannot be used: {}.", stray_markers.len()));
    }
    Ok(Imported { recording, format, notes, stray_markers })
}

fn not_a_recording(file: NamedFile) -> Problem {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"PK\x03\x04", "a ZIP archive or a spreadsheet (unpack it, or save it as CSV)"),
        (b"\xd0\xcf\x11\xe0", "an Office document (save a spreadsheet as CSV)"),
        (b"\x1f\x8b", "a gzip archive (unpack it first)"),
        (b"version https://git-lfs", "a Git LFS pointer (fetch the file with git lfs pull)"),
        (b"\x89HDF", "an HDF5 file"),
        (b"%PDF", "a PDF document"),
        (b"\x89PNG", "a picture"),
        (b"\xff\xd8\xff", "a picture"),
    ];
    let known = SIGNATURES.iter().find(|(signature, _)| file.bytes.starts_with(signature));
    match (known, Kind::of(file.bytes)) {
        _ if file.bytes.is_empty() => Problem::Empty,
        (Some((_, what)), _) => Problem::Foreign((*what).into()),
        (_, Some(kind)) => Problem::Foreign(format!("an Attune {kind}")),
        _ if may_be_companion(file.name) || brainvision::is_marker_file(file.bytes) => Problem::Unsupported(
            "this looks like a part of a BrainVision or EEGLAB recording. Open it together with its .vhdr or .set file."
                .into(),
        ),
        _ if text::is_text(file.bytes) => Problem::Foreign("text without a table of numbers".into()),
        _ => Problem::Foreign("a file of an unknown format".into()),
    }
}

/// Puts markers in order, and takes out those that lie outside the signal.
fn tidy_markers(recording: &mut Recording) -> Vec<Marker> {
    let slack_s = 0.501 / recording.rate_hz;
    let within = -slack_s..recording.duration_s() + slack_s;
    let stray = recording.markers.extract_if(.., |marker| !within.contains(&marker.onset_s)).collect();
    for marker in &mut recording.markers {
        marker.onset_s = marker.onset_s.max(0.0);
        marker.duration_s = if marker.duration_s.is_finite() { marker.duration_s.max(0.0) } else { 0.0 };
    }
    recording.markers.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    stray
}
