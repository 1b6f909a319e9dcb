//! What each headset puts on the wire, encoded from the protocols rather than with the drivers' code.

use attune_headsets::capture::Line;
use attune_headsets::{Headset, Port, Uuid};
use attune_signal::Recording;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Muse,
    Athena,
    Cyton,
    Daisy,
    Ganglion2,
    Ganglion3,
    Unicorn,
    BrainBit,
}

use Model::*;
pub const MODELS: [Model; 8] = [Muse, Athena, Cyton, Daisy, Ganglion2, Ganglion3, Unicorn, BrainBit];
pub const BRAINBIT_SIGNAL: Port = Port::Characteristic(Uuid(0x6e400004_b534_f393_68a9_e50e24dcca9e));
pub const GANGLION_DATA: Port = Port::Characteristic(Uuid(0x2d30c082_f39f_4ce6_923f_3484ea480596));

pub fn muse_port(id: u16) -> Port {
    format!("273e{id:04x}-4c4d-454d-96be-f03bac821358").parse().unwrap()
}

/// Differs for every channel and does not repeat, so a sample in the wrong place shows.
pub fn signal_uv(channel: usize, sample: usize) -> f64 {
    let (channel, sample) = (channel as f64, sample as f64);
    150.0 * (sample * (0.05 + 0.003 * channel)).sin() + 90.0 * (sample * 0.0017).cos() - 10.0 * channel
}

fn counts(channels: std::ops::Range<usize>, sample: usize, uv_per_count: f64) -> impl Iterator<Item = i64> {
    channels.map(move |channel| (signal_uv(channel, sample) / uv_per_count).round() as i64)
}

pub fn pack(fields: impl IntoIterator<Item = i64>, width: usize, highest_first: bool) -> Vec<u8> {
    let order = |at: usize, width: usize| if highest_first { width - 1 - at } else { at };
    let bits: Vec<u8> =
        fields.into_iter().flat_map(|field| (0..width).map(move |at| (field >> order(at, width) & 1) as u8)).collect();
    bits.chunks(8).map(|byte| byte.iter().enumerate().map(|(at, bit)| bit << order(at, 8)).sum()).collect()
}

pub fn cyton_frame(counter: usize, counts: impl IntoIterator<Item = i64>) -> Vec<u8> {
    [&[0xa0, counter as u8][..], &pack(counts, 24, true), &[0, 0, 0, 0, 0, 0, 0xc0]].concat()
}

