//! Results to standard output and to files; notes to standard error.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    match std::io::stdout().write_all(text.as_ref()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("cannot write to standard output"),
        _ => Ok(()),
    }
}

pub fn print_notes(notes: &[String]) {
    notes.iter().for_each(|note| eprintln!("note: {note}"));
}

/// Replaces a file only once the new one is whole.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let cannot = || format!("cannot write {}", path.display());
    // A device, a pipe or a link must be written through, not replaced.
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes).with_context(cannot);
    }
    let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
    let outcome = std::fs::write(&partial, bytes).and_then(|()| std::fs::rename(&partial, path));
    if outcome.is_err() {
        let _ = std::fs::remove_file(&partial);
    }
    outcome.with_context(cannot)
}

/// Fails if writing `out` would destroy one of the files that were read.
pub fn refuse_to_overwrite<'a>(out: &Path, inputs: impl IntoIterator<Item = &'a std::path::PathBuf>) -> Result<()> {
    let target = out.canonicalize().ok();
    let clash = inputs.into_iter().find(|input| target.is_some() && input.canonicalize().ok() == target);
    clash.map_or(Ok(()), |input| anyhow::bail!("{} is an input; choose another name for --out", input.display()))
}
