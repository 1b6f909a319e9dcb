use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use attune_engine::session::{ENGLISH, recorded};
use attune_messages::commands::{Message, Outlet};

use crate::input::{self, ImportFlags};
use crate::{output, people};

/// Streams a recording through a profile as the page would, and prints the commands as JSON
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "USER.attune")]
    profile: PathBuf,
    /// Its marker `select` starts a selection, and `flash A B C` says which keys flashed; with neither, steering is free
    recording: PathBuf,
    /// Print each message when it is due, to drive a program at the recording's own pace
    #[arg(long)]
    real_time: bool,
    /// For steering: from 0, for the fastest commands, to 1, for the surest
    #[arg(long, default_value_t = 0.5, value_parser = share)]
    certainty: f64,
    /// Spell with every key as likely as any other
    #[arg(long)]
    no_language_model: bool,
    #[command(flatten)]
    import: ImportFlags,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it must be a number from 0 to 1")
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let profile = input::read_profile(&arguments.profile)?;
    let recording = people::recording(&arguments.recording, &arguments.import)?;
    let mut outlet = Outlet::new(profile.epoching.setup.task, profile.provenance.simulated);
    let (started, mut printed) = (Instant::now(), Ok(()));
    let print = |message: &Message, time_s: f64| {
        if arguments.real_time {
            std::thread::sleep(
                Duration::try_from_secs_f64(time_s).unwrap_or_default().saturating_sub(started.elapsed()),
            );
        }
        let time_ms = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
        if let Some(json) = outlet.json(message, time_ms, Some(time_s)).filter(|_| printed.is_ok()) {
            printed = output::print(json + "\n");
        }
    };
    let name = arguments.recording.display().to_string();
    let vocabulary = (!arguments.no_language_model).then_some(ENGLISH);
    output::print_notes(&recorded::give_commands(
        profile,
        (&name, &recording),
        arguments.certainty,
        vocabulary,
        print,
    )?);
    printed
}