impl Model {
    pub fn headset(self) -> &'static Headset {
        let names = ["muse", "muse-athena", "cyton", "cyton-daisy", "ganglion", "ganglion", "unicorn", "brainbit"];
        Headset::named(names[self as usize]).unwrap()
    }

    /// The sample that a Ganglion's firmware 3 drops is only estimated.
    pub fn tolerance_uv(self) -> f64 {
        if self == Ganglion3 { 0.6 } else { ROUNDING_UV }
    }

    /// Each frame or notification, at the time of its last sample. Counters start close to their wrap.
    pub fn lines(self, duration_s: f64) -> Vec<Line> {
        let rate_hz = self.headset().rate_hz;
        let (mut lines, mut sample, mut step) = (Vec::new(), 0, 0);
        let mut chain = [0; 4];
        while (sample as f64) < duration_s * rate_hz {
            let (len, sent) = self.encode(step, sample, &mut chain);
            (sample, step) = (sample + len, step + 1);
            let unix_s = (sample - 1) as f64 / rate_hz;
            lines.extend(sent.into_iter().map(|(port, bytes)| Line { unix_s, port, bytes }));
        }
        lines
    }

    fn encode(self, step: usize, sample: usize, chain: &mut [i64; 4]) -> (usize, Vec<(Port, Vec<u8>)>) {
        const CYTON_UV: f64 = -0.022_351_74;
        const GANGLION_UV: f64 = 0.001_869_95;
        let sign_in_lowest_bit = |value: i64| value & !1 | i64::from(value < 0);
        match self {
            Muse => {
                let of_channel = |channel: usize| {
                    let raw =
                        (sample..sample + 12).map(|at| (signal_uv(channel, at) / 0.48828125).round() as i64 + 2048);
                    let counter = ((step + 65_450) as u16).to_be_bytes();
                    (muse_port(3 + channel as u16), [&counter[..], &pack(raw, 12, true)].concat())
                };
                (12, [3, 2, 0, 1].map(of_channel).into())
            }
            Athena => {
                let mut packet = [&[0][..], &((step + 65_480) as u16).to_le_bytes(), &[0; 6]].concat();
                for block in 0..4 {
                    let raw = (0..4).flat_map(|at| counts(0..4, sample + 4 * block + at, 1450.0 / 16383.0));
                    packet.extend([0x11, (4 * step + block) as u8, 0, 0, 0]);
                    packet.extend(pack(raw.map(|count| count + 8192), 14, false));
                }
                packet[0] = packet.len() as u8;
                (16, vec![(muse_port(0x13), packet)])
            }
            Cyton => (1, vec![(Port::Serial, cyton_frame(step, counts(0..8, sample, CYTON_UV)))]),
            Daisy => {
                let frame =
                    |counter, channels| (Port::Serial, cyton_frame(counter, counts(channels, sample, CYTON_UV)));
                (1, vec![frame(2 * step + 2, 8..16), frame(2 * step + 3, 0..8)])
            }
            Ganglion2 if step.is_multiple_of(101) => {
                chain.copy_from_slice(&counts(0..4, sample, GANGLION_UV).collect::<Vec<_>>());
                (1, vec![(GANGLION_DATA, [&[0][..], &pack(*chain, 24, true), b"ABCDEFG"].concat())])
            }
            Ganglion2 => {
                let values = (0..2).flat_map(|at| counts(0..4, sample + at, GANGLION_UV)).enumerate();
                let fields =
                    values.map(|(at, count)| sign_in_lowest_bit(std::mem::replace(&mut chain[at % 4], count) - count));
                (2, vec![(GANGLION_DATA, [&[100 + (step % 101) as u8][..], &pack(fields, 19, true)].concat())])
            }
            Ganglion3 => {
                let dropped = usize::from(step > 0 && step.is_multiple_of(100));
                let values = (0..2).flat_map(|at| counts(0..4, sample + dropped + at, GANGLION_UV));
                let fields = values.map(|count| sign_in_lowest_bit(count >> 5));
                (
                    2 + dropped,
                    vec![(GANGLION_DATA, [&[100 + (step % 100) as u8][..], &pack(fields, 19, true)].concat())],
                )
            }
            BrainBit => {
                let [first, second] = [0, 1].map(|at| counts(0..4, sample + at, 0.38147).collect::<Vec<_>>());
                let bits = |value: i64, width: i64| (0..width).rev().map(move |at| value >> at);
                let head = bits(2 * (step as i64 + 1900), 12).chain(first.iter().flat_map(|&count| bits(count, 21)));
                let steps = second.iter().zip(&first).map(|(after, before)| after - before);
                (2, vec![(BRAINBIT_SIGNAL, [pack(head, 1, true), pack(steps, 16, true)].concat())])
            }
            Unicorn => {
                let (eeg, counter) = (pack(counts(0..8, sample, 0.089_407), 24, true), (step as u32).wrapping_sub(900));
                (
                    1,
                    vec![(
                        Port::Serial,
                        [&[0xc0, 0, 12][..], &eeg, &[0; 12], &counter.to_le_bytes(), b"\r\n"].concat(),
                    )],
                )
            }
        }
    }
}

/// Serial bytes in reads of these lengths, over and over. Notifications stay whole.
pub fn split_reads(lines: Vec<Line>, lengths: &[usize]) -> Vec<Line> {
    if lines[0].port != Port::Serial {
        return lines;
    }
    let bytes: Vec<(f64, u8)> =
        lines.iter().flat_map(|line| line.bytes.iter().map(|&byte| (line.unix_s, byte))).collect();
    let (mut reads, mut rest, mut lengths) = (Vec::new(), &bytes[..], lengths.iter().cycle());
    while !rest.is_empty() {
        let (read, later) = rest.split_at(rest.len().min(*lengths.next().unwrap()));
        reads.push(Line {
            unix_s: read[read.len() - 1].0,
            port: Port::Serial,
            bytes: read.iter().map(|byte| byte.1).collect(),
        });
        rest = later;
    }
    reads
}

pub fn text_of(lines: &[Line]) -> String {
    let mut log = attune_headsets::capture::CaptureLog::default();
    lines.iter().for_each(|line| log.push(line.unix_s, line.port, &line.bytes));
    log.to_text(1_750_000_000.0)
}

pub fn decode(model: Model, lines: &[Line]) -> Recording {
    attune_headsets::replay::replay(model.headset(), &text_of(lines)).unwrap().recording
}

/// The largest error in these samples, when the recording starts at the signal's sample `first`.
pub fn error_uv(recording: &Recording, samples: std::ops::Range<usize>, first: usize) -> f64 {
    let error = |(channel, sample)| {
        (f64::from(recording.samples_uv[[channel, sample]]) - signal_uv(channel, first + sample)).abs()
    };
    samples
        .flat_map(|sample| (0..recording.channels.len()).map(move |channel| (channel, sample)))
        .map(error)
        .fold(0.0, f64::max)
}

/// Half a Muse's step; also covers what a Ganglion's sign bit costs in a cycle.
pub const ROUNDING_UV: f64 = 0.3;
