//! Which stream is the user's EEG.

use std::time::Duration;

use anyhow::{Result, bail};
use labstream_net::StreamInfo;

use super::Flags;
use crate::lsl;

const SEARCH: Duration = Duration::from_millis(1500);
/// What OpenViBE and Unicorn LSL call their EEG.
const VAGUE_TYPES: [&str; 2] = ["signal", "data"];
const MOST_LISTED: usize = 8;

/// Never a guess: the wrong one could be somebody else's head. An empty `name` asks for the only stream of EEG.
pub fn find(flags: &Flags, name: &str) -> Result<StreamInfo> {
    let (here, elsewhere) = lsl::search(flags.lsl_host.as_deref(), SEARCH)?;
    let host = flags.lsl_host.as_deref().unwrap_or("this computer");
    let what = if name.is_empty() { "of EEG" } else { name };
    let fitting = |streams| fitting(streams, name, flags.lsl_markers.as_deref());
    let titles = |streams: &[&StreamInfo]| list(streams, |stream| format!("{} ({})", stream.name, stream.source_id));
    match (&fitting(&here)[..], &fitting(&elsewhere)[..]) {
        ([stream], _) => Ok((*stream).clone()),
        ([], []) if here.is_empty() => {
            bail!("The bridge finds no LSL stream on {host}. Start the program that sends it, and try again")
        }
        ([], []) => bail!(
            "The bridge finds no LSL stream {what} on {host}, only {}. Start it again with --lsl-eeg and one of these names",
            titles(&Vec::from_iter(&here))
        ),
        ([], others) => bail!(
            "The bridge finds no LSL stream {what} on {host}. Start the program that sends it, and try again. If yours \
             comes from another computer ({}), start the bridge with --lsl-host and that name",
            list(others, |stream| stream.hostname.clone())
        ),
        (several, _) => bail!(
            "The bridge finds several LSL streams {what} on {host}: {}. Start it again with --lsl-eeg and a name, or a \
             source in brackets, that only one has",
            titles(several)
        ),
    }
}

fn fitting<'a>(streams: &'a [StreamInfo], name: &str, markers: Option<&str>) -> Vec<&'a StreamInfo> {
    if !name.is_empty() {
        return streams.iter().filter(|stream| lsl::is_called(stream, name)).collect();
    }
    let of_type = |types: &[&str]| -> Vec<&StreamInfo> {
        // OpenBCI GUI gives its markers the type EEG too.
        let signals = streams.iter().filter(|stream| stream.nominal_srate > 0.0 && Some(&*stream.name) != markers);
        signals.filter(|stream| types.contains(&&*stream.stream_type.to_lowercase())).collect()
    };
    Some(of_type(&["eeg"])).filter(|eeg| !eeg.is_empty()).unwrap_or_else(|| of_type(&VAGUE_TYPES))
}

fn list(streams: &[&StreamInfo], words: impl Fn(&StreamInfo) -> String) -> String {
    let mut all: Vec<String> = streams.iter().map(|stream| format!("{:.80}", words(stream))).collect();
    all.sort();
    all.dedup();
    all.truncate(MOST_LISTED);
    all.join(", ")
}
