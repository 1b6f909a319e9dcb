//! A Ganglion's firmware 3: a hundred packets of two samples, each standing alone. After them it drops one conversion.

use super::bits;
use super::ganglion::{Notification, packet};
use crate::Report;

const SLOTS: u8 = 100;
const CYCLE: u64 = 201;
const DROPPED: u64 = 200;
/// For the dropped sample's neighbours on each side, the nearest first. Unlike a straight line, they carry mains hum
/// across, which would otherwise become a click each second.
const WEIGHTS: [f64; 4] = [0.902, -0.658, 0.368, -0.136];

type Sample = [i64; 4];

#[derive(Default)]
pub(crate) struct Absolute {
    last_slot: Option<u8>,
    /// Firmware 3.0.2 numbers the packets of its first cycle one too low.
    is_first_cycle: bool,
    /// The newest samples with none lost between them, oldest first.
    recent: Vec<Sample>,
    /// A cycle's first packet and its arrival, until the next brings the other neighbours.
    held: Option<(Vec<Sample>, f64)>,
}

impl Absolute {
    pub fn decode(&mut self, [id, payload @ ..]: &Notification, arrived_s: f64, out: &mut Vec<Report>) {
        if self.last_slot.is_none() && matches!(id, 99 | 255) {
            self.is_first_cycle = true;
            return;
        }
        if *id >= 2 * SLOTS {
            return;
        }
        let (mut slot, width) = (id % SLOTS, if *id < SLOTS { 18 } else { 19 });
        if self.is_first_cycle && slot == SLOTS - 1 {
            // The numbers were right after all.
            out.push(Report::CounterRestarted);
        }
        self.is_first_cycle &= slot < SLOTS - 1 && self.last_slot.is_none_or(|last| slot + 1 >= last);
        slot += u8::from(self.is_first_cycle);
        let follows = self.last_slot.replace(slot) == Some((slot + SLOTS - 1) % SLOTS);

        let fields = bits::big_endian(payload, width).take(8);
        let counts: Vec<i64> = fields.map(|field| i64::from(bits::signed(field, width)) << (24 - width)).collect();
        let samples: &[Sample] = counts.as_chunks().0;
        self.held.iter_mut().filter(|_| follows).for_each(|(after, _)| after.extend(samples));
        self.flush(out);
        if follows && slot == 0 {
            self.held = Some((samples.to_vec(), arrived_s));
            return;
        }
        self.recent.drain(..self.recent.len().saturating_sub(if follows { 2 } else { 0 }));
        self.recent.extend(samples);
        out.push(packet(2 * u64::from(slot), CYCLE, arrived_s, counts));
    }

    /// Gives up the held packet, with the dropped sample before it.
    pub fn flush(&mut self, out: &mut Vec<Report>) {
        let Some((after, arrived_s)) = self.held.take() else { return };
        let has_all = after.len().min(self.recent.len()) >= WEIGHTS.len();
        let weights: &[f64] = if has_all { &WEIGHTS } else { &[0.5] };
        let dropped: Sample = std::array::from_fn(|channel| {
            let pairs = self.recent.iter().rev().zip(&after).map(|(one, other)| (one[channel] + other[channel]) as f64);
            // The weights do not sum to a half, so they see the signal without its offset.
            let level = pairs.clone().take(weights.len()).sum::<f64>() / weights.len() as f64;
            (level / 2.0 + pairs.zip(weights).map(|(pair, weight)| (pair - level) * weight).sum::<f64>()).round() as i64
        });
        out.push(packet(DROPPED, CYCLE, arrived_s, [dropped, after[0], after[1]].concat()));
    }
}
