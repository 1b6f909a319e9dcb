use std::path::PathBuf;

use anyhow::Result;

use crate::input::{self, ImportFlags};
use crate::output;

/// Prints each trial's class probabilities as CSV
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "USER.attune")]
    profile: PathBuf,
    /// Each marker that is one of the profile's classes, or `trial`, starts a trial
    recording: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let profile = input::read_profile(&arguments.profile)?;
    let recording = input::read_recording(&arguments.recording, &arguments.import)?;
    let decoded = attune_engine::decode(&profile, &arguments.recording.display().to_string(), &recording)?;
    output::print_notes(&decoded.notes);
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["onset"].into_iter().chain(profile.layout.setup.classes.iter().map(String::as_str)))?;
    for row in decoded.rows {
        // In full, since rounding would tie the confident rows and so change an AUC.
        table.serialize((row.onset_s, row.probabilities))?;
    }
    output::print(table.into_inner()?)
}
