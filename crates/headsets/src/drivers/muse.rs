//! Muse 2016, Muse 2 and the Muse S before Athena: a characteristic for each channel.

use super::bits;
use super::muse_control::{CHANNELS, CONTROL, Control, PREPARATION, SERVICE, characteristic, command};
use crate::{Driver, Failure, Gatt, Headset, Link, Packet, Port, Report, Uuid};

pub static MUSE: Headset = Headset {
    name: "muse",
    title: "Muse",
    link: Link::Bluetooth(Gatt {
        service: SERVICE,
        name_prefixes: &[],
        write: CONTROL,
        notify: &[CONTROL, EEG[0], EEG[1], EEG[2], EEG[3], EXTRA, TELEMETRY],
        read: None,
        signature: None,
    }),
    rate_hz: 256.0,
    range_uv: 1000.0,
    channels: &CHANNELS,
    free_wiring: false,
    measures_impedance: false,
    preparation: PREPARATION,
    new_driver: Muse::boxed,
};

const EEG: [Uuid; 4] = [characteristic(0x03), characteristic(0x04), characteristic(0x05), characteristic(0x06)];
/// The input on the charging socket.
pub(crate) const EXTRA: Uuid = characteristic(0x07);
const GYROSCOPE: Uuid = characteristic(0x09);
const ACCELEROMETER: Uuid = characteristic(0x0a);
pub(crate) const TELEMETRY: Uuid = characteristic(0x0b);
const PPG: [Uuid; 3] = [characteristic(0x0f), characteristic(0x10), characteristic(0x11)];
const HANDSHAKE: [(&str, f64); 5] = [("h", 0.05), ("v1", 0.05), ("p21", 0.05), ("s", 0.05), ("d", 0.0)];
const HANDSHAKE_WITH_EXTRA: [(&str, f64); 5] = [("h", 0.05), ("v1", 0.05), ("p20", 0.05), ("s", 0.05), ("d", 0.0)];
const SAMPLES: usize = 12;
/// How many counters may wait for a channel that lags.
const MOST_GROUPS: usize = 16;
/// How long the other channels may come before the extra input is given up.
const EXTRA_PATIENCE_S: f64 = 2.0;

/// What a data notification holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Reading {
    EegUv(Vec<f32>),
    /// x, y, z of three samples.
    AccelerationG(Vec<f32>),
    RotationDps(Vec<f32>),
    PpgCounts(Vec<u32>),
    Telemetry {
        battery_percent: f32,
        fuel_gauge_mv: f32,
        temperature: u16,
    },
}

/// The counter and content of a notification.
pub fn parse(source: Uuid, notification: &[u8]) -> Option<(u16, Reading)> {
    let [high, low, payload @ ..] = <&[u8; 20]>::try_from(notification).ok()?;
    let word = |index: usize| u16::from_be_bytes([payload[2 * index], payload[2 * index + 1]]);
    let scaled = |unit: f32| (0..9).map(|index| f32::from(word(index).cast_signed()) * unit).collect();
    let reading = match source {
        ACCELEROMETER => Reading::AccelerationG(scaled(1.0 / 16384.0)),
        GYROSCOPE => Reading::RotationDps(scaled(0.0074768)),
        TELEMETRY => Reading::Telemetry {
            battery_percent: f32::from(word(0)) / 512.0,
            fuel_gauge_mv: f32::from(word(1)) * 2.2,
            temperature: word(3),
        },
        _ if PPG.contains(&source) => Reading::PpgCounts(bits::big_endian(payload, 24).collect()),
        _ if EEG.contains(&source) || source == EXTRA => {
            Reading::EegUv(bits::big_endian(payload, 12).map(|raw| (raw as f32 - 2048.0) * (1000.0 / 2048.0)).collect())
        }
        _ => return None,
    };
    Some((u16::from_be_bytes([*high, *low]), reading))
}

/// A driver that also reads the extra electrode, as the channel `place`.
pub(crate) fn with_extra_electrode(ports: &[Port], place: &str) -> Result<Box<dyn Driver>, Failure> {
    Muse::with_extra(ports, Some(place))
}

