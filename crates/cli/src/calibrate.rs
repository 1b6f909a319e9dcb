use std::path::PathBuf;

use anyhow::Result;
use attune_engine::{Calibration, registry};

use crate::input::ImportFlags;
use crate::plan::PlanFlags;
use crate::{output, people, progress};

/// Fits a new user's decoder, and saves it as a profile
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// Where to write the profile
    #[arg(long, value_name = "USER.attune")]
    out: PathBuf,
    /// One of `attune methods`
    #[arg(long, value_name = "NAME", default_value = registry::DEFAULT_METHOD)]
    method: String,
    /// A folder with one other person's recordings, or a donor pack or profile
    #[arg(long = "donor", value_name = "DIR")]
    donors: Vec<PathBuf>,
    #[command(flatten)]
    import: ImportFlags,
    /// The user's labelled recordings; with none, the profile needs no calibration
    #[arg(value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    output::refuse_to_overwrite(&arguments.out, arguments.recordings.iter().chain(&arguments.donors))?;
    let plan = arguments.plan.plan(&arguments.method);
    registry::find(&plan.method)?.check(plan.task, &plan.options)?;
    let user = people::sources(&arguments.recordings, &arguments.import)?;
    let donors: Vec<_> =
        arguments.donors.iter().map(|path| people::person(path, &arguments.import)).collect::<Result<_>>()?;
    let job = progress::job();
    let calibration = Calibration::new(plan, &user, &donors, &job)?;
    let profile = pollster::block_on(async {
        let learner = calibration.learner(&job).await?;
        calibration.profile(learner.as_ref(), &calibration.sittings, &job).await
    });
    drop(job);
    output::print_notes(&calibration.notes);
    let profile = profile?;
    output::write_file(&arguments.out, &profile.to_bytes())?;
    eprintln!("wrote {}: {}", arguments.out.display(), profile.summary());
    Ok(())
}
