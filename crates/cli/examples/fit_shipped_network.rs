//! Fits the motor-imagery network that ships with Attune, and writes it to `crates/nets/weights`.
//!
//! `cargo run --release --workspace --example fit_shipped_network -- ../shared/eeg/mi-physionet`

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use attune_calibrate::Job;
use attune_engine::{Calibration, Participant, Plan, Source};
use attune_formats::{ImportOptions, NamedFile};
use attune_nets::methods::shipped;
use attune_signal::Task;

fn main() -> Result<()> {
    let folder = env::args_os().nth(1).context("name the folder of the PhysioNet people")?;
    let people = entries(Path::new(&folder))?
        .iter()
        .filter(|path| path.is_dir())
        .map(|path| person(path))
        .collect::<Result<Vec<_>>>()?;
    let classes = "left=T1,right=T2".parse().ok().context("the classes")?;
    let plan = Plan { classes: Some(classes), trial_s: Some(4.0), ..Plan::new(Task::MotorImagery) };
    let job = Job::watched(|progress| {
        eprintln!("{} {}/{} {:.3?}", progress.stage, progress.done, progress.total, progress.losses)
    });
    let network = pollster::block_on(shipped::fit(&Calibration::new(plan, &[], &people, &job)?.problem, &job))?;
    let out = Path::new(env!("CARGO_MANIFEST_DIR")).join("../nets/weights/imagery.network");
    fs::write(&out, network.to_bytes()?)?;
    eprintln!("wrote {}", out.display());
    Ok(())
}

fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn person(folder: &Path) -> Result<Participant> {
    let source = |path: &PathBuf| {
        let (name, bytes) = (path.display().to_string(), fs::read(path)?);
        let imported =
            attune_formats::import(NamedFile { name: &name, bytes: &bytes }, &[], &ImportOptions::default())?;
        Ok(Source::recording(name, imported.recording))
    };
    Ok(Participant {
        name: folder.display().to_string(),
        sources: entries(folder)?.iter().map(source).collect::<Result<_>>()?,
    })
}
