//! Eyes open, then closed: the alpha rhythm that appears shows a newcomer that the signal is their brain.

use attune_signal::montage;
use attune_signal::spectrum::{Spectrum, Welch};

use crate::{Chunk, Recorder};

/// Eyes are open for this long, then closed for as long.
pub const PHASE_S: f64 = 10.0;
pub const ALPHA_HZ: (f64, f64) = (8.0, 13.0);
/// Left out at the start of each phase, while the person reacts.
const REACTION_S: f64 = 1.0;
const FEWEST_SECONDS: usize = 5;
/// Alpha counts as found when its power grows this much, and in this share of all open-closed pairs of seconds.
const CLEAR_RATIO: f64 = 1.5;
const CLEAR_SHARE: f64 = 0.85;

#[derive(Clone, Debug, PartialEq)]
pub struct AlphaResult {
    /// The channels that were compared.
    pub channels: Vec<String>,
    pub open: Spectrum,
    pub closed: Spectrum,
    /// Alpha power with eyes closed over that with eyes open.
    pub ratio: f64,
    pub peak_hz: f64,
    pub is_clear: bool,
}

pub struct AlphaTest {
    rate_hz: f64,
    recorder: Recorder,
}

impl AlphaTest {
    pub fn new(rate_hz: f64, channels: Vec<String>) -> Self {
        Self { rate_hz, recorder: Recorder::new(rate_hz, channels) }
    }

    pub fn push(&mut self, chunk: &Chunk) {
        self.recorder.push(chunk);
    }

    pub fn elapsed_s(&self) -> f64 {
        self.recorder.n_samples() as f64 / self.rate_hz
    }

    /// Compares the rearmost of the `usable` channels. None if too little of their signal arrived.
    pub fn result(&mut self, usable: impl Fn(usize) -> bool) -> Option<AlphaResult> {
        let mut recording = self.recorder.take();
        let longest_bridged = attune_signal::cutter::LONGEST_BRIDGED_GAP_S * self.rate_hz;
        for gap in recording.gaps.iter().filter(|gap| gap.len() as f64 > longest_bridged) {
            recording.samples_uv.slice_mut(ndarray::s![.., gap.clone()]).fill(f32::NAN);
        }
        let forward = |channel: usize| montage::position(&recording.channels[channel]).map_or(0.0, |at| at.on_map().1);
        let mut rear: Vec<usize> = (0..recording.channels.len()).filter(|&channel| usable(channel)).collect();
        let rearmost = rear.iter().map(|&channel| forward(channel)).fold(f64::MAX, f64::min);
        rear.retain(|&channel| forward(channel) < rearmost + 0.25);

        let welch = Welch::new(self.rate_hz, 1.0);
        let second_at = |start: usize| {
            let of_channel = |&channel: &usize| {
                welch.spectrum(recording.samples_uv.row(channel).as_slice()?.get(start..start + welch.segment_len())?)
            };
            Spectrum::median(&rear.iter().filter_map(of_channel).collect::<Vec<_>>())
        };
        let [open, closed] = [0.0, PHASE_S].map(|phase_s| {
            let starts = (0..(PHASE_S - REACTION_S) as usize).map(|second| phase_s + REACTION_S + second as f64);
            starts.filter_map(|start_s| second_at((start_s * self.rate_hz) as usize)).collect::<Vec<_>>()
        });
        if open.len().min(closed.len()) < FEWEST_SECONDS {
            return None;
        }
        let power = |spectrum: &Spectrum| spectrum.amplitude_uv(ALPHA_HZ.0, ALPHA_HZ.1).powi(2);
        let rises: usize = open.iter().map(|one| closed.iter().filter(|other| power(other) > power(one)).count()).sum();
        let share = rises as f64 / (open.len() * closed.len()) as f64;
        let (open, closed) = (Spectrum::median(&open)?, Spectrum::median(&closed)?);
        let ratio = power(&closed) / power(&open).max(1e-9);
        let (peak_hz, _) = closed.band(ALPHA_HZ.0, ALPHA_HZ.1).max_by(|a, b| a.1.total_cmp(&b.1))?;
        let channels = rear.iter().map(|&channel| recording.channels[channel].clone()).collect();
        Some(AlphaResult {
            channels,
            open,
            closed,
            ratio,
            peak_hz,
            is_clear: ratio >= CLEAR_RATIO && share >= CLEAR_SHARE,
        })
    }
}
