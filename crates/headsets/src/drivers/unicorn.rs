//! g.tec Unicorn Hybrid Black, over a Bluetooth serial port.

use super::framer::{Framer, Piece, Shape};
use super::script::Script;
use super::{bits, names};
use crate::{Driver, Headset, Link, Packet, Port, Report};

pub static UNICORN: Headset = Headset {
    name: "unicorn",
    title: "Unicorn Hybrid Black",
    link: Link::Serial { baud: 115_200, usb_ids: None },
    rate_hz: 250.0,
    range_uv: 750_000.0,
    channels: &["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"],
    free_wiring: false,
    measures_impedance: false,
    preparation: "Switch the Unicorn on and pair it in your computer's Bluetooth settings. Its name begins with UN.",
    new_driver: |_| Ok(Box::new(Unicorn::new())),
};

const START: [u8; 3] = [0x61, 0x7c, 0x87];
const STOP: [u8; 3] = [0x63, 0x5c, 0xc5];
/// A unit that was left running may ignore the start until it has been stopped.
const SECOND_TRY_S: f64 = 3.0;
const NUDGE_S: f64 = 1.0;
const LEN: usize = 45;
const SHAPE: Shape<LEN> = Shape {
    header: 0xc0,
    is_whole: |frame| frame.starts_with(&[0xc0, 0x00]) && frame.ends_with(b"\r\n"),
    follows: |first, second| counter(first).wrapping_add(1) == counter(second),
};

fn counter(frame: &[u8; LEN]) -> u32 {
    u32::from_le_bytes([frame[39], frame[40], frame[41], frame[42]])
}

#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub battery_percent: f32,
    pub eeg_uv: Vec<f32>,
    pub acceleration_g: [f32; 3],
    pub rotation_dps: [f32; 3],
    pub counter: u32,
}

impl Frame {
    pub fn parse(bytes: &[u8; LEN]) -> Self {
        let word = |at: usize| f32::from(i16::from_le_bytes([bytes[at], bytes[at + 1]]));
        Self {
            battery_percent: f32::from(bytes[2] & 0x0f) * 100.0 / 15.0,
            eeg_uv: bits::counts_24(&bytes[3..27])
                .map(|count| (f64::from(count) * 4.5e6 / 50_331_642.0) as f32)
                .collect(),
            acceleration_g: [27, 29, 31].map(|at| word(at) / 4096.0),
            rotation_dps: [33, 35, 37].map(|at| word(at) / 32.8),
            counter: counter(bytes),
        }
    }
}

struct Unicorn {
    framer: Framer<LEN>,
    script: Script,
    battery_percent: Option<f32>,
    read_s: f64,
    /// When a zero byte is next due, on a link that needs them.
    nudge_at_s: Option<f64>,
}

impl Unicorn {
    fn new() -> Self {
        Self {
            framer: Framer::new(SHAPE),
            script: Script::default(),
            battery_percent: None,
            read_s: 0.0,
            nudge_at_s: None,
        }
    }

    fn decode(&mut self, bytes: &[u8; LEN], out: &mut Vec<Report>) {
        let frame = Frame::parse(bytes);
        self.script = Script::default();
        if self.battery_percent.replace(frame.battery_percent) != Some(frame.battery_percent) {
            out.push(Report::BatteryPercent(frame.battery_percent));
        }
        let position = frame.counter.into();
        out.push(Report::Packet(Packet {
            position,
            period: 1 << 32,
            arrived_s: self.read_s,
            samples_uv: frame.eeg_uv,
        }));
    }
}

impl Driver for Unicorn {
    fn channels(&self) -> Vec<String> {
        names(UNICORN.channels)
    }

    fn keep_link_busy(&mut self) {
        self.nudge_at_s = Some(0.0);
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.script.then(START, SECOND_TRY_S).then(STOP, 0.5).then(START, 0.0).tick(now_s, out);
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        if port == Port::Serial {
            self.read_s = now_s;
            for piece in self.framer.push(bytes) {
                if let Piece::Frame { bytes: frame, .. } = piece {
                    self.decode(&frame, out);
                }
            }
        }
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.script.tick(now_s, out);
        let is_streaming = self.battery_percent.is_some();
        if let Some(due_s) = self.nudge_at_s.as_mut().filter(|due_s| is_streaming && now_s >= **due_s) {
            *due_s = now_s + NUDGE_S;
            out.push(Report::Send(vec![0]));
        }
    }

    fn stop(&mut self, out: &mut Vec<Report>) {
        if let Some(frame) = self.framer.finish() {
            self.decode(&frame, out);
        }
        out.push(Report::Send(STOP.into()));
    }
}
