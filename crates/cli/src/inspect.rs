use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;
use attune_formats::{Format, Imported};
use attune_signal::Recording;
use serde::Serialize;

use crate::input::ImportFlags;
use crate::output::{self, printable};
use crate::people;

/// Says what a recording holds: its rate, length, channels and markers
#[derive(clap::Args)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    recording: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
}

/// Gaps count for nothing here.
#[derive(Serialize)]
struct Report<'a> {
    rate_hz: f64,
    n_samples: usize,
    channels: Vec<Channel<'a>>,
    events: BTreeMap<String, usize>,
}

#[derive(Serialize)]
struct Channel<'a> {
    name: &'a str,
    mean_uv: f64,
    std_uv: f64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut options = arguments.import.options();
    // Names are given for the channels that other commands keep.
    options.all_channels |= options.channel_names.is_none();
    let imported = people::import(&arguments.recording, &arguments.import, options)?;
    let mut report = report(&imported.recording);
    // Markers are streams of their own in XDF, which may well start before the EEG does.
    for marker in imported.stray_markers.iter().filter(|_| imported.format == Format::Xdf) {
        *report.events.entry(marker.label.clone()).or_default() += 1;
    }
    output::print(if arguments.json {
        serde_json::to_string_pretty(&report)? + "\n"
    } else {
        table(&imported, &report)?
    })
}

fn report(recording: &Recording) -> Report<'_> {
    let received: Vec<Range<usize>> = recording.runs().into_iter().filter(|run| run.1).map(|run| run.0).collect();
    let channels = recording.channels.iter().zip(recording.samples_uv.rows()).map(|(name, row)| {
        let values =
            || received.iter().cloned().flatten().map(|sample| f64::from(row[sample])).filter(|x| x.is_finite());
        let count = values().count() as f64;
        let mean_uv = values().sum::<f64>() / count;
        Channel { name, mean_uv, std_uv: (values().map(|x| (x - mean_uv).powi(2)).sum::<f64>() / count).sqrt() }
    });
    Report {
        rate_hz: recording.rate_hz,
        n_samples: received.iter().map(Range::len).sum(),
        channels: channels.collect(),
        events: recording.marker_counts(),
    }
}

fn table(Imported { recording, format, .. }: &Imported, report: &Report) -> Result<String> {
    let (rate_hz, duration_s) = ((report.rate_hz * 1e3).round() / 1e3, recording.duration_s());
    let mut text = format!("{format}: {} samples at {rate_hz} Hz, over {duration_s:.1} s\n", report.n_samples);
    if !recording.gaps.is_empty() {
        let missing_s = duration_s - report.n_samples as f64 / report.rate_hz;
        writeln!(text, "Gaps: {}, of {missing_s:.2} s in all", recording.gaps.len())?;
    }
    writeln!(text, "\n{:<20} {:>14} {:>14}", "Channel", "Mean (µV)", "Std (µV)")?;
    for Channel { name, mean_uv, std_uv } in &report.channels {
        writeln!(text, "{:<20} {mean_uv:>14.3} {std_uv:>14.3}", printable(name))?;
    }
    match report.events.len() {
        0 => writeln!(text, "\nNo markers")?,
        _ => writeln!(text, "\n{:<20} {:>14}", "Marker", "Count")?,
    }
    for (label, count) in &report.events {
        writeln!(text, "{:<20} {count:>14}", printable(label))?;
    }
    Ok(text)
}
