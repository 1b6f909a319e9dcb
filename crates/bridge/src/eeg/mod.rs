//! Passes an LSL stream of EEG on to the page.

mod channels;
mod choice;
mod clock;
mod counter;
mod markers;
mod signal;

use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use attune_formats::Unit;
use attune_headsets::drivers::relayed::{Description, Frame};
use tungstenite::Message;

use crate::server::Socket;
use markers::Markers;
use signal::Signal;

const STEP: Duration = Duration::from_millis(10);
/// The page gives up a silent stream sooner, and asks again.
const LONGEST_SILENCE: Duration = Duration::from_secs(6);

#[derive(clap::Args)]
#[group(id = "eeg")]
#[command(next_help_heading = "To the page")]
pub struct Flags {
    /// Offer this computer's LSL stream of this name or source, or its only one of EEG
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "")]
    lsl_eeg: Option<String>,
    /// Take the EEG from the computer of this name instead
    #[arg(long, value_name = "HOST", requires = "lsl_eeg")]
    lsl_host: Option<String>,
    /// Add the markers of this computer's LSL stream of this name or source
    #[arg(long, value_name = "NAME", requires = "lsl_eeg")]
    lsl_markers: Option<String>,
    /// Take the markers from the computer of this name instead
    #[arg(long, value_name = "HOST", requires = "lsl_markers")]
    lsl_marker_host: Option<String>,
    /// The unit of the EEG, in place of any that the stream states: uV, mV, V or nV
    #[arg(long, requires = "lsl_eeg")]
    unit: Option<Unit>,
    /// Names for the stream's EEG channels, or for all its channels, in its order; - leaves one out
    #[arg(long, value_delimiter = ',', value_name = "C3,C4", allow_hyphen_values = true, requires = "lsl_eeg")]
    channel_names: Option<Vec<String>>,
    /// Negate the EEG, as Attune does with a Cyton on its dongle
    #[arg(long, requires = "lsl_eeg")]
    invert: bool,
}

impl Flags {
    pub fn is_offered(&self) -> bool {
        self.lsl_eeg.is_some()
    }
}

pub struct Relay {
    flags: Flags,
    /// The stream whose unit is settled, so that a loose cap cannot keep it from reconnecting.
    accepted: Mutex<Option<Description>>,
}

impl Relay {
    pub fn new(flags: Flags) -> Self {
        Self { flags, accepted: Mutex::default() }
    }

    /// Until the page or the stream is gone.
    pub fn serve(&self, socket: &mut Socket) -> Result<()> {
        let Flags { lsl_markers, lsl_marker_host, .. } = &self.flags;
        let mut markers = lsl_markers.as_ref().map(|name| Markers::follow(name, lsl_marker_host.as_deref()));
        let mut signal = match self.open() {
            Ok(signal) => signal,
            Err(error) => return refuse(socket, format!("{}.", format!("{error:#}").trim_end_matches('.'))),
        };
        send(socket, &Frame::Begin(signal.description.clone()))?;
        let (mut heard, mut told) = (Instant::now(), Vec::new());
        while heard.elapsed() < LONGEST_SILENCE && !signal.has_ended() {
            std::thread::sleep(STEP);
            for frame in signal.take()? {
                send(socket, &frame)?;
                heard = Instant::now();
            }
            let Some(clock) = signal.clock() else { continue };
            for frame in markers.iter_mut().flat_map(|markers| markers.take(clock)) {
                send(socket, &frame)?;
            }
            let notes: Vec<String> =
                signal.note().into_iter().chain(markers.as_ref().and_then(Markers::note)).collect();
            if notes != told {
                send(socket, &Frame::Notes(notes.clone()))?;
                told = notes;
            }
        }
        bail!("the LSL stream has gone silent")
    }

    fn open(&self) -> Result<Signal> {
        let name = self.flags.lsl_eeg.as_ref().context("The bridge offers no signal. Start it again with --lsl-eeg")?;
        let mut signal = Signal::open(&choice::find(&self.flags, name)?, &self.flags)?;
        let mut accepted = self.accepted.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if accepted.as_ref() != Some(&signal.description) {
            signal.check_unit()?;
            *accepted = Some(signal.description.clone());
        }
        Ok(signal)
    }
}

pub fn refuse(socket: &mut Socket, reason: String) -> Result<()> {
    send(socket, &Frame::Refusal(reason))?;
    Ok(socket.close(None)?)
}

fn send(socket: &mut Socket, frame: &Frame) -> Result<()> {
    Ok(socket.send(Message::binary(frame.to_bytes()))?)
}

fn own_clock_note(stream: &str) -> String {
    format!("{stream} is not stamped by LSL's clock, so it is timed by its promptest arrivals.")
}
