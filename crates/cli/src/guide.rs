use std::path::PathBuf;

use anyhow::Result;
use attune_engine::Note;
use attune_engine::session::recorded::{self, Guided};

use crate::calibrate::CalibrationFlags;
use crate::{input, output, progress, wording};

/// Plays the page's guided calibration on recordings, and prints its verdict as JSON
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CalibrationFlags,
    /// The profile that the user comes back with, to have it checked as the page would
    #[arg(long, value_name = "EARLIER.attune")]
    from: Option<PathBuf>,
    /// The user's labelled recordings, whose trials answer the cues
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
}

pub fn run(Arguments { flags, from, recordings }: &Arguments) -> Result<()> {
    let target = flags.target(recordings)?;
    let (plan, user, donors) = flags.read(recordings)?;
    let earlier = from.as_deref().map(input::read_profile).transpose()?;
    let Guided { session, report, outlook, elapsed_s, notes, .. } =
        recorded::guide(plan, &user, &donors, earlier, &progress::job())?;
    output::print_notes(&Note::all_worded(&notes, wording::flags));
    let verdict = report.verdict.name();
    if report.verdict.is_usable() {
        let profile = session.profile()?;
        target.write(&profile.to_bytes())?;
        output::say(format!("wrote {}: {}", flags.out.display(), profile.summary()));
    }
    let result = serde_json::json!({
        "verdict": verdict,
        "seconds": (10.0 * elapsed_s).round() / 10.0,
        "trials": report.standing.n_trials,
        "spoiled": report.standing.n_spoiled,
        "score": report.score.map(|score| score.value),
        "false_per_minute": outlook.false_commands_per_minute.map(|rate| (10.0 * rate).round() / 10.0),
        "warning": outlook.confound.map(|confound| confound.to_string()),
    });
    output::print(format!("{result}\n"))
}
