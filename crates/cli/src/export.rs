use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use attune_engine::{Content, Source};
use attune_formats::study::{File, Study};
use attune_formats::{edf, text};

use crate::input::ImportFlags;
use crate::target::{Output, Target};
use crate::{output, people};

/// Converts a recording to EDF+ or CSV, or people's recordings to BIDS
#[derive(clap::Args)]
pub struct Arguments {
    /// One recording; with --bids, a folder or a file for each person
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
    /// Write a BIDS data set, into a new folder
    #[arg(long)]
    bids: bool,
    /// Where to write it; the name ends in .edf or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(Arguments { recordings, bids, out, import }: &Arguments) -> Result<()> {
    match &recordings[..] {
        people if *bids => write_study(people, out, import),
        [recording] => convert(recording, out, import),
        _ => bail!("give one recording, or --bids for several people"),
    }
}

/// The folder gets its name only once it is whole.
fn write_study(people: &[PathBuf], out: &Path, import: &ImportFlags) -> Result<()> {
    ensure!(out.symlink_metadata().is_err(), "{} exists already; name a new folder with --out", out.display());
    let cannot_write = || format!("cannot write {}", out.display());
    let folder = tempfile::tempdir_in(std::path::absolute(out)?.parent().unwrap_or(out)).with_context(cannot_write)?;
    let write = |files: Vec<File>| {
        files.into_iter().try_for_each(|(path, bytes)| {
            let path = folder.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(&path))?;
            std::fs::write(path, bytes)
        })
    };
    let mut study = Study::default();
    for (path, number) in people.iter().zip(1..) {
        let (code, mut has_any) = (format!("{number:02}"), false);
        for Source { name, content } in people::user(std::slice::from_ref(path), import)?.sources {
            let Content::Recording(recording) = content else {
                output::print_notes(&[format!("{name} is not a recording, and was skipped.")]);
                continue;
            };
            let mut recording = Rc::unwrap_or_clone(recording);
            output::print_notes(&edf::fit_ranges(&mut recording));
            write(study.session(&code, recording).context(name)?).with_context(cannot_write)?;
            has_any = true;
        }
        ensure!(has_any, "{} holds no recording", path.display());
        output::say(format!("{} is sub-{code}", path.display()));
    }
    write(study.finish()).and_then(|()| std::fs::rename(&folder, out)).with_context(cannot_write)?;
    output::say(format!("wrote {}", out.display()));
    Ok(())
}

fn convert(recording: &PathBuf, out: &Path, import: &ImportFlags) -> Result<()> {
    let format = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("edf") => Output::Edf,
        Some("csv") => Output::Csv,
        _ => bail!("{} names no format; end it in .edf or .csv", out.display()),
    };
    let target = Target::new(out, format, import.events.iter().chain([recording]))?;
    let mut recording = people::recording(recording, import)?;
    if let Output::Edf = format {
        output::print_notes(&edf::fit_ranges(&mut recording));
        target.write(&edf::write(&recording)?)?;
    } else {
        target.write(&text::write(&recording))?;
    }
    output::say(format!("wrote {}", out.display()));
    Ok(())
}
