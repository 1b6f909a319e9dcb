//! OpenBCI Ganglion. Firmware 2 sends differences and firmware 3 values, under the same packet IDs.

use super::ganglion_values::Absolute;
use super::script::Script;
use super::{bits, names};
use crate::{Driver, Failure, Gatt, Headset, Link, Packet, Port, Report, Uuid};

pub static GANGLION: Headset = Headset {
    name: "ganglion",
    title: "OpenBCI Ganglion",
    link: Link::Bluetooth(Gatt {
        service: Uuid::short(0xfe84),
        name_prefixes: &["Ganglion", "Simblee"],
        write: Uuid(0x2d30c083_f39f_4ce6_923f_3484ea480596),
        notify: &[DATA],
        read: Some((Uuid::short(0x180a), REVISION)),
        signature: None,
    }),
    rate_hz: 200.0,
    range_uv: 15_686.0,
    channels: &["Ch1", "Ch2", "Ch3", "Ch4"],
    free_wiring: true,
    measures_impedance: true,
    preparation: "Switch the Ganglion on, so that its blue light blinks, and close the OpenBCI GUI. It needs no dongle.",
    new_driver: Ganglion::boxed,
};

pub(crate) const PINS: &str =
    "Set all four switches down. The electrodes go on +1 to +4, one ear clip on REF and the other on D_G.";
const DATA: Uuid = Uuid(0x2d30c082_f39f_4ce6_923f_3484ea480596);
const REVISION: Uuid = Uuid::short(0x2a28);
const UV_PER_COUNT: f64 = 1.2e6 / (8_388_607.0 * 1.5 * 51.0);
/// Within this many packets a cycle ends, which shows the firmware and brings a raw sample.
const MOST_WAITING: usize = 210;
/// After losing more packets than this, the signal may have wandered far from the chain of differences.
const MOST_BRIDGED: u8 = 5;
const IMPEDANCE_S: f64 = 12.0;
const LONGEST_TEXT: usize = 2048;

pub(super) type Notification = [u8; 20];

/// The eight fields of a firmware 2 payload, in which the lowest bit is the sign.
pub fn differences(payload: &[u8], width: usize) -> Vec<i32> {
    bits::big_endian(payload, width)
        .take(8)
        .map(|field| field.cast_signed() - ((field & 1) << width).cast_signed())
        .collect()
}

pub(super) fn packet(position: u64, period: u64, arrived_s: f64, counts: impl IntoIterator<Item = i64>) -> Report {
    let samples_uv = counts.into_iter().map(|count| (count as f64 * UV_PER_COUNT) as f32).collect();
    Report::Packet(Packet { position, period, arrived_s, samples_uv })
}

/// Firmware 2: a raw sample, then a hundred packets of two differences.
#[derive(Default)]
struct Chain {
    counts: [i64; 4],
    last_slot: Option<u8>,
    is_anchored: bool,
    /// Position, arrival and counts of samples whose offset the next raw sample will show.
    adrift: Vec<(u64, f64, Vec<i64>)>,
}

impl Chain {
    fn decode(&mut self, [id, payload @ ..]: &Notification, arrived_s: f64, out: &mut Vec<Report>) {
        let (slot, width) = match *id {
            0..=100 => (*id, 18),
            101..=200 => (id - 100, 19),
            _ => return,
        };
        match self.last_slot.replace(slot) {
            Some(last) if last == slot => return,
            Some(last) if (slot + 100 - last) % 101 > MOST_BRIDGED => self.is_anchored = false,
            _ => {}
        }
        if slot == 0 {
            let raw: Vec<i64> = bits::counts_24(&payload[..12]).map(i64::from).collect();
            self.flush(std::array::from_fn(|channel| raw[channel] - self.counts[channel]), out);
            self.counts.copy_from_slice(&raw);
            self.is_anchored = true;
            return out.push(packet(0, 201, arrived_s, raw));
        }
        let counts = differences(payload, width).into_iter().enumerate().map(|(field, difference)| {
            self.counts[field % 4] -= i64::from(difference);
            self.counts[field % 4]
        });
        self.adrift.push((2 * u64::from(slot) - 1, arrived_s, counts.collect()));
        if self.is_anchored || self.adrift.len() > MOST_WAITING {
            self.flush([0; 4], out);
        }
    }

    fn flush(&mut self, offsets: [i64; 4], out: &mut Vec<Report>) {
        for (position, arrived_s, counts) in self.adrift.drain(..) {
            let moved = counts.into_iter().zip(offsets.into_iter().cycle()).map(|(count, offset)| count + offset);
            out.push(packet(position, 201, arrived_s, moved));
        }
    }
}

enum Firmware {
    /// With the packets that wait for the answer.
    Unknown(Vec<(Notification, f64)>),
    Two(Chain),
    Three(Absolute),
}

struct Ganglion {
    firmware: Firmware,
    has_revision: bool,
    script: Script,
    text: String,
    /// While measuring: the deadline, and which channels have answered, the reference last.
    impedance: Option<(f64, [bool; 5])>,
}

