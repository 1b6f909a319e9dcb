use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use attune_engine::live::use_recording;
use attune_run::{Message, Outlet};

use crate::input::{self, ImportFlags};
use crate::output;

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
    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let profile = input::read_profile(&arguments.profile)?;
    let recording = input::read_recording(&arguments.recording, &arguments.import)?;
    let mut outlet = Outlet::new(profile.layout.setup.task, profile.provenance.simulated);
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
    pollster::block_on(use_recording(profile, &name, &recording, print))?;
    printed
}
