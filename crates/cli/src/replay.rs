//! `attune replay`: decodes a capture of a headset's raw bytes.

use std::path::PathBuf;

use anyhow::{Context, Result};
use attune_formats::edf;
use attune_headsets::replay::{Replay, replay};
use attune_headsets::{CATALOG, Headset};
use attune_messages::counted;
use clap::builder::PossibleValuesParser;

use crate::output;
use crate::target::{Output, Target};

/// Runs a headset's driver over a capture of its raw bytes, and writes the signal as EDF+
#[derive(clap::Args)]
pub struct Arguments {
    /// The headset that sent the bytes
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(CATALOG.iter().map(|headset| headset.name)))]
    headset: String,
    /// A line for each notification or serial read: ISO time, tab, characteristic UUID or `serial`, tab, hex bytes
    capture: PathBuf,
    /// The recording to write
    #[arg(long, value_name = "RECORDING.edf")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let headset = Headset::named(&arguments.headset).context("unknown headset")?;
    let name = arguments.capture.display();
    let target = Target::new(&arguments.out, Output::Edf, [&arguments.capture])?;
    let bytes = std::fs::read(&arguments.capture).with_context(|| format!("cannot read {name}"))?;
    let replay = replay(headset, &String::from_utf8_lossy(&bytes)).with_context(|| format!("cannot replay {name}"))?;
    if let Some(first) = replay.skipped.first() {
        output::print_notes(&[format!(
            "{} counted as lost; {first}",
            counted(replay.skipped.len(), "unreadable line")
        )]);
    }
    target.write(&edf::write(&replay.recording)?)?;
    output::print(summary(headset, &replay))
}

fn summary(headset: &Headset, replay: &Replay) -> String {
    let recording = &replay.recording;
    let lost: usize = recording.gaps.iter().map(|gap| gap.len()).sum();
    let lines = [
        Some(format!("Headset:  {}", headset.title)),
        replay.firmware.as_ref().map(|version| format!("Firmware: {}", version.escape_debug())),
        Some(format!("Channels: {}", recording.channels.join(", "))),
        Some(format!("Length:   {} samples, {:.2} s", recording.n_samples(), recording.duration_s())),
        Some(format!("Rate:     {} Hz ({:.2} Hz by the arrival times)", recording.rate_hz, replay.measured_rate_hz)),
        Some(format!("Lost:     {lost} samples in {}", counted(recording.gaps.len(), "gap"))),
        replay.battery_percent.map(|percent| format!("Battery:  {percent:.1} %")),
    ];
    lines.into_iter().flatten().map(|line| line + "\n").collect()
}
