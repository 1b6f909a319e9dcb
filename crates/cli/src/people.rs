//! People's files, as the importer sorts them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use attune_engine::{Participant, People, Source};
use attune_formats::intake::{self, Item, Person, Whose};
use attune_formats::{ImportError, ImportOptions, Imported, NamedFile, Problem};
use attune_signal::Recording;

use crate::input::{self, ImportFlags};
use crate::listing::{File, Listing};
use crate::{asking, output, wording};

/// Who was found. Their files are read only when they are wanted.
pub struct Found {
    files: Vec<File>,
    people: Vec<Person>,
    flags: ImportFlags,
    are_donors: bool,
}

impl Found {
    /// `whose` is given the name of each path.
    fn at(paths: &[PathBuf], flags: &ImportFlags, whose: fn(&str) -> Whose, unpacked: bool) -> Result<Self> {
        let Listing { files, survey, .. } = Listing::of(paths, unpacked)?;
        output::print_notes(&survey.notes);
        let backup = || Problem::Foreign("an Attune backup (restore it in the page's library)".into());
        for (at, problem) in survey.unread.into_iter().chain(survey.backups.into_iter().map(|at| (at, backup()))) {
            let file = files[at].name.clone();
            if files[at].named.as_ref().is_some_and(|(_, below)| !below.contains('/')) {
                return Err(ImportError { file, problem }.into());
            }
            output::print_notes(&[format!("{file} is not a recording, and was skipped: {problem}")]);
        }
        let mut by_path = vec![Vec::new(); paths.len()];
        for mut item in survey.items {
            if let Some((index, below)) = &files[item.file].named {
                item.path.clone_from(below);
                by_path[*index].push(item);
            }
        }
        let mut people = Vec::new();
        for (path, items) in paths.iter().zip(by_path) {
            let name = path.display().to_string();
            // A file that is named beside the recording that it belongs to has no item.
            ensure!(!items.is_empty() || (!path.is_dir() && paths.len() > 1), "{name} holds no recording");
            let arranged = intake::arrange(&items, whose(&name), &[], &flags.answers())
                .map_err(|doubt| anyhow!("{name}: {}", asking::doubt(&doubt)))?;
            output::print_notes(&arranged.notes);
            people.extend(arranged.people);
        }
        let n_recordings: usize = people.iter().map(|person| person.items.len()).sum();
        ensure!(
            flags.events.is_none() || n_recordings <= 1,
            "--events is for one recording; put NAME_events.tsv beside each of several"
        );
        Ok(Self { files, people, flags: flags.clone(), are_donors: false })
    }

    /// A person for each of these paths.
    pub fn one_each(paths: &[PathBuf], flags: &ImportFlags) -> Result<Self> {
        Self::at(paths, flags, |name| Whose::One(name), flags.unpacks())
    }

    /// Everyone in a folder, a BIDS data set or a zip archive.
    pub fn everyone(folder: &Path, flags: &ImportFlags) -> Result<Self> {
        Self::at(&[folder.to_owned()], flags, |_| Whose::Anyone, flags.unpacks())
    }

    pub fn donors(paths: &[PathBuf], flags: &ImportFlags) -> Result<Self> {
        Ok(Self { are_donors: true, ..Self::at(paths, &flags.for_others(), |name| Whose::Mostly(name), true)? })
    }

    pub fn all(&self) -> Result<Vec<Participant>> {
        (0..self.people.len()).map(|at| self.read(at)).collect()
    }

    /// A donor's files need not be of the kind that the flags are about.
    pub fn read(&self, at: usize) -> Result<Participant> {
        let Person { name, items } = &self.people[at];
        let sources = |flags: &ImportFlags| items.iter().map(|item| self.source(item, flags)).collect::<Result<_>>();
        let sources = sources(&self.flags).or_else(|error| match error.downcast_ref() {
            Some(ImportError { problem: Problem::BadOption(_), .. }) if self.are_donors => {
                output::print_notes(&[format!("{error} This donor is read without the flags for files.")]);
                sources(&ImportFlags::default())
            }
            _ => Err(error),
        })?;
        Ok(Participant { name: name.clone(), sources })
    }

    fn source(&self, item: &Item, flags: &ImportFlags) -> Result<Source> {
        let file = &self.files[item.file];
        if item.is_trials {
            let source = Source::read(file.name.clone(), &file.bytes()?);
            return source.with_context(|| format!("cannot open {}", file.name));
        }
        Ok(Source::recording(&file.name, flags.finish(self.import(item, flags, flags.options())?.recording)))
    }

    /// Prints the notes on it.
    fn import(&self, item: &Item, flags: &ImportFlags, mut options: ImportOptions) -> Result<Imported> {
        let file = &self.files[item.file];
        if let Some(path) = file.on_disk() {
            let parts = item.companions.iter().filter_map(|&at| self.files[at].on_disk()).chain([path]);
            let largest = parts.filter_map(|part| Some(part.metadata().ok()?.len())).max().unwrap_or(0);
            attune_formats::check_head(&input::read_head(path)?, largest, &options)
                .map_err(|problem| ImportError { file: file.name.clone(), problem })?;
        }
        let read = |&at: &usize| Ok((self.files[at].name.clone(), self.files[at].bytes()?));
        let mut companions = item.companions.iter().map(read).collect::<Result<Vec<_>>>()?;
        options.events = item.events.map(|at| self.files[at].name.clone());
        if let Some(events) = &flags.events {
            options.events = Some(events.display().to_string());
            companions.push((events.display().to_string(), input::read(events)?.into()));
        }
        let companions: Vec<_> = companions.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
        let name = &file.name;
        match attune_formats::import(NamedFile { name, bytes: &file.bytes()? }, &companions, &options) {
            Ok(imported) => {
                output::print_notes(&Vec::from_iter(imported.notes.iter().map(|note| format!("{name}: {note}"))));
                Ok(imported)
            }
            Err(ImportError { problem: Problem::Question(question), .. }) => {
                bail!("{name}: {}", asking::question(&question))
            }
            Err(error) => Err(error.into()),
        }
    }
}

impl People for Found {
    fn count(&self) -> usize {
        self.people.len()
    }

    fn person(&self, at: usize) -> attune_engine::Result<Participant> {
        self.read(at).map_err(|error| attune_engine::Error::Unreadable(wording::error(&error)))
    }
}

/// The files at these paths, all of one person.
pub fn user(paths: &[PathBuf], flags: &ImportFlags) -> Result<Participant> {
    let sources = Found::one_each(paths, flags)?.all()?.into_iter().flat_map(|part| part.sources);
    Ok(Participant { name: "the user".into(), sources: sources.collect() })
}

/// The one recording at `path`, read with these options in place of the flags' own.
pub fn import(path: &Path, flags: &ImportFlags, options: ImportOptions) -> Result<Imported> {
    ensure!(!path.is_dir(), "{} is a folder; name a recording in it", path.display());
    let found = Found::at(&[path.to_owned()], flags, |name| Whose::One(name), false)?;
    let imported = found.import(&found.people[0].items[0], flags, options)?;
    Ok(Imported { recording: flags.finish(imported.recording), ..imported })
}

pub fn recording(path: &Path, flags: &ImportFlags) -> Result<Recording> {
    Ok(import(path, flags, flags.options())?.recording)
}
