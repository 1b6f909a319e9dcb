//! Recordings on disk.

use std::fmt::Write;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use attune_engine::Profile;
use attune_formats::{Ask, ImportError, ImportOptions, Imported, NamedFile, Problem, Question, Unit, bids, limits};
use attune_signal::Recording;
use attune_store::envelope::Kind;

use crate::output;

/// Enough of a file to tell whether it is a recording.
const HEAD_BYTES: u64 = 1 << 18;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "What a file may leave unsaid")]
pub struct ImportFlags {
    /// The sampling rate of a text or MATLAB file
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// The unit of the EEG, in place of any that the file states: uV, mV, V or nV
    #[arg(long)]
    unit: Option<Unit>,
    /// The columns or channels that hold EEG, by name or by number from 0
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Option<Vec<String>>,
    /// The column, channel or stream that holds markers, or none
    #[arg(long, value_name = "COLUMN")]
    marker_column: Option<String>,
    /// A table of markers, with the columns onset, duration and trial_type
    #[arg(long, value_name = "FILE.tsv")]
    pub events: Option<PathBuf>,
    /// The stream of an XDF file, the variable of a MATLAB file, or the file in an archive
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
    /// Names for the channels of a file that only numbers them, in its order
    #[arg(long, value_delimiter = ',', value_name = "C3,C4")]
    channel_names: Option<Vec<String>>,
    /// Keep trigger, eye, heart and auxiliary channels too
    #[arg(long)]
    all_channels: bool,
    /// Turn the signal over, as an OpenBCI GUI's file needs to match a live Cyton
    #[arg(long)]
    invert: bool,
}

impl ImportFlags {
    /// The same without what is about the user's own recordings.
    pub fn for_others(&self) -> Self {
        Self { events: None, invert: false, ..self.clone() }
    }

    /// What the flags do once a file is read.
    pub fn finish(&self, mut recording: Recording) -> Recording {
        if self.invert {
            recording.samples_uv *= -1.0;
        }
        recording
    }

    pub fn options(&self) -> ImportOptions {
        ImportOptions {
            rate_hz: self.rate,
            unit: self.unit,
            columns: self.columns.clone(),
            marker_column: self.marker_column.clone(),
            stream: self.stream.clone(),
            channel_names: self.channel_names.clone(),
            all_channels: self.all_channels,
        }
    }
}

pub fn read_profile(path: &Path) -> Result<Profile> {
    Profile::from_bytes(&read(path)?).with_context(|| format!("cannot open the profile {}", path.display()))
}

pub fn read_recording(path: &Path, flags: &ImportFlags) -> Result<Recording> {
    Ok(flags.finish(import(path, &flags.options(), flags.events.as_deref())?.recording))
}

/// Reads the file with those beside it that it needs, and prints the notes on it.
pub fn import(path: &Path, options: &ImportOptions, events: Option<&Path>) -> Result<Imported> {
    let name = path.display().to_string();
    if path.is_file() {
        let head = read_up_to(path, HEAD_BYTES)?;
        let parts = companion_paths(path, NamedFile { name: &name, bytes: &head }).into_iter().chain([path.to_owned()]);
        let largest = parts.filter_map(|part| Some(part.metadata().ok()?.len())).max().unwrap_or(0);
        attune_formats::check_head(&head, largest, options)
            .map_err(|problem| ImportError { file: name.clone(), problem })?;
    }
    let bytes = read(path)?;
    let file = NamedFile { name: &name, bytes: &bytes };
    let companions = companion_paths(path, file).into_iter().map(|path| Ok((path.display().to_string(), read(&path)?)));
    let mut companions = companions.collect::<Result<Vec<_>>>()?;
    if let Some(events) = events {
        companions.push((path.with_file_name(bids::events_name(file)).display().to_string(), read(events)?));
    }
    import_among(file, &companions, options)
}

/// The same for a file that is in memory.
pub fn import_among(file: NamedFile, companions: &[(String, Vec<u8>)], options: &ImportOptions) -> Result<Imported> {
    let companions: Vec<_> = companions.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
    let name = file.name;
    match attune_formats::import(file, &companions, options) {
        Ok(imported) => {
            output::print_notes(&imported.notes.iter().map(|note| format!("{name}: {note}")).collect::<Vec<_>>());
            Ok(imported)
        }
        Err(ImportError { problem: Problem::Question(question), .. }) => Err(anyhow!("{name}: {}", ask(&question))),
        Err(error) => Err(error.into()),
    }
}

