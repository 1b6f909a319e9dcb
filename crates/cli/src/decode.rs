use std::path::PathBuf;

use anyhow::{Result, ensure};
use attune_engine::UNLABELLED;
use attune_formats::csv_cell;

use crate::input::{self, ImportFlags};
use crate::{output, people};

/// Prints each trial's class probabilities as CSV
#[derive(clap::Args)]
pub struct Arguments {
    #[arg(value_name = "USER.attune")]
    profile: PathBuf,
    /// Each marker that is one of the profile's classes, or `trial`, starts a trial
    recording: PathBuf,
    /// A further marker that starts a trial of unknown class; it may be repeated
    #[arg(long = "trial-marker", value_name = "MARKER", allow_hyphen_values = true)]
    trial_markers: Vec<String>,
    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let profile = input::read_profile(&arguments.profile)?;
    let mut recording = people::recording(&arguments.recording, &arguments.import.for_profile(&profile))?;
    let labels: Vec<String> = recording.marker_counts().into_keys().collect();
    for wanted in &arguments.trial_markers {
        let is_wanted = |label: &str| label.trim().eq_ignore_ascii_case(wanted.trim());
        ensure!(
            labels.iter().any(|label| is_wanted(label)),
            "there is no marker '{wanted}'; the file has: {}",
            labels.join(", ")
        );
        recording
            .markers
            .iter_mut()
            .filter(|marker| is_wanted(&marker.label))
            .for_each(|marker| marker.label = UNLABELLED.into());
    }
    let decoded = attune_engine::decode(&profile, &arguments.recording.display().to_string(), &recording)?;
    output::print_notes(&decoded.notes);
    let classes: Vec<String> = profile.epoching.setup.classes.iter().map(|class| csv_cell(class)).collect();
    let mut table = csv::Writer::from_writer(format!("onset,{}\n", classes.join(",")).into_bytes());
    for row in decoded.rows {
        // In full, since rounding would tie the confident rows and so change an AUC.
        table.serialize((row.onset_s, row.probabilities))?;
    }
    output::print(String::from_utf8(table.into_inner()?)?)
}
