//! An LSL stream, as `attune-bridge` passes it on.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Driver, Packet, Port, Report};

/// The path at which the bridge offers it. Another layout of [`Frame`] needs another.
pub const PATH: &str = "/eeg/2";
pub const MOST_CHANNELS: usize = 256;
pub const RATES_HZ: std::ops::RangeInclusive<f64> = 32.0..=20_000.0;
/// How fast the clocks of page and bridge may part.
const DRIFT: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub name: String,
    /// The computer that sends it.
    pub host: String,
    /// What its sender calls the device. It may be empty, or the same for every device.
    pub source_id: String,
    pub rate_hz: f64,
    pub channels: Vec<String>,
}

/// One message from the bridge. Times are on its clock.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Frame {
    /// The first, if there is a stream.
    Begin(Description),
    /// The only one, if there is none: a sentence for the user.
    Refusal(String),
    Samples {
        /// Of the first sample, counting those that were lost.
        position: u64,
        /// Of the last sample.
        stamp_s: f64,
        sent_s: f64,
        /// Every channel of the first sample, then of the next.
        samples_uv: Vec<f32>,
    },
    Marker {
        stamp_s: f64,
        label: String,
    },
    /// What the user should know of the stream, in place of any earlier notes.
    Notes(Vec<String>),
}

impl Frame {
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).unwrap_or_default()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

impl Description {
    pub fn is_usable(&self) -> bool {
        RATES_HZ.contains(&self.rate_hz) && (1..=MOST_CHANNELS).contains(&self.channels.len())
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { name, host, source_id, .. } = self;
        write!(f, "{name} from the computer {host}")?;
        if source_id.is_empty() { Ok(()) } else { write!(f, " (source {source_id})") }
    }
}

pub(crate) struct Relayed {
    channels: Vec<String>,
    /// The host's clock less the bridge's, by the promptest frame, and when that was last looked at.
    offset: Option<(f64, f64)>,
}

impl Relayed {
    pub fn new(channels: Vec<String>) -> Self {
        Self { channels, offset: None }
    }
}

impl Driver for Relayed {
    fn channels(&self) -> Vec<String> {
        self.channels.clone()
    }

    fn start(&mut self, _now_s: f64, _out: &mut Vec<Report>) {}

    fn receive(&mut self, now_s: f64, _port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        match (Frame::from_bytes(bytes), self.offset) {
            (Some(Frame::Samples { position, stamp_s, sent_s, samples_uv }), known)
                if (stamp_s - sent_s).is_finite() =>
            {
                let known_s = known.map_or(f64::INFINITY, |(offset_s, then_s)| offset_s + DRIFT * (now_s - then_s));
                let offset_s = known_s.min(now_s - sent_s);
                self.offset = Some((offset_s, now_s));
                // By its stamp a sample arrives as it is taken, so that no delay of the link moves a marker.
                let (position, period) = (position % Packet::ENDLESS, Packet::ENDLESS);
                out.push(Report::Packet(Packet { position, period, arrived_s: stamp_s + offset_s, samples_uv }));
            }
            (Some(Frame::Marker { stamp_s, label }), Some((offset_s, _))) if stamp_s.is_finite() => {
                out.push(Report::Stamped { host_s: stamp_s + offset_s, label });
            }
            (Some(Frame::Notes(notes)), _) => out.push(Report::Notes(notes)),
            _ => {}
        }
    }

    fn tick(&mut self, _now_s: f64, _out: &mut Vec<Report>) {}
}
