//! BrainBit: two samples of four channels in each notification.

use super::{bits, names};
use crate::{Driver, Failure, Gatt, Headset, Link, Packet, Port, Report, Uuid};

pub(crate) static BRAINBIT: Headset = Headset {
    name: "brainbit",
    title: "BrainBit",
    link: Link::Bluetooth(Gatt {
        service: uuid(1),
        name_prefixes: &["BrainBit", "Brainbit"],
        write: uuid(3),
        notify: &[STATUS, SIGNAL],
        read: None,
        signature: None,
    }),
    rate_hz: 250.0,
    range_uv: 400_000.0,
    channels: &["O1", "T3", "T4", "O2"],
    free_wiring: false,
    measures_impedance: false,
    preparation: "Switch the BrainBit on, close its own app, and part your hair under the two sensors at the back.",
    new_driver: BrainBit::boxed,
};

pub(crate) const STATUS: Uuid = uuid(2);
const SIGNAL: Uuid = uuid(4);
const START: [u8; 5] = [2, 0, 0, 0, 0];
const STOP: [u8; 1] = [1];
const UV_PER_COUNT: f64 = 0.38147;
const COUNTER_BITS: usize = 11;
const VALUE_BITS: usize = 21;
/// After the counter and a bit for markers.
const FIRST_VALUE: usize = COUNTER_BITS + 1;
/// The byte at which the second sample's differences begin.
const DIFFERENCES: usize = 12;

const fn uuid(id: u128) -> Uuid {
    Uuid(0x6e400000_b534_f393_68a9_e50e24dcca9e | id << 96)
}

struct BrainBit;

impl BrainBit {
    fn boxed(ports: &[Port]) -> Result<Box<dyn Driver>, Failure> {
        if ports.contains(&Port::Characteristic(SIGNAL)) { Ok(Box::new(Self)) } else { Err(Failure::NoEeg) }
    }
}

impl Driver for BrainBit {
    fn channels(&self) -> Vec<String> {
        names(BRAINBIT.channels)
    }

    fn start(&mut self, _now_s: f64, out: &mut Vec<Report>) {
        out.push(Report::Send(START.into()));
    }

    fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8], out: &mut Vec<Report>) {
        match (port, bytes) {
            (Port::Characteristic(STATUS), &[_, _, percent, ..]) => out.push(Report::BatteryPercent(percent.into())),
            (Port::Characteristic(SIGNAL), _) if bytes.len() == 20 => {
                let value = |channel: usize| bits::field(bytes, FIRST_VALUE + channel * VALUE_BITS, VALUE_BITS);
                let first = [0, 1, 2, 3].map(|channel| bits::signed(value(channel), VALUE_BITS));
                let steps = bits::big_endian(&bytes[DIFFERENCES..], 16).map(|step| bits::signed(step, 16));
                let counts = first.into_iter().chain(steps.zip(first).map(|(step, count)| count + step));
                out.push(Report::Packet(Packet {
                    position: 2 * u64::from(bits::field(bytes, 0, COUNTER_BITS)),
                    period: 2 << COUNTER_BITS,
                    arrived_s: now_s,
                    samples_uv: counts.map(|count| (f64::from(count) * UV_PER_COUNT) as f32).collect(),
                }));
            }
            _ => {}
        }
    }

    fn tick(&mut self, _now_s: f64, _out: &mut Vec<Report>) {}

    fn stop(&mut self, out: &mut Vec<Report>) {
        out.push(Report::Send(STOP.into()));
    }
}
