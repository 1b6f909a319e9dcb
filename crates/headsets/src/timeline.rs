//! Turns packets with wrapping counters into one unbroken stream, in which loss is a gap of the right length.

use ndarray::Array2;

use crate::{ClockFit, Packet};

/// Longer than a link's longest burst. Packets that stay late for this long follow a loss, not a delay.
const SETTLING_S: f64 = 0.6;
/// A jump this far from what the clock expects means that the device began counting afresh.
const IMPLAUSIBLE_S: f64 = 5.0;
/// Clearly more than the error of the clock fit.
const NOTICEABLE_S: f64 = 0.1;

#[derive(Clone, Debug, PartialEq)]
pub enum Chunk {
    /// Channels x samples, in µV.
    Samples(Array2<f32>),
    /// Samples that never arrived. Where only some channels were lost, `partial` has the others, beside NaN.
    Gap { len: usize, partial: Option<Array2<f32>> },
}

impl Chunk {
    pub fn n_samples(&self) -> usize {
        match self {
            Self::Samples(samples_uv) => samples_uv.ncols(),
            Self::Gap { len, .. } => *len,
        }
    }
}

/// Packets whose place is not certain yet, since they may follow a loss that the counter cannot show.
#[derive(Clone, Debug)]
struct Held {
    /// With the index that each has if nothing more was lost.
    packets: Vec<(u64, Packet)>,
    /// The lateness when it last fell noticeably, and the time of that.
    lateness_s: f64,
    since_s: f64,
}

#[derive(Clone, Debug)]
pub struct Timeline {
    n_channels: usize,
    rate_hz: f64,
    clock: ClockFit,
    /// The counter that the next packet should have; none at the start and after a restart.
    expected: Option<u64>,
    /// The index that goes with `expected`.
    end: u64,
    last_arrival_s: f64,
    /// A packet whose counter jumped, until the next one shows whether to believe it.
    doubted: Option<Packet>,
    held: Option<Held>,
    /// Only the host's clock can say how much is missing before the held packets.
    restarted: bool,
    delivered: u64,
    run_uv: Vec<f32>,
    chunks: Vec<Chunk>,
}

impl Timeline {
    pub fn new(n_channels: usize, rate_hz: f64) -> Self {
        Self {
            n_channels: n_channels.max(1),
            rate_hz,
            clock: ClockFit::default(),
            expected: None,
            end: 0,
            last_arrival_s: 0.0,
            doubted: None,
            held: None,
            restarted: false,
            delivered: 0,
            run_uv: Vec::new(),
            chunks: Vec::new(),
        }
    }

    pub fn clock(&self) -> &ClockFit {
        &self.clock
    }

    pub fn push(&mut self, packet: Packet) {
        let is_lopsided_start = self.end == 0 && packet.samples_uv.iter().any(|value| value.is_nan());
        if self.len(&packet) == 0 || is_lopsided_start {
            return;
        }
        if let Some(doubted) = self.doubted.take() {
            let after = |position: u64| (position + self.len(&doubted)) % doubted.period;
            let is_confirmed = packet.position == after(doubted.position);
            // It was a repeat, or its counter was corrupt, if this packet carries on as though it had not been.
            let is_refuted = self.expected.is_some_and(|next| [next, after(next)].contains(&packet.position));
            if is_confirmed || (!is_refuted && self.is_on_time(&doubted)) {
                self.place(doubted);
            }
        }
        if self.expected.is_some_and(|expected| expected != packet.position) {
            self.doubted = Some(packet);
        } else {
            self.place(packet);
        }
    }

    /// Settles everything still in doubt. The counter of the next packet may be anything.
    pub fn restart(&mut self) {
        if let Some(doubted) = self.doubted.take().filter(|doubted| self.is_on_time(doubted)) {
            self.place(doubted);
        }
        while self.held.is_some() {
            self.settle();
        }
        self.expected = None;
        self.restarted = self.end > 0;
    }

    /// What has become certain since the last call.
    pub(crate) fn take_chunks(&mut self) -> Vec<Chunk> {
        self.close_run();
        std::mem::take(&mut self.chunks)
    }

    fn len(&self, packet: &Packet) -> u64 {
        (packet.samples_uv.len() / self.n_channels) as u64
    }

    fn last_sample_s(&self, index: u64, packet: &Packet) -> f64 {
        (index + self.len(packet) - 1) as f64 / self.rate_hz
    }

    fn lateness_s(&self, index: u64, packet: &Packet) -> f64 {
        self.clock.lateness_s(self.last_sample_s(index, packet), packet.arrived_s)
    }

    /// The fewest samples that can be missing before this packet.
    fn skipped(&self, packet: &Packet) -> u64 {
        let period = packet.period;
        self.expected.map_or(0, |expected| (packet.position + period - expected % period) % period)
    }

