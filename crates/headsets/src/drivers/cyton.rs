//! OpenBCI Cyton, alone or with a Daisy, through its USB dongle.

use super::cyton_impedance::{COMMAND_S, Sweep};
use super::framer::{Framer, Piece, Shape};
use super::script::Script;
use super::{bits, names};
use crate::{Driver, Failure, Headset, Link, Packet, Port, Report};

pub static CYTON: Headset = Headset {
    name: "cyton",
    title: "OpenBCI Cyton",
    link: DONGLE,
    rate_hz: 250.0,
    range_uv: 187_500.0,
    channels: CHANNELS.split_at(8).0,
    free_wiring: true,
    measures_impedance: true,
    preparation: PREPARATION,
    new_driver: |_| Ok(Box::new(Cyton::new(false))),
};

pub static CYTON_DAISY: Headset = Headset {
    name: "cyton-daisy",
    title: "OpenBCI Cyton + Daisy",
    link: DONGLE,
    rate_hz: 125.0,
    range_uv: 187_500.0,
    channels: CHANNELS,
    free_wiring: true,
    measures_impedance: true,
    preparation: PREPARATION,
    new_driver: |_| Ok(Box::new(Cyton::new(true))),
};

const DONGLE: Link = Link::Serial { baud: 115_200, usb_ids: Some((0x0403, 0x6015)) };
const CHANNELS: &[&str] =
    &["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"];
const PREPARATION: &str = "Plug in the dongle with its switch at GPIO 6, then slide the board's switch to PC.";
pub(crate) const PINS: &str =
    "Use the bottom row of pins. The electrodes go on N1P to N8P, one ear clip on SRB2 and the other on BIAS.";
const SWITCH_OFF_KEYS: &[u8; 16] = b"12345678qwertyui";
/// At the gain of 24 that the handshake sets. Negative, since the reference is on the positive input.
const UV_PER_COUNT: f64 = -4.5e6 / 24.0 / 8_388_607.0;
const DRAINING_S: f64 = 0.3;
const REPLY_S: f64 = 7.0;
/// For a reply that may never end: firmware 1 leaves the `$$$` off some.
const OPTIONAL_REPLY_S: f64 = 1.0;
const LONGEST_REPLY: usize = 4096;
const LEN: usize = 33;
const SHAPE: Shape<LEN> = Shape {
    header: 0xa0,
    is_whole: |frame| frame[0] == 0xa0 && frame[LEN - 1] & 0xf0 == 0xc0,
    follows: |first, second| first[1].wrapping_add(1) == second[1],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    /// The board may have been left streaming.
    Draining,
    Resetting,
    AttachingDaisy,
    RemovingDaisy,
    SettingDefaults,
}

struct Cyton {
    has_daisy: bool,
    used: Vec<usize>,
    script: Script,
    /// With its deadline.
    handshake: Option<(Step, f64)>,
    /// In lower case.
    reply: String,
    /// Firmware 1 misses characters that come too fast.
    needs_slow_commands: bool,
    framer: Framer<LEN>,
    read_s: f64,
    /// The Daisy's half of the next sample, with its frame counter and arrival.
    upper_half: Option<(u8, f64, Vec<f32>)>,
    is_first_frame: bool,
    sweep: Option<Sweep>,
}

impl Cyton {
    fn new(has_daisy: bool) -> Self {
        Self {
            has_daisy,
            used: (0..if has_daisy { 16 } else { 8 }).collect(),
            script: Script::default(),
            handshake: None,
            reply: String::new(),
            needs_slow_commands: false,
            framer: Framer::new(SHAPE),
            read_s: 0.0,
            upper_half: None,
            is_first_frame: true,
            sweep: None,
        }
    }

    fn enter(&mut self, step: Step, now_s: f64, out: &mut Vec<Report>) {
        let (command, wait_s) = match step {
            Step::Draining => (b's', DRAINING_S),
            Step::Resetting => (b'v', REPLY_S),
            Step::AttachingDaisy => (b'C', REPLY_S),
            Step::RemovingDaisy => (b'c', OPTIONAL_REPLY_S),
            Step::SettingDefaults => (b'd', OPTIONAL_REPLY_S),
        };
        self.handshake = Some((step, now_s + wait_s));
        self.script.then([command], COMMAND_S).tick(now_s, out);
    }

    /// An input with no wire is switched off, or it would feed its noise into the bias.
    fn begin_stream(&mut self, now_s: f64, out: &mut Vec<Report>) {
        (self.handshake, self.reply) = (None, String::new());
        for (input, &key) in SWITCH_OFF_KEYS.iter().enumerate().take(self.channels().len()) {
            if !self.used.contains(&input) {
                self.script.then([key], COMMAND_S);
            }
        }
        self.script.then(b"b", COMMAND_S).tick(now_s, out);
    }

    /// The reply that this byte ends, if any.
    fn read_text(&mut self, byte: u8) -> Option<String> {
        if self.reply.len() > LONGEST_REPLY {
            self.reply.drain(..LONGEST_REPLY / 2);
        }
        self.reply.push(if byte.is_ascii() { byte.to_ascii_lowercase().into() } else { '?' });
        self.reply.ends_with("$$$").then(|| std::mem::take(&mut self.reply))
    }

