//! Raw bytes as they arrived, for bug reports. A line is: ISO time, tab, port, tab, hex bytes.

use std::collections::VecDeque;
use std::fmt::Write;

use chrono::{DateTime, NaiveDateTime, SecondsFormat};

use crate::Port;

/// The newest part of what a headset sent, in fixed memory.
#[derive(Clone, Debug)]
pub struct CaptureLog {
    /// Host time, port and length of each line.
    lines: VecDeque<(f64, Port, usize)>,
    bytes: VecDeque<u8>,
}

impl Default for CaptureLog {
    fn default() -> Self {
        Self { lines: VecDeque::with_capacity(Self::MOST_LINES), bytes: VecDeque::with_capacity(Self::MOST_BYTES) }
    }
}

impl CaptureLog {
    /// Over a minute of the most talkative headset.
    const MOST_BYTES: usize = 1 << 20;
    const MOST_LINES: usize = 1 << 15;

    pub fn push(&mut self, host_s: f64, port: Port, bytes: &[u8]) {
        while self.lines.len() == Self::MOST_LINES || self.bytes.len() + bytes.len() > Self::MOST_BYTES {
            let Some((_, _, len)) = self.lines.pop_front() else { break };
            self.bytes.drain(..len);
        }
        self.lines.push_back((host_s, port, bytes.len()));
        self.bytes.extend(bytes);
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// `unix_at_host_zero_s` turns host time into a date.
    pub fn to_text(&self, unix_at_host_zero_s: f64) -> String {
        let (mut text, mut bytes) = (String::new(), self.bytes.iter());
        for &(host_s, port, len) in &self.lines {
            let time = DateTime::from_timestamp_micros(((unix_at_host_zero_s + host_s) * 1e6) as i64);
            // Writing to a string cannot fail.
            let _ =
                write!(text, "{}\t{port}\t", time.unwrap_or_default().to_rfc3339_opts(SecondsFormat::Micros, false));
            let _ = bytes.by_ref().take(len).try_for_each(|byte| write!(text, "{byte:02x}"));
            text.push('\n');
        }
        text
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub unix_s: f64,
    pub port: Port,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {number} has {found:?} where {wanted} belongs")]
pub struct BadLine {
    /// From 1.
    pub number: usize,
    pub found: String,
    pub wanted: &'static str,
}

/// Every line that is not blank.
pub fn parse(text: &str) -> impl Iterator<Item = Result<Line, BadLine>> {
    let lines = text.trim_start_matches('\u{feff}').lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    lines.map(|(line, number)| {
        let bad = |found: &str, wanted| BadLine { number, found: found.chars().take(40).collect(), wanted };
        let [time, port, hex] = line.splitn(3, '\t').map(str::trim).collect::<Vec<_>>()[..] else {
            return Err(bad(line, "a time, a tab, a port, a tab and hex bytes"));
        };
        Ok(Line {
            unix_s: unix_s(time).ok_or_else(|| bad(time, "a time such as 2025-09-25T08:02:13.927+00:00"))?,
            port: port.parse().map_err(|()| bad(port, "a characteristic's UUID or the word serial"))?,
            bytes: from_hex(hex).ok_or_else(|| bad(hex, "an even number of hex digits"))?,
        })
    })
}

fn unix_s(text: &str) -> Option<f64> {
    let zoned = DateTime::parse_from_rfc3339(text).map(|time| time.to_utc());
    let time = zoned.or_else(|_| text.replacen(' ', "T", 1).parse().map(|time: NaiveDateTime| time.and_utc()));
    Some(time.ok()?.timestamp_micros() as f64 / 1e6)
}

/// Spaces between the digits are allowed.
pub fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> = text.chars().filter(|c| *c != ' ').map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let (pairs, rest) = digits.as_chunks();
    rest.is_empty().then(|| pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}