/// A file's bytes. One that is too large is refused before it is read.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let cannot = || format!("cannot read {}", path.display());
    let metadata = path.metadata().with_context(cannot)?;
    ensure!(!metadata.is_dir(), "{} is a folder; name a recording in it", path.display());
    limits::check_file_size(metadata.len()).with_context(cannot)?;
    // A pipe or a device has no length to check.
    read_up_to(path, limits::MAX_FILE_BYTES + 1)
}

pub fn read_head(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, HEAD_BYTES)
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>> {
    let read = || {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The files that `file` names, in whatever case they are spelled on this disk.
fn companion_paths(path: &Path, file: NamedFile) -> Vec<PathBuf> {
    let names = attune_formats::companion_names(file).into_iter().chain([bids::events_name(file)]);
    let names: Vec<String> = names.map(|name| name.to_lowercase()).collect();
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let named = entries.filter(|entry| names.contains(&entry.file_name().to_string_lossy().to_lowercase()));
    named.map(|entry| path.with_file_name(entry.file_name())).filter(|path| path.is_file()).collect()
}

/// The files in `folder` in order of name, without hidden ones; and those of its folders, down to `depth`.
pub fn files_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let mut paths: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    paths.retain(|path| !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"."));
    paths.sort();
    let mut files = Vec::new();
    for path in paths {
        match path.is_dir() {
            true if depth > 0 => files.extend(files_in(&path, depth - 1).unwrap_or_default()),
            _ => files.extend(path.is_file().then_some(path)),
        }
    }
    Ok(files)
}

/// The recordings, profiles and donor packs among `paths`. Other files are skipped with a note.
pub fn recordings_among(paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let (mut recordings, mut companions) = (Vec::new(), Vec::new());
    for path in paths {
        let (name, head) = (path.display().to_string(), read_up_to(&path, HEAD_BYTES)?);
        if matches!(Kind::of(&head), Some(Kind::Profile | Kind::DonorPack))
            || (attune_formats::recognise(&head).is_some() && !bids::is_table(&name))
        {
            companions.extend(companion_paths(&path, NamedFile { name: &name, bytes: &head }));
            recordings.push(path);
        } else if !attune_formats::may_be_companion(&name) {
            output::print_notes(&[format!("{name} is not a recording, and was skipped.")]);
        }
    }
    recordings.retain(|path| !companions.contains(path));
    Ok(recordings)
}

/// The question with its preview, and the flags that answer it.
fn ask(question: &Question) -> String {
    const SHOWN_COLUMNS: usize = 10;
    let mut text = format!("{question}\n");
    for row in std::iter::once(&question.preview.columns).chain(&question.preview.rows).filter(|row| !row.is_empty()) {
        text.push('\n');
        for cell in row.iter().take(SHOWN_COLUMNS) {
            let _ = write!(text, " {:>14.14}", cell.replace(char::is_control, " "));
        }
        text.push_str(if row.len() > SHOWN_COLUMNS { " ..." } else { "" });
    }
    text.push_str("\n\nRun it again with");
    let suggested = &question.suggested;
    for (ask, _) in &question.asks {
        let _ = match ask {
            Ask::Rate => write!(text, " --rate {}", suggested.rate_hz.map_or("HZ".into(), |rate| rate.to_string())),
            Ask::Unit => write!(text, " --unit {}", suggested.unit.map_or("uV|mV|V", Unit::symbol).replace('µ', "u")),
            Ask::Columns => {
                write!(text, " --columns {:?}", suggested.columns.as_ref().map_or("A,B".into(), |all| all.join(",")))
            }
            Ask::Stream(names) => write!(text, " --stream {:?}", names.first().map_or("NAME", String::as_str)),
            Ask::Markers(_) => Ok(()),
        };
    }
    if let Some(column) = &suggested.marker_column {
        let _ = write!(text, " --marker-column {column:?}");
    }
    for (ask, _) in &question.asks {
        let _ = match ask {
            Ask::Stream(names) if names.len() > 1 => write!(text, "\nThe choices are: {}.", names.join(", ")),
            Ask::Markers(names) => write!(text, "\nThe choices are: {}, or none.", names.join(", ")),
            _ => Ok(()),
        };
    }
    text
}