    fn is_on_time(&self, packet: &Packet) -> bool {
        self.lateness_s(self.end + self.skipped(packet), packet) > -NOTICEABLE_S
    }

    fn place(&mut self, packet: Packet) {
        let mut skipped = self.skipped(&packet);
        let wrap_s = packet.period as f64 / self.rate_hz;
        let early_s = -self.lateness_s(self.end + skipped, &packet);
        if skipped > 0 {
            let went_back_s = wrap_s - skipped as f64 / self.rate_hz;
            let went_back = went_back_s < wrap_s / 2.0 && early_s > wrap_s / 4.0;
            let paused = packet.arrived_s - self.last_arrival_s > SETTLING_S;
            if went_back && went_back_s < IMPLAUSIBLE_S && !paused {
                return;
            }
            if went_back || early_s > IMPLAUSIBLE_S {
                self.restart();
                skipped = 0;
            }
        }
        let index = self.end + skipped;
        self.end = index + self.len(&packet);
        self.expected = Some((packet.position + self.len(&packet)) % packet.period);
        self.last_arrival_s = packet.arrived_s;

        let (lateness_s, now_s) = (self.lateness_s(index, &packet), packet.arrived_s);
        let is_prompt = self.is_prompt(index, &packet);
        if is_prompt && self.held.is_none() {
            return self.deliver(index, &packet);
        }
        let held = self.held.get_or_insert(Held { packets: Vec::new(), lateness_s, since_s: now_s });
        held.packets.push((index, packet));
        if lateness_s < held.lateness_s - NOTICEABLE_S {
            (held.lateness_s, held.since_s) = (lateness_s, now_s);
        }
        if is_prompt {
            self.release();
        } else if now_s - held.since_s > SETTLING_S {
            self.settle();
        }
    }

    /// Whether it came too soon for a whole turn of the counter to be missing before it.
    fn is_prompt(&self, index: u64, packet: &Packet) -> bool {
        !self.restarted && self.lateness_s(index, packet) < 0.75 * packet.period as f64 / self.rate_hz
    }

    /// Takes the lateness that all held packets share for loss.
    fn settle(&mut self) {
        let Some(mut held) = self.held.take() else { return };
        let latenesses_s = held.packets.iter().map(|(index, packet)| self.lateness_s(*index, packet));
        let missing = latenesses_s.fold(f64::MAX, f64::min) * self.rate_hz * self.clock.rate_ratio();
        let missing = missing.clamp(0.0, Packet::ENDLESS as f64);
        let shift = if std::mem::take(&mut self.restarted) {
            self.clock.restart();
            missing.round() as u64
        } else {
            let period = held.packets[0].1.period;
            ((missing / period as f64 + 0.4) as u64).max(1) * period
        };
        held.packets.iter_mut().for_each(|(index, _)| *index += shift);
        self.end += shift;
        self.held = Some(held);
        self.release();
    }

    /// Delivers the held packets up to the last prompt one.
    fn release(&mut self) {
        let Some(mut held) = self.held.take() else { return };
        let last_prompt = held.packets.iter().rposition(|(index, packet)| self.is_prompt(*index, packet));
        for (index, packet) in held.packets.drain(..=last_prompt.unwrap_or(0)) {
            self.deliver(index, &packet);
        }
        if let Some((index, packet)) = held.packets.first() {
            (held.lateness_s, held.since_s) = (self.lateness_s(*index, packet), packet.arrived_s);
            self.held = Some(held);
        }
    }

    fn deliver(&mut self, index: u64, packet: &Packet) {
        self.clock.observe(self.last_sample_s(index, packet), packet.arrived_s);
        if index > self.delivered {
            self.close_run();
            let len = usize::try_from(index - self.delivered).unwrap_or(usize::MAX);
            self.chunks.push(Chunk::Gap { len, partial: None });
        }
        if packet.samples_uv.iter().any(|value| value.is_nan()) {
            self.close_run();
            let partial = self.by_channel(&packet.samples_uv);
            self.chunks.push(Chunk::Gap { len: partial.ncols(), partial: Some(partial) });
        } else {
            self.run_uv.extend(&packet.samples_uv);
        }
        self.delivered = index + self.len(packet);
    }

    fn close_run(&mut self) {
        if !self.run_uv.is_empty() {
            self.chunks.push(Chunk::Samples(self.by_channel(&self.run_uv)));
            self.run_uv.clear();
        }
    }

    fn by_channel(&self, by_sample: &[f32]) -> Array2<f32> {
        let shape = (self.n_channels, by_sample.len() / self.n_channels);
        Array2::from_shape_fn(shape, |(channel, sample)| by_sample[sample * self.n_channels + channel])
    }
}
