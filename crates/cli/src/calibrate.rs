use std::path::PathBuf;

use anyhow::Result;
use attune_engine::{Calibration, Note, Plan, Source, overview, registry};

use crate::input::ImportFlags;
use crate::people::Found;
use crate::plan::PlanFlags;
use crate::target::{Output, Target};
use crate::{output, people, progress, wording};

/// Fits a new user's decoder, and saves it as a profile
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CalibrationFlags,
    /// The user's labelled recordings; with none, the profile needs no calibration
    #[arg(value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
}

#[derive(clap::Args)]
pub struct CalibrationFlags {
    #[command(flatten)]
    plan: PlanFlags,
    /// Where to write the profile
    #[arg(long, value_name = "USER.attune")]
    pub out: PathBuf,
    /// One of `attune methods`
    #[arg(long, value_name = "NAME", default_value = registry::DEFAULT_METHOD)]
    method: String,
    /// A folder with one other person's recordings or a folder for each of several, or a donor pack or profile
    #[arg(long = "donor", value_name = "DIR")]
    donors: Vec<PathBuf>,
    #[command(flatten)]
    import: ImportFlags,
}

impl CalibrationFlags {
    pub fn target(&self, recordings: &[PathBuf]) -> Result<Target<'_>> {
        Target::new(&self.out, Output::Profile, recordings.iter().chain(&self.donors))
    }

    /// The plan, the user's files and the donors.
    pub fn read(&self, recordings: &[PathBuf]) -> Result<(Plan, Vec<Source>, Found)> {
        let plan = self.plan.plan(&self.method);
        registry::find(&plan.method)?.check(plan.task, &plan.options)?;
        let import = self.import.for_plan(&plan);
        let (user, donors) = (people::user(recordings, &import)?, Found::donors(&self.donors, &import)?);
        // What it passes over, and any fault, comes up in the calibration itself.
        overview::describe(&plan, std::slice::from_ref(&user), &donors)
            .into_iter()
            .flat_map(|(sentences, _)| sentences)
            .for_each(output::say);
        Ok((plan, user.sources, donors))
    }
}

pub fn run(Arguments { flags, recordings }: &Arguments) -> Result<()> {
    let target = flags.target(recordings)?;
    let (plan, user, donors) = flags.read(recordings)?;
    let job = progress::job();
    let calibration = Calibration::lean(plan, &user, &donors, &job)?;
    let profile = pollster::block_on(async {
        let learner = calibration.learner(&job).await?;
        calibration.profile(learner.as_ref(), &calibration.sittings, &job).await
    });
    drop(job);
    output::print_notes(&Note::all_worded(&calibration.notes, wording::flags));
    let profile = profile?;
    target.write(&profile.to_bytes())?;
    output::say(format!("wrote {}: {}", flags.out.display(), profile.summary()));
    Ok(())
}