struct Muse {
    control: Control,
    /// The EEG characteristics that this unit has.
    present: Vec<(Uuid, String)>,
    /// Packets that still lack a channel, by counter, in order of arrival.
    groups: Vec<(u16, Packet)>,
    /// The extra input is wanted, and has sent nothing yet.
    awaits_extra: bool,
    first_heard_s: Option<f64>,
    /// Until every channel has come there is no signal, and the connection must not take it for one.
    has_been_whole: bool,
}

impl Muse {
    fn boxed(ports: &[Port]) -> Result<Box<dyn Driver>, Failure> {
        Self::with_extra(ports, None)
    }

    fn with_extra(ports: &[Port], place: Option<&str>) -> Result<Box<dyn Driver>, Failure> {
        let wanted = EEG.into_iter().zip(CHANNELS).chain(place.map(|place| (EXTRA, place)));
        let present = wanted.filter(|&(uuid, _)| ports.contains(&Port::Characteristic(uuid)));
        let present: Vec<(Uuid, String)> = present.map(|(uuid, name)| (uuid, name.to_owned())).collect();
        if present.is_empty() {
            return Err(Failure::NoEeg);
        }
        let awaits_extra = present.iter().any(|(uuid, _)| *uuid == EXTRA);
        Ok(Box::new(Self {
            control: Control::default(),
            present,
            groups: Vec::new(),
            awaits_extra,
            first_heard_s: None,
            has_been_whole: false,
        }))
    }

    fn gather(&mut self, counter: u16, channel: usize, values_uv: &[f32], now_s: f64, out: &mut Vec<Report>) {
        let n_channels = self.present.len();
        let index = self.groups.iter().position(|(known, _)| *known == counter).unwrap_or_else(|| {
            let (position, period) = (u64::from(counter) * SAMPLES as u64, (SAMPLES as u64) << 16);
            let samples_uv = vec![f32::NAN; SAMPLES * n_channels];
            self.groups.push((counter, Packet { position, period, arrived_s: now_s, samples_uv }));
            self.groups.len() - 1
        });
        let samples_uv = &mut self.groups[index].1.samples_uv;
        for (sample, &value) in samples_uv.chunks_exact_mut(n_channels).zip(values_uv) {
            sample[channel] = value;
        }
        if samples_uv.iter().all(|value| !value.is_nan()) {
            self.has_been_whole = true;
            // Each channel keeps its order, so what earlier counters still lack is lost.
            let lead = |group: &(u16, Packet)| group.0.wrapping_sub(counter).cast_signed();
            let mut done: Vec<_> = self.groups.extract_if(.., |group| lead(group) <= 0).collect();
            done.sort_by_key(lead);
            out.extend(done.into_iter().map(|(_, packet)| Report::Packet(packet)));
            // Counters far ahead were corrupt.
            self.groups.retain(|group| lead(group) <= MOST_GROUPS as i16);
        } else if self.groups.len() > MOST_GROUPS {
            let oldest = self.groups.remove(0).1;
            out.extend(self.has_been_whole.then_some(Report::Packet(oldest)));
        }
    }
}

impl Driver for Muse {
    fn channels(&self) -> Vec<String> {
        self.present.iter().map(|(_, name)| name.clone()).collect()
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.control.start(if self.awaits_extra { &HANDSHAKE_WITH_EXTRA } else { &HANDSHAKE }, "k", now_s);
        self.control.tick(now_s, out);
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        let Port::Characteristic(source) = port else { return };
        if source == CONTROL {
            self.control.receive(bytes, out);
        }
        match (parse(source, bytes), self.present.iter().position(|(uuid, _)| *uuid == source)) {
            (Some((counter, Reading::EegUv(values))), Some(channel)) => {
                self.awaits_extra &= source != EXTRA;
                self.gather(counter, channel, &values, now_s, out);
                if self.awaits_extra && now_s - *self.first_heard_s.get_or_insert(now_s) > EXTRA_PATIENCE_S {
                    out.push(Report::ExtraElectrodeSilent);
                }
            }
            (Some((_, Reading::Telemetry { battery_percent, .. })), _) => {
                out.push(Report::BatteryPercent(battery_percent));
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
