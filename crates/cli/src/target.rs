//! The file that `--out` names.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;
use attune_formats::{edf, text};
use attune_store::envelope::Kind;

use crate::{input, listing};

#[derive(Clone, Copy)]
pub enum Output {
    Profile,
    Pack,
    Edf,
    Csv,
}

impl Output {
    fn name(self) -> &'static str {
        match self {
            Self::Profile => "a profile",
            Self::Pack => "a donor pack",
            Self::Edf => "an EDF+ file that Attune wrote",
            Self::Csv => "a CSV file that Attune wrote",
        }
    }

    fn is_kind_of(self, path: &Path, head: &[u8]) -> bool {
        let is_stored = |kind: Kind, ending: &str| {
            let is_unreadable = Kind::of(head).is_none() && attune_formats::recognise(head).is_none();
            Kind::of(head) == Some(kind) || (is_unreadable && path.extension().is_some_and(|its| its == ending))
        };
        match self {
            Self::Profile => is_stored(Kind::Profile, "attune"),
            Self::Pack => is_stored(Kind::DonorPack, "attune-pack"),
            Self::Edf => edf::is_export(head),
            Self::Csv => text::is_export(head),
        }
    }
}

pub struct Target<'a>(&'a Path);

impl<'a> Target<'a> {
    /// Fails if writing there would destroy one of `inputs`, a file in a folder among them, or a file of another kind.
    pub fn new<'b>(path: &'a Path, output: Output, inputs: impl IntoIterator<Item = &'b PathBuf>) -> Result<Self> {
        let Some(real) = existing_file(path) else { return Ok(Self(path)) };
        let name = path.display();
        for input in inputs {
            let files = if input.is_dir() { listing::files_in(input)? } else { vec![input.clone()] };
            let is_read = files.iter().any(|file| existing_file(file).as_ref() == Some(&real));
            ensure!(!is_read, "{name} is an input, or lies in a folder that is one; choose another name for --out");
        }
        let head = input::read_head(path)?;
        ensure!(
            head.is_empty() || output.is_kind_of(path, &head),
            "{name} is not {}, and so is not replaced; choose another name for --out",
            output.name()
        );
        Ok(Self(path))
    }

    /// Replaces a file only once the new one is whole, and keeps its mode and any link to it.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let replace = |path: &Path| {
            let mut file = AtomicWriteFile::open(path)?;
            file.write_all(bytes)?;
            file.commit()
        };
        let outcome = match existing_file(self.0) {
            Some(real) => replace(&real),
            // A device, a pipe or a link to nothing holds no earlier file to lose.
            None if self.0.symlink_metadata().is_ok() => std::fs::write(self.0, bytes),
            None => replace(self.0),
        };
        outcome.with_context(|| format!("cannot write {}", self.0.display()))
    }
}

fn existing_file(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().filter(|real| real.is_file())
}
