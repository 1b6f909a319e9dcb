//! People's files on disk.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use attune_engine::{Person, Source};

use crate::input::{self, ImportFlags};

/// A folder of one person's files, or a single file.
pub fn person(path: &Path, flags: &ImportFlags) -> Result<Person> {
    let files = if path.is_dir() { input::recordings_in(path)? } else { vec![path.to_owned()] };
    ensure!(
        !files.is_empty(),
        "{} holds no recording; a donor is a folder with one person's recordings",
        path.display()
    );
    let sources = files.iter().map(|file| source(file, flags)).collect::<Result<_>>()?;
    Ok(Person { name: path.display().to_string(), sources })
}

/// The files at these paths, all of one person.
pub fn sources(paths: &[PathBuf], flags: &ImportFlags) -> Result<Vec<Source>> {
    let parts: Vec<Person> = paths.iter().map(|path| person(path, flags)).collect::<Result<_>>()?;
    Ok(parts.into_iter().flat_map(|part| part.sources).collect())
}

/// Each folder in `folder` as a person, by its name.
pub fn people(folder: &Path, flags: &ImportFlags) -> Result<Vec<Person>> {
    let entries = folder.read_dir().with_context(|| format!("cannot read the folder {}", folder.display()))?;
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut folders: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    folders.retain(|path| path.is_dir() && !name(path).starts_with('.'));
    folders.sort();
    ensure!(!folders.is_empty(), "{} holds no folder; it needs one for each person", folder.display());
    folders.iter().map(|path| Ok(Person { name: name(path), ..person(path, flags)? })).collect()
}

fn source(path: &Path, flags: &ImportFlags) -> Result<Source> {
    let name = path.display().to_string();
    let bytes = input::read(path)?;
    match Source::from_attune_bytes(&name, &bytes) {
        Some(source) => source.with_context(|| format!("cannot open {name}")),
        None => Ok(Source::recording(name, input::read_recording(path, flags)?)),
    }
}
