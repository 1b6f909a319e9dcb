//! People's files: in folders, in a BIDS data set, or in an archive.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use attune_engine::{Participant, Source};
use attune_formats::{ImportError, NamedFile, Problem, archive, bids};

use crate::input::{self, ImportFlags};
use crate::output;

/// From a data set's folder to `sub-01/ses-1/eeg`, with one folder around it.
const BIDS_DEPTH: usize = 4;

/// A folder or an archive of one person's files, or a single file.
pub fn person(path: &Path, flags: &ImportFlags) -> Result<Participant> {
    let sources = sources(&[path.to_owned()], flags)?;
    Ok(Participant { name: path.display().to_string(), sources })
}

/// The same for a donor, whose files need not be of the kind that the flags are about.
pub fn donor(path: &Path, flags: &ImportFlags) -> Result<Participant> {
    person(path, &flags.for_others()).or_else(|error| match error.downcast_ref() {
        Some(ImportError { problem: Problem::BadOption(_), .. }) => {
            output::print_notes(&[format!("{error} This donor is read without the flags for files.")]);
            person(path, &ImportFlags::default())
        }
        _ => Err(error),
    })
}

/// The files at these paths, all of one person.
pub fn sources(paths: &[PathBuf], flags: &ImportFlags) -> Result<Vec<Source>> {
    let mut all = Vec::new();
    for path in paths {
        let files = match path.is_dir() {
            true => input::recordings_among(data_set(path)?.map_or_else(|| input::files_in(path, 0), Ok)?)?,
            false => vec![path.clone()],
        };
        let subjects: std::collections::BTreeSet<_> =
            files.iter().filter_map(|file| bids::subject(file.to_str()?)).collect();
        ensure!(
            subjects.len() < 2,
            "{} holds {} people; name one person's folder in it",
            path.display(),
            subjects.len()
        );
        let before = all.len();
        for file in &files {
            all.extend(read(file, flags)?);
        }
        ensure!(
            all.len() > before,
            "{} holds no recording; a donor is a folder with one person's recordings",
            path.display()
        );
    }
    ensure!(
        flags.events.is_none() || all.len() <= 1,
        "--events is for one recording; put NAME_events.tsv beside each of several"
    );
    Ok(all)
}

/// Each folder in `folder` as a person, or each subject of a BIDS data set. `folder` may be a zip archive.
pub fn people(folder: &Path, flags: &ImportFlags) -> Result<Vec<Participant>> {
    ensure!(flags.events.is_none(), "--events is for one recording; put NAME_events.tsv beside each of several");
    let files = if folder.is_file() { Some(vec![folder.to_owned()]) } else { data_set(folder)? };
    if let Some(files) = files {
        let mut people = BTreeMap::<String, Vec<Source>>::new();
        for file in input::recordings_among(files)? {
            for source in read(&file, flags)? {
                let own_folder = || source.name.rsplit('/').nth(1).unwrap_or_default();
                people
                    .entry(bids::subject(&source.name).unwrap_or_else(own_folder).to_owned())
                    .or_default()
                    .push(source);
            }
        }
        ensure!(!people.is_empty(), "{} holds no recording", folder.display());
        return Ok(people.into_iter().map(|(name, sources)| Participant { name, sources }).collect());
    }
    let entries = folder.read_dir().with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut folders: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    folders.retain(|path| path.is_dir() && !name(path).starts_with('.'));
    folders.sort();
    ensure!(!folders.is_empty(), "{} holds no folder; it needs one for each person", folder.display());
    folders.iter().map(|path| Ok(Participant { name: name(path), ..person(path, flags)? })).collect()
}

/// The recordings and tables in `folder`, if it is a BIDS data set or a part of one.
fn data_set(folder: &Path) -> Result<Option<Vec<PathBuf>>> {
    let within = |path: PathBuf| (path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned(), path);
    let mut files: Vec<(String, PathBuf)> = input::files_in(folder, BIDS_DEPTH)?.into_iter().map(within).collect();
    let is_data_set = files.iter().any(|(path, _)| bids::is_recording(path));
    bids::keep_recordings(&mut files, |(path, _)| path);
    Ok(is_data_set.then(|| files.into_iter().map(|(_, path)| path).collect()))
}

/// One source, or each of those in a zip archive.
fn read(path: &Path, flags: &ImportFlags) -> Result<Vec<Source>> {
    let name = path.display().to_string();
    // A pipe can be read only once.
    let head = if path.is_file() { input::read_head(path)? } else { Vec::new() };
    if archive::is_zip(&head) && flags.options().stream.is_none() && flags.events.is_none() {
        return unpacked(NamedFile { name: &name, bytes: &input::read(path)? }, flags);
    }
    if attune_formats::recognise(&head).is_none()
        && let Some(source) = Source::from_attune_bytes(&name, &input::read(path)?)
    {
        return Ok(vec![source.with_context(|| format!("cannot open {name}"))?]);
    }
    Ok(vec![Source::recording(name, input::read_recording(path, flags)?)])
}

fn unpacked(zip: NamedFile, flags: &ImportFlags) -> Result<Vec<Source>> {
    let mut files = archive::unpack(zip).map_err(|problem| ImportError { file: zip.name.to_owned(), problem })?;
    bids::keep_recordings(&mut files, |(path, _)| path);
    files.iter_mut().for_each(|(path, _)| *path = format!("{}/{path}", zip.name));
    let named: Vec<NamedFile> = files.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
    let mut sources = Vec::new();
    for file in attune_formats::recordings_among(&named).into_iter().map(|index| named[index]) {
        match Source::from_attune_bytes(file.name, file.bytes) {
            Some(source) => sources.push(source.with_context(|| format!("cannot open {}", file.name))?),
            None if attune_formats::recognise(file.bytes).is_none() || bids::is_table(file.name) => {
                output::print_notes(&[format!("{} is not a recording, and was skipped.", file.name)]);
            }
            None => {
                let imported = input::import_among(file, &files, &flags.options())?;
                sources.push(Source::recording(file.name, flags.finish(imported.recording)));
            }
        }
    }
    Ok(sources)
}
