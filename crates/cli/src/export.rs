use std::path::PathBuf;

use anyhow::{Result, bail};
use attune_formats::{edf, text};

use crate::input::{self, ImportFlags};
use crate::output;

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
    output::refuse_to_overwrite(out, [recording])?;
    let bytes = match out.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("edf") => {
            let mut recording = input::read_recording(recording, import)?;
            output::print_notes(&edf::fit_ranges(&mut recording));
            edf::write(&recording)?
        }
        Some("csv") => text::write(&input::read_recording(recording, import)?),
        _ => bail!("{} names no format; end it in .edf or .csv", out.display()),
    };
    output::write_file(out, &bytes)?;
    eprintln!("wrote {}", out.display());
    Ok(())
}
