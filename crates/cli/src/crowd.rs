use std::path::{Path, PathBuf};
use std::{fs, sync::Arc};

use anyhow::{Context, Result, ensure};
use attune_calibrate::Crowd;
use attune_calibrate::crowd::Files;
use attune_engine::{Note, crowd, registry};

use crate::input::{self, ImportFlags};
use crate::people::Found;
use crate::plan::PlanFlags;
use crate::{listing, output, progress, wording};

/// Every file of a crowd starts with the name of its task.
const PREFIXES: [&str; 3] = ["imagery.", "p300.", "cvep."];

/// Fits the parameters that a new user starts from, for --crowd
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// The folder to write them to
    #[arg(long, value_name = "CROWD")]
    out: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
    /// A folder with one person's recordings
    #[arg(value_name = "DIR", required = true)]
    people: Vec<PathBuf>,
}

pub fn run(Arguments { plan, out, import, people }: &Arguments) -> Result<()> {
    fs::create_dir_all(out).with_context(|| format!("cannot make the folder {}", out.display()))?;
    let plan = plan.plan(registry::DEFAULT_METHOD);
    let people = Found::one_each(people, &import.for_plan(&plan))?.all()?;
    let fitted = pollster::block_on(crowd::fit(plan, &people, &progress::job()))?;
    output::print_notes(&Note::all_worded(&fitted.notes, wording::flags));
    for (name, bytes) in fitted.files {
        let path = out.join(name);
        fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
        output::say(format!("wrote {}", path.display()));
    }
    Ok(())
}

pub fn read(folder: &Path) -> Result<Crowd> {
    let mut files = Files::new();
    for path in listing::files_in(folder)?.into_iter().filter(|path| path.parent() == Some(folder)) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if PREFIXES.iter().any(|prefix| name.starts_with(prefix)) {
            files.insert(name, input::read(&path)?);
        }
    }
    ensure!(!files.is_empty(), "{} holds no crowd; `attune crowd` fits one", folder.display());
    Ok(Crowd::Fitted(Arc::new(files)))
}
