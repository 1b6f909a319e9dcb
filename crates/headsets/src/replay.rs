//! Runs a driver over a capture.

use attune_signal::Recording;

use crate::capture::{self, BadLine, Line};
use crate::{CATALOG, Chunk, Headset, Port, Recorder, Report, Timeline};

/// Gaps take up memory like signal, and a damaged time can claim years of them.
const LONGEST_LOSS_S: f64 = 4.0 * 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Replay {
    pub recording: Recording,
    pub measured_rate_hz: f64,
    pub battery_percent: Option<f32>,
    pub firmware: Option<String>,
    /// Lines that could not be read, and so count as lost.
    pub skipped: Vec<BadLine>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ReplayError {
    #[error("the capture is empty; save one from the signal check while the headset is connected")]
    Empty,
    #[error("this is not a capture: {0}")]
    NotACapture(BadLine),
    #[error("the capture has no EEG for {asked}, but it has for {found}")]
    OtherHeadset { asked: &'static str, found: &'static str },
    #[error("the capture's {lines} lines hold no EEG for {asked}, nor for any other known headset")]
    NoEeg { asked: &'static str, lines: usize },
    #[error("the times up to {hours:.1} hours in leave over four hours without signal; split the capture there")]
    TooSparse { hours: f64 },
}

pub fn replay(headset: &'static Headset, text: &str) -> Result<Replay, ReplayError> {
    let (mut lines, mut skipped) = (Vec::new(), Vec::new());
    for line in capture::parse(text) {
        match line {
            Ok(line) => lines.push(line),
            Err(bad) => skipped.push(bad),
        }
    }
    if lines.is_empty() {
        return Err(skipped.into_iter().next().map_or(ReplayError::Empty, ReplayError::NotACapture));
    }
    if let Some(replay) = decode(headset, &lines)? {
        return Ok(Replay { skipped, ..replay });
    }
    let asked = headset.name;
    Err(match CATALOG.iter().copied().find(|other| matches!(decode(other, &lines), Ok(Some(_)))) {
        Some(other) => ReplayError::OtherHeadset { asked, found: other.name },
        None => ReplayError::NoEeg { asked, lines: lines.len() },
    })
}

/// None if the lines hold no sample.
fn decode(headset: &Headset, lines: &[Line]) -> Result<Option<Replay>, ReplayError> {
    let mut ports: Vec<Port> = Vec::new();
    for line in lines {
        if !ports.contains(&line.port) {
            ports.push(line.port);
        }
    }
    let Ok(mut driver) = (headset.new_driver)(&ports) else { return Ok(None) };
    let mut timeline = Timeline::new(driver.channels().len(), headset.rate_hz);
    let mut recorder = Recorder::new(headset.rate_hz, driver.channels());
    let (mut battery_percent, mut firmware, mut lost_s) = (None, None, 0.0);
    let mut reports = Vec::new();
    for line in lines.iter().map(Some).chain([None]) {
        match line {
            Some(line) => driver.receive(line.unix_s - lines[0].unix_s, line.port, &line.bytes, &mut reports),
            None => {
                driver.stop(&mut reports);
                reports.push(Report::CounterRestarted);
            }
        }
        for report in reports.drain(..) {
            match report {
                Report::Packet(packet) => timeline.push(packet),
                Report::CounterRestarted => timeline.restart(),
                Report::BatteryPercent(percent) => battery_percent = Some(percent),
                Report::Firmware(version) => firmware = Some(version),
                _ => {}
            }
        }
        for chunk in timeline.take_chunks() {
            if let Chunk::Gap { len, .. } = chunk {
                lost_s += len as f64 / headset.rate_hz;
            }
            if lost_s > LONGEST_LOSS_S {
                let hours = (recorder.n_samples() as f64 + chunk.n_samples() as f64) / headset.rate_hz / 3600.0;
                return Err(ReplayError::TooSparse { hours });
            }
            recorder.push(&chunk);
        }
    }
    Ok((recorder.n_samples() > 0).then(|| Replay {
        recording: recorder.take(),
        measured_rate_hz: headset.rate_hz * timeline.clock().rate_ratio(),
        battery_percent,
        firmware,
        skipped: Vec::new(),
    }))
}
