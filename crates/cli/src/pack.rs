use std::path::PathBuf;

use anyhow::Result;
use attune_engine::{Person, pack};

use crate::input::ImportFlags;
use crate::plan::PlanFlags;
use crate::{output, people};

/// Makes a donor pack: one person's labelled trials, with no name and no date
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// Where to write the pack
    #[arg(long, value_name = "PACK")]
    out: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
    /// The person's recordings or profile, or their folder
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    output::refuse_to_overwrite(&arguments.out, &arguments.recordings)?;
    let person = Person { name: String::new(), sources: people::sources(&arguments.recordings, &arguments.import)? };
    let trials = pack::collect(&arguments.plan.plan(""), &person)?;
    output::write_file(&arguments.out, &pack::to_bytes(&trials))?;
    eprintln!(
        "wrote {}: {} labelled trials of EEG, with channel and class names and no other text. EEG can identify a person.",
        arguments.out.display(),
        trials.visits.iter().map(|visit| visit.trials.len()).sum::<usize>()
    );
    Ok(())
}
