//! Muse S Athena: every sensor in tagged blocks on one characteristic.

use super::muse_control::{CHANNELS, CONTROL, Control, PREPARATION, SERVICE, characteristic, command};
use super::{bits, names};
use crate::{Driver, Gatt, Headset, Link, Packet, Port, Report, Uuid};

pub static ATHENA: Headset = Headset {
    name: "muse-athena",
    title: "Muse S Athena",
    link: Link::Bluetooth(Gatt {
        service: SERVICE,
        name_prefixes: &[],
        write: CONTROL,
        notify: &[CONTROL, DATA[0], DATA[1]],
        read: None,
        signature: Some(DATA[0]),
    }),
    rate_hz: 256.0,
    range_uv: 725.0,
    channels: &CHANNELS,
    free_wiring: false,
    measures_impedance: false,
    preparation: PREPARATION,
    new_driver: |_| Ok(Box::new(Athena::default())),
};

pub(crate) const DATA: [Uuid; 2] = [characteristic(0x13), characteristic(0x14)];
/// `p21` leaves the optics off, which spares the battery and the radio.
const HANDSHAKE: [(&str, f64); 9] = [
    ("v6", 0.2),
    ("s", 0.2),
    ("h", 0.2),
    ("p21", 0.2),
    ("s", 0.2),
    ("dc001", 0.05),
    ("dc001", 0.1),
    ("L1", 0.3),
    ("s", 0.0),
];
/// No stream can be started again sooner.
const RESTART_S: f64 = 0.5;
/// A packet up to this far behind the last one is a repeat.
const MOST_REPEATED: u16 = 8;
const PACKET_HEADER: usize = 9;
const BLOCK_HEADER: usize = 5;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block<'a> {
    pub tag: u8,
    /// Separate for each tag.
    pub counter: u8,
    payload: &'a [u8],
}

/// Raw values, sample after sample.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// The head's four channels come first; the rest are auxiliary inputs.
    Eeg {
        n_channels: usize,
        raw: Vec<u32>,
    },
    Optics(Vec<u32>),
    /// Accelerometer x, y, z, then gyroscope x, y, z.
    Motion(Vec<i32>),
    Battery(u16),
    Reference,
}

impl Block<'_> {
    pub fn content(&self) -> Content {
        let fields = |width| bits::little_endian(self.payload, width);
        match self.tag {
            0x11 => Content::Eeg { n_channels: 4, raw: fields(14).collect() },
            0x12 => Content::Eeg { n_channels: 8, raw: fields(14).collect() },
            0x34..=0x36 => Content::Optics(fields(20).collect()),
            0x47 => Content::Motion(fields(16).map(|field| bits::signed(field, 16)).collect()),
            0x88 | 0x98 => Content::Battery(u16::from_le_bytes([self.payload[0], self.payload[1]])),
            _ => Content::Reference,
        }
    }
}

fn payload_len(tag: u8) -> Option<usize> {
    match tag {
        0x11 | 0x12 => Some(28),
        0x34 => Some(30),
        0x35 | 0x36 => Some(40),
        0x47 => Some(36),
        0x53 => Some(24),
        0x88 | 0x98 => Some(20),
        _ => None,
    }
}

/// The counter and blocks of each packet in a notification. An unknown tag ends its packet.
pub fn parse(mut notification: &[u8]) -> Vec<(u16, Vec<Block<'_>>)> {
    let mut packets = Vec::new();
    while let Some((packet, later)) = notification.first().and_then(|&len| notification.split_at_checked(len.into())) {
        let Some((header, mut rest)) = packet.split_first_chunk::<PACKET_HEADER>() else { break };
        let mut blocks = Vec::new();
        while let Some((&[tag, counter, ..], body)) = rest.split_first_chunk::<BLOCK_HEADER>() {
            let Some((payload, after)) = payload_len(tag).and_then(|len| body.split_at_checked(len)) else { break };
            blocks.push(Block { tag, counter, payload });
            rest = after;
        }
        packets.push((u16::from_le_bytes([header[1], header[2]]), blocks));
        notification = later;
    }
    packets
}

#[derive(Default)]
struct Athena {
    control: Control,
    /// Its counter and arrival.
    last_packet: Option<(u16, f64)>,
    stated_battery_percent: Option<f32>,
}

impl Athena {
    /// Units differ in whether a percent is 256 counts or 512, so the status reply decides.
    fn battery_percent(&self, raw: u16) -> f32 {
        let (usual, halved) = (f32::from(raw) / 256.0, f32::from(raw) / 512.0);
        let fits_halved = |stated: f32| (halved - stated).abs() < (usual - stated).abs();
        if self.stated_battery_percent.is_some_and(fits_halved) { halved } else { usual }
    }

    fn decode(&mut self, block: &Block, now_s: f64, out: &mut Vec<Report>) {
        match block.content() {
            Content::Eeg { n_channels, raw } => {
                let len = (raw.len() / n_channels) as u64;
                let on_head = raw.chunks_exact(n_channels).flat_map(|sample| &sample[..CHANNELS.len()]);
                out.push(Report::Packet(Packet {
                    position: u64::from(block.counter) * len,
                    period: 256 * len,
                    arrived_s: now_s,
                    samples_uv: on_head.map(|&raw| ((f64::from(raw) - 8192.0) * 1450.0 / 16383.0) as f32).collect(),
                }));
            }
            Content::Battery(raw) => out.push(Report::BatteryPercent(self.battery_percent(raw))),
            _ => {}
        }
    }
}

impl Driver for Athena {
    fn channels(&self) -> Vec<String> {
        names(&CHANNELS)
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        // Nothing shows that this firmware knows `k`, so asking for the status keeps the link alive.
        self.control.start(&HANDSHAKE, "s", now_s);
        self.control.tick(now_s, out);
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        match port {
            Port::Characteristic(CONTROL) => {
                let stated = self.control.receive(bytes, out).iter().find_map(|reply| reply.battery_percent());
                self.stated_battery_percent = stated.or(self.stated_battery_percent);
            }
            Port::Characteristic(source) if DATA.contains(&source) => {
                for (counter, blocks) in parse(bytes) {
                    match self.last_packet {
                        // From anywhere but just before its wrap, zero is a new start.
                        Some((..0xf000, last_s)) if counter == 0 && now_s - last_s > RESTART_S => {
                            out.push(Report::CounterRestarted)
                        }
                        Some((last, _)) if last.wrapping_sub(counter) < MOST_REPEATED => continue,
                        _ => {}
                    }
                    self.last_packet = Some((counter, now_s));
                    blocks.iter().for_each(|block| self.decode(block, now_s, out));
                }
            }
            _ => {}
        }
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.control.tick(now_s, out);
    }

    fn stop(&mut self, out: &mut Vec<Report>) {
        out.push(Report::Send(command("h")));
    }
}
