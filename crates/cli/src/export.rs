use std::path::PathBuf;

use anyhow::{Result, bail};
use attune_formats::{edf, text};

use crate::input::{self, ImportFlags};
use crate::output;
use crate::target::{Output, Target};

/// Converts a recording to EDF+ or CSV
#[derive(clap::Args)]
pub struct Arguments {
    recording: PathBuf,
    /// Where to write it; the name ends in .edf or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    import: ImportFlags,
}

pub fn run(Arguments { recording, out, import }: &Arguments) -> Result<()> {
    let format = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("edf") => Output::Edf,
        Some("csv") => Output::Csv,
        _ => bail!("{} names no format; end it in .edf or .csv", out.display()),
    };
    let target = Target::new(out, format, import.events.iter().chain([recording]))?;
    let mut recording = input::read_recording(recording, import)?;
    if let Output::Edf = format {
        output::print_notes(&edf::fit_ranges(&mut recording));
        target.write(&edf::write(&recording)?)?;
    } else {
        target.write(&text::write(&recording))?;
    }
    output::say(format!("wrote {}", out.display()));
    Ok(())
}