impl Ganglion {
    fn boxed(ports: &[Port]) -> Result<Box<dyn Driver>, Failure> {
        if !ports.contains(&Port::Characteristic(DATA)) {
            return Err(Failure::NoEeg);
        }
        Ok(Box::new(Self {
            firmware: Firmware::Unknown(Vec::new()),
            has_revision: ports.contains(&Port::Characteristic(REVISION)),
            script: Script::default(),
            text: String::new(),
            impedance: None,
        }))
    }

    /// Begins a stream of this firmware, with any packets that waited for it.
    fn begin(&mut self, is_three: bool, out: &mut Vec<Report>) {
        let fresh = if is_three { Firmware::Three(Absolute::default()) } else { Firmware::Two(Chain::default()) };
        match std::mem::replace(&mut self.firmware, fresh) {
            Firmware::Unknown(waiting) => {
                waiting.iter().for_each(|(data, arrived_s)| self.decode(data, *arrived_s, out))
            }
            _ => out.push(Report::CounterRestarted),
        }
    }

    fn read_version(&mut self, text: &str, out: &mut Vec<Report>) {
        let from_digit = text.trim_start_matches(|c: char| !c.is_ascii_digit());
        if let Some(version) =
            from_digit.split(|c: char| !c.is_ascii_digit() && c != '.').next().filter(|v| !v.is_empty())
        {
            self.begin(version.starts_with('3'), out);
            out.push(Report::Firmware(version.to_owned()));
        }
    }

    fn decode(&mut self, data: &Notification, arrived_s: f64, out: &mut Vec<Report>) {
        match &mut self.firmware {
            Firmware::Two(chain) => chain.decode(data, arrived_s, out),
            Firmware::Three(absolute) => absolute.decode(data, arrived_s, out),
            Firmware::Unknown(waiting) => {
                // The way in which a cycle ends gives the firmware away.
                let is_three = match (waiting.last().map(|(last, _)| last[0]), data[0]) {
                    (_, 0) if data.ends_with(b"ABCDEFG") => Some(false),
                    (Some(199), 200) | (Some(0), 101) | (Some(100), 0) => Some(false),
                    (Some(198 | 199), 100) | (Some(99), 0) | (None, 255) => Some(true),
                    _ => (waiting.len() >= MOST_WAITING).then_some(true),
                };
                waiting.push((*data, arrived_s));
                if let Some(is_three) = is_three {
                    self.begin(is_three, out);
                }
            }
        }
    }

    fn read_impedance(&mut self, channel: usize, digits: &[u8], out: &mut Vec<Report>) {
        let text = String::from_utf8_lossy(digits);
        // The firmware counts half kilo-ohms, whatever its documentation says, and sends no digit for zero.
        let count = text.split_once('Z').and_then(|(digits, _)| format!("0{digits}").parse::<u32>().ok());
        if let (Some(count), Some((_, answered))) = (count, &mut self.impedance) {
            answered[channel] = true;
            let ohms = count as f32 * 500.0;
            out.push(if channel < 4 {
                Report::Impedance { channel, ohms }
            } else {
                Report::ReferenceImpedance { ohms }
            });
        }
    }
}

impl Driver for Ganglion {
    fn channels(&self) -> Vec<String> {
        names(GANGLION.channels)
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        if !self.has_revision {
            self.script.then(b"v", 1.0);
        }
        self.script.then(b"b", 0.0).tick(now_s, out);
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        match (port, bytes) {
            (Port::Characteristic(REVISION), _) => self.read_version(&String::from_utf8_lossy(bytes), out),
            (Port::Characteristic(DATA), [id @ 201..=205, digits @ ..]) => {
                self.read_impedance(usize::from(id - 201), digits, out);
            }
            (Port::Characteristic(DATA), [id @ (206 | 207), part @ ..]) => {
                self.text.push_str(&String::from_utf8_lossy(part));
                if *id == 207 || self.text.len() > LONGEST_TEXT {
                    let text = std::mem::take(&mut self.text);
                    self.read_version(text.split_once("Ganglion v").map_or("", |(_, version)| version), out);
                }
            }
            (Port::Characteristic(DATA), _) => {
                if let (Ok(data), None) = (bytes.try_into(), self.impedance) {
                    self.decode(data, now_s, out);
                }
            }
            _ => {}
        }
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        if self.impedance.take_if(|(deadline_s, answered)| now_s > *deadline_s || *answered == [true; 5]).is_some() {
            self.script.then(b"Z", 0.2).then(b"b", 0.0);
            self.begin(matches!(self.firmware, Firmware::Three(_)), out);
            out.push(Report::ImpedanceDone);
        }
        self.script.tick(now_s, out);
    }

    fn stop(&mut self, out: &mut Vec<Report>) {
        if matches!(self.firmware, Firmware::Unknown(_)) {
            self.begin(true, out);
        }
        match &mut self.firmware {
            Firmware::Unknown(_) => {}
            Firmware::Two(chain) => chain.flush([0; 4], out),
            Firmware::Three(absolute) => absolute.flush(out),
        }
        out.push(Report::Send(if self.impedance.is_some() { b"Z" } else { b"s" }.into()));
    }

    fn measure_impedance(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.impedance = Some((now_s + IMPEDANCE_S, [false; 5]));
        self.script.then(b"s", 0.2).then(b"z", 0.0).tick(now_s, out);
    }
}
