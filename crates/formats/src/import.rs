//! The way in for every format.

use attune_signal::{Marker, Recording};
use attune_store::envelope::Kind;
use serde::{Deserialize, Serialize};

use crate::chunks::join_chunks;
use crate::error::{ImportError, Problem, Result};
use crate::intake::{Glance, Item, Survey, survey};
use crate::{
    Ask, ImportOptions, Question, archive, bci2000, bids, brainvision, channels, edf, eeglab, events, fif, foreign,
    gdf, limits, matlab, neuroscan, placing, text, tidy, xdf,
};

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

    /// The first of `names` that is among `files`, in any folder and in any case.
    pub(crate) fn among(names: &[String], files: &[Self]) -> Option<Self> {
        let named =
            |name: &String| files.iter().find(|file| base_name(file.name).to_lowercase() == name.to_lowercase());
        names.iter().find_map(named).copied()
    }
}

/// With its last `/`; empty for a lone name.
pub(crate) fn folder_of(path: &str) -> &str {
    &path[..path.rfind('/').map_or(0, |last| last + 1)]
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
    Fif,
    /// Plain arrays or structs. Only reading a file tells it from [`Self::Eeglab`].
    Matlab,
    /// Once it is read, a recording has the format of what was packed.
    Archive,
    Bci2000,
    Neuroscan,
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
            Self::Fif => "FIF",
            Self::Matlab => "MATLAB",
            Self::Archive => "Archive",
            Self::Bci2000 => "BCI2000",
            Self::Neuroscan => "Neuroscan",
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

/// Reads `file`, whatever its format. `companions` are those that the survey has found for it.
pub fn import(
    file: NamedFile,
    companions: &[NamedFile],
    options: &ImportOptions,
) -> std::result::Result<Imported, ImportError> {
    read(file, companions, options, 0).map_err(|problem| ImportError { file: file.name.to_owned(), problem })
}

/// The format of a file that starts with `head`.
pub fn recognise(head: &[u8]) -> Option<Format> {
    match head {
        _ if Kind::of(head) == Some(Kind::Chunk) => Some(Format::Library),
        [b'G', b'D', b'F', b' ', b'0'..=b'9', b'.', ..] => Some(Format::Gdf),
        _ if head.starts_with(xdf::MAGIC) => Some(Format::Xdf),
        _ if head.starts_with(fif::MAGIC) => Some(Format::Fif),
        _ if bci2000::recognise(head) => Some(Format::Bci2000),
        _ if head.starts_with(neuroscan::MAGIC) => Some(Format::Neuroscan),
        _ if archive::is_archive(head) => Some(Format::Archive),
        // A header of many channels is one long row of numbers.
        _ if edf::recognise(head).is_none() && foreign::unread_format(head).is_some() => None,
        _ if eeglab::recognise(head) => Some(Format::Eeglab),
        _ if brainvision::is_header(head) => Some(Format::BrainVision),
        _ if brainvision::is_marker_file(head) => None,
        _ => edf::recognise(head).or_else(|| text::recognise(head).then_some(Format::Text)),
    }
}

/// The names of the files beside it that `file` may need. Some are alternatives, so not all need exist.
pub(crate) fn companion_names(file: NamedFile) -> Vec<String> {
    match file.bytes {
        bytes if brainvision::is_header(bytes) => brainvision::companion_names(file),
        bytes if eeglab::recognise(bytes) => eeglab::companion_names(file),
        _ => Vec::new(),
    }
}

/// Refuses a recording with too many values from its `head` alone. `data_bytes` is the length of the file that holds
/// its samples: its own, or for BrainVision its companion's.
pub fn check_head(head: &[u8], data_bytes: u64, options: &ImportOptions) -> std::result::Result<(), Problem> {
    let extent = match recognise(head) {
        Some(Format::Edf | Format::Bdf) => edf::extent(head, data_bytes, options),
        Some(Format::BrainVision) => brainvision::extent(head, data_bytes),
        _ => None,
    };
    extent.map_or(Ok(()), |(channels, samples)| limits::check_size(channels, samples, limits::MAX_VALUES))
}

/// `depth` is the number of archives around the file.
fn read(file: NamedFile, companions: &[NamedFile], given: &ImportOptions, depth: usize) -> Result<Imported> {
    let bytes = file.bytes;
    limits::check_file_size(bytes.len() as u64)?;
    let mut format = recognise(bytes).filter(|_| !bids::is_table(file.name)).ok_or_else(|| foreign::problem(file))?;
    if format == Format::Archive {
        // A table beside the archive goes by the archive's name.
        let table = NamedFile::among(&bids::events_names(file.name), companions).map(|table| table.name.to_owned());
        return read_packed(
            file,
            companions,
            &ImportOptions { events: given.events.clone().or(table), ..given.clone() },
            depth,
        );
    }
    let (mut notes, mut stamped) = (Vec::new(), None);
    let table = match &given.events {
        Some(name) => companions.iter().copied().find(|other| other.name == name),
        None => NamedFile::among(&bids::events_names(file.name), companions),
    };
    let events = table.map(|table| events::read(table, given, &mut notes)).transpose()?;
    let events = events
        .filter(|events| events.has_named_column || given.marker_column.is_none() || given.wants_no_marker_column());
    let options = if events.is_some() { &given.without_marker_column() } else { given };
    if events.is_none() {
        notes.clear();
    }
    let mut recording = match format {
        Format::Edf | Format::Bdf => edf::read(bytes, options, &mut notes),
        Format::Gdf => gdf::read(bytes, options, &mut notes),
        Format::BrainVision => brainvision::read(file, companions, options, &mut notes),
        Format::Xdf => xdf::read(bytes, options, &mut notes),
        Format::Eeglab | Format::Matlab => {
            eeglab::check_version(bytes)?;
            let variables = matlab::container::variables(bytes)?;
            if eeglab::is_data_set(file, &variables) {
                eeglab::read(file, &variables, companions, options, &mut notes)
            } else {
                format = Format::Matlab;
                matlab::read(&variables, options, &mut notes)
            }
        }
        Format::Fif => fif::read(bytes, options, &mut notes),
        Format::Bci2000 => bci2000::read(bytes, options, &mut notes),
        Format::Neuroscan => neuroscan::read(file, options, &mut notes),
        Format::Text => text::read(bytes, options, &mut stamped, &mut notes),
        Format::Library | Format::Archive => join_chunks(bytes, &mut notes),
    }?;
    if recording.samples_uv.is_empty() {
        return Err(Problem::NoEeg("the file holds no samples.".into()));
    }
    refuse_idle_options(format, given, recording.rate_hz)?;
    if !options.all_channels && options.columns.is_none() {
        bids::keep_eeg(file, companions, &mut recording, &mut notes);
    }
    if let Some(events) = events {
        let stores_gaps = ![Format::BrainVision, Format::Eeglab, Format::Matlab, Format::Neuroscan].contains(&format);
        let mut markers = placing::of_table(events, &recording, stamped.as_ref(), stores_gaps);
        // What the file itself rules out stays so.
        markers.extend(recording.markers.drain(..).filter(Marker::is_rejection));
        recording.markers = markers;
    }
    limits::check_markers(recording.markers.len())?;
    placing::shift(&mut recording, options)?;
    placing::part_at_joins(&mut recording, &mut notes)?;
    tidy::drop_long_labels(&mut recording, &mut notes)?;
    tidy::class_from_name(&mut recording, file.name, options, &mut notes);
    if !options.all_channels {
        tidy::name_common_reference(&mut recording, &mut notes);
    }
    if let Some(names) = &options.channel_names {
        channels::check_channel_names(names, recording.channels.len())?;
        recording.channels.clone_from(names);
    }
    tidy::note_undecoded(&recording, &mut notes);
    tidy::note_implausible(&recording, &mut notes);
    let stray_markers = tidy::markers(&mut recording, &mut notes);
    Ok(Imported { recording, format, notes, stray_markers })
}

fn refuse_idle_options(format: Format, options: &ImportOptions, rate_hz: f64) -> Result<()> {
    let changes_reading = options.unit.is_some() || options.columns.is_some() || options.marker_column.is_some();
    Err(Problem::BadOption(match (options.rate_hz, &options.stream) {
        (Some(given_hz), _) if (given_hz / rate_hz - 1.0).abs() > 1e-3 => {
            format!("the file states its own rate of {rate_hz} Hz, so {given_hz} Hz cannot apply. Leave the rate out.")
        }
        (_, Some(stream)) if ![Format::Xdf, Format::Matlab].contains(&format) => {
            format!("a file of the format {format} has no streams, so '{stream}' cannot apply. Leave the stream out.")
        }
        _ if format == Format::Library && changes_reading => {
            "a recording from the library is settled already. Add its file again to read that another way.".into()
        }
        _ => return Ok(()),
    }))
}

/// The one recording in an archive, or the one that the options name.
fn read_packed(file: NamedFile, companions: &[NamedFile], options: &ImportOptions, depth: usize) -> Result<Imported> {
    const DEEPEST: usize = 2;
    if depth >= DEEPEST {
        return Err(Problem::Unsupported("it is an archive of archives. Unpack it yourself.".into()));
    }
    let unpacked = archive::unpack(file)?;
    let inside: Vec<NamedFile> = unpacked.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
    let Survey { items, unread, .. } =
        survey(&Vec::from_iter(inside.iter().map(|it| Glance::of(it.name.to_owned(), it.bytes))));
    let read_item = |item: &Item, options: &ImportOptions| {
        let all: Vec<NamedFile> =
            item.companions.iter().map(|&at| inside[at]).chain(companions.iter().copied()).collect();
        let events = options.events.clone().or(item.events.map(|at| inside[at].name.to_owned()));
        read(inside[item.file], &all, &ImportOptions { events, ..options.clone() }, depth + 1)
    };
    match (items.iter().find(|item| options.stream.as_ref() == Some(&item.path)), &items[..], &unread[..]) {
        (Some(item), ..) => read_item(item, &ImportOptions { stream: None, ..options.clone() }),
        (_, [only], _) => read_item(only, options),
        (_, [], [(_, problem)]) => Err(problem.clone()),
        (_, [], _) => Err(Problem::NoEeg("the archive holds no recording.".into())),
        (_, several, _) => {
            let reason = "The archive holds several recordings; choose one.";
            Err(Question::only(
                Ask::Stream(several.iter().map(|item| item.path.clone()).collect()),
                reason,
                options.clone(),
            ))
        }
    }
}