    fn answer(&mut self, reply: &str, now_s: f64, out: &mut Vec<Report>) {
        let version = reply.split_once("firmware: v").and_then(|(_, rest)| rest.split(['\r', '\n', '$']).next());
        out.extend(version.map(|version| Report::Firmware(version.to_owned())));
        match self.handshake.map(|(step, _)| step) {
            // The board writes text only between streams, and each stream counts from zero.
            None => self.restart(out),
            Some(_) if reply.contains("failure") => out.push(Report::Failed(Failure::BoardOff)),
            Some(Step::Resetting) if reply.contains("openbci") || reply.contains("ads1299") => {
                self.needs_slow_commands = version.is_none();
                let next = match (self.has_daisy, reply.contains("on daisy")) {
                    (true, false) => Step::AttachingDaisy,
                    (false, true) => Step::RemovingDaisy,
                    _ => Step::SettingDefaults,
                };
                self.enter(next, now_s, out);
            }
            Some(Step::Draining | Step::Resetting) => {}
            Some(Step::AttachingDaisy) if reply.contains("no daisy") => out.push(Report::Failed(Failure::NoDaisy)),
            Some(Step::AttachingDaisy | Step::RemovingDaisy) => self.enter(Step::SettingDefaults, now_s, out),
            Some(Step::SettingDefaults) => self.begin_stream(now_s, out),
        }
    }

    fn restart(&mut self, out: &mut Vec<Report>) {
        (self.upper_half, self.is_first_frame) = (None, true);
        out.push(Report::CounterRestarted);
    }

    fn decode(&mut self, frame: &[u8; LEN], now_s: f64, out: &mut Vec<Report>) {
        let counter = frame[1];
        let values_uv: Vec<f32> =
            bits::counts_24(&frame[2..26]).map(|count| (f64::from(count) * UV_PER_COUNT) as f32).collect();
        let is_first_frame = std::mem::take(&mut self.is_first_frame);
        let mut report = |position: u8, period, arrived_s, samples_uv| {
            out.push(Report::Packet(Packet { position: position.into(), period, arrived_s, samples_uv }));
        };
        if let Some(sweep) = &mut self.sweep {
            sweep.hear(counter, &values_uv);
        } else if !self.has_daisy {
            report(counter, 256, now_s, values_uv);
        } else if counter.is_multiple_of(2) {
            // Frame 0 of a stream is invalid.
            self.upper_half = (counter != 0 || !is_first_frame).then_some((counter, now_s, values_uv));
        } else {
            let upper_half = self.upper_half.take().filter(|&(even, ..)| even + 1 == counter);
            let (_, arrived_s, upper_uv) = upper_half.unwrap_or_else(|| (0, now_s, vec![f32::NAN; 8]));
            report(counter / 2, 128, arrived_s, [values_uv, upper_uv].concat());
        }
    }
}

impl Driver for Cyton {
    fn channels(&self) -> Vec<String> {
        names(if self.has_daisy { CYTON_DAISY.channels } else { CYTON.channels })
    }

    fn use_only(&mut self, inputs: &[usize]) {
        self.used = inputs.to_vec();
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.enter(Step::Draining, now_s, out);
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        if port != Port::Serial {
            return;
        }
        let earlier_read_s = std::mem::replace(&mut self.read_s, now_s);
        let pieces = if self.handshake.is_some() {
            bytes.iter().copied().map(Piece::Stray).collect()
        } else {
            self.framer.push(bytes)
        };
        for piece in pieces {
            match piece {
                // A frame is as old as its counter, which comes first; its end may be from after a loss.
                Piece::Frame { bytes, began_in_earlier_read } => {
                    self.decode(&bytes, if began_in_earlier_read { earlier_read_s } else { now_s }, out)
                }
                Piece::Stray(byte) => {
                    if let Some(reply) = self.read_text(byte) {
                        self.answer(&reply, now_s, out);
                    }
                }
            }
        }
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.script.tick(now_s, out);
        match self.handshake.filter(|&(_, deadline_s)| now_s >= deadline_s) {
            Some((Step::Draining, _)) => self.enter(Step::Resetting, now_s, out),
            Some((Step::RemovingDaisy, _)) => self.enter(Step::SettingDefaults, now_s, out),
            Some((Step::SettingDefaults, _)) => self.begin_stream(now_s, out),
            Some(_) => out.push(Report::Failed(Failure::Silent(PREPARATION))),
            None => {}
        }
        if self.sweep.as_mut().is_some_and(|sweep| sweep.tick(now_s, out)) {
            self.sweep = None;
            self.restart(out);
            out.push(Report::ImpedanceDone);
        }
    }

    fn stop(&mut self, out: &mut Vec<Report>) {
        out.push(Report::Send(b"s".into()));
    }

    fn measure_impedance(&mut self, _now_s: f64, _out: &mut Vec<Report>) {
        self.sweep = Some(Sweep::new(&self.used, self.has_daisy, self.needs_slow_commands));
    }
}
