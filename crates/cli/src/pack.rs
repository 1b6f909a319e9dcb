use std::path::PathBuf;

use anyhow::Result;
use attune_engine::{donors, pack};

use crate::input::ImportFlags;
use crate::plan::PlanFlags;
use crate::target::{Output, Target};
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
    let target = Target::new(&arguments.out, Output::Pack, &arguments.recordings)?;
    let plan = arguments.plan.plan("");
    let trials = donors::pack(&plan, &people::user(&arguments.recordings, &arguments.import.for_plan(&plan))?)?;
    target.write(&pack::to_bytes(&trials))?;
    output::say(format!(
        "wrote {}: {} labelled trials of EEG, with channel and class names and no other text. EEG can identify a person.",
        arguments.out.display(),
        trials.visits.iter().map(|visit| visit.trials.len()).sum::<usize>()
    ));
    Ok(())
}
