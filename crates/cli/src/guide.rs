use std::path::PathBuf;

use anyhow::Result;
use attune_engine::live::{Guided, guide_recordings};
use attune_messages::live::report::Verdict;

use crate::calibrate::CalibrationFlags;
use crate::{output, progress};

/// Plays the page's guided calibration on recordings, and prints its verdict as JSON
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    flags: CalibrationFlags,
    /// The user's labelled recordings, whose trials answer the cues
    #[arg(value_name = "RECORDING", required = true)]
    recordings: Vec<PathBuf>,
}

pub fn run(Arguments { flags, recordings }: &Arguments) -> Result<()> {
    let target = flags.target(recordings)?;
    let (plan, user, donors) = flags.read(recordings)?;
    let Guided { service, report, outlook, elapsed_s, notes } =
        pollster::block_on(guide_recordings(plan, &user, &donors, &progress::job()))?;
    output::print_notes(&notes);
    let verdict = match report.verdict {
        Verdict::GoodEnough => "ready",
        Verdict::Reliable => "reliable",
        Verdict::Unsure | Verdict::NotTheBrain => "unsure",
        Verdict::NoSignal => "none",
    };
    if report.verdict != Verdict::NoSignal {
        let profile = service.profile()?;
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
        "warning": outlook.warning,
    });
    output::print(format!("{result}\n"))
}
