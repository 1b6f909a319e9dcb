//! Eyes open, then closed: the alpha rhythm that appears shows a newcomer that the signal is their brain.

use attune_signal::montage;
use attune_signal::order::median;
use attune_signal::score::effect_size;
use attune_signal::spectrum::{Spectrum, Welch};
use attune_store::results::{AlphaFigures, Spectra};

use crate::{Chunk, Recorder};

/// Eyes are open for this long, then closed for as long.
pub const PHASE_S: f64 = 10.0;
pub const ALPHA_HZ: (f64, f64) = (8.0, 13.0);
const SHOWN_HZ: (f64, f64) = (3.0, 25.0);
/// Left out at the start of each phase, while the person reacts.
const REACTION_S: f64 = 1.0;
const FEWEST_SECONDS: usize = 5;
/// Of a second's amplitude beside alpha, against the usual one.
const LOUDEST: f64 = 2.0;
/// Alpha counts as found when its power grows this much, and in this share of all open-closed pairs of seconds.
const CLEAR_RATIO: f64 = 1.5;
const CLEAR_SHARE: f64 = 0.85;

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
    pub fn result(&mut self, usable: impl Fn(usize) -> bool) -> Option<(AlphaFigures, Spectra)> {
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
        let seconds = |step_s: f64| {
            [0.0, PHASE_S].map(|phase_s| {
                let starts = (0..=((PHASE_S - REACTION_S - 1.0) / step_s) as usize)
                    .map(|step| phase_s + REACTION_S + step as f64 * step_s);
                starts.filter_map(|start_s| second_at((start_s * self.rate_hz) as usize)).collect::<Vec<_>>()
            })
        };
        let [open, closed] = seconds(1.0);
        if open.len().min(closed.len()) < FEWEST_SECONDS {
            return None;
        }
        let power = |spectrum: &Spectrum| spectrum.amplitude_uv(ALPHA_HZ.0, ALPHA_HZ.1).powi(2);
        let rises: usize = open.iter().map(|one| closed.iter().filter(|other| power(other) > power(one)).count()).sum();
        let share = rises as f64 / (open.len() * closed.len()) as f64;
        let [before, after] =
            [&open, &closed].map(|seconds| Vec::from_iter(seconds.iter().map(|one| power(one).max(1e-9).ln())));
        let [open, closed] = seconds(0.5).map(|overlapping| calm_mean(&overlapping));
        let (open, closed) = (open?, closed?);
        let (open_uv2, closed_uv2, effect) = (power(&open), power(&closed), effect_size(&after, &before)?);
        let is_clear = closed_uv2 >= CLEAR_RATIO * open_uv2 && share >= CLEAR_SHARE;
        let channels = rear.iter().map(|&channel| recording.channels[channel].clone()).collect();
        let both = open.band(SHOWN_HZ.0, SHOWN_HZ.1).zip(closed.band(SHOWN_HZ.0, SHOWN_HZ.1));
        let points = both.map(|((hz, open), (_, closed))| [hz, open, closed].map(|value| value as f32)).collect();
        Some((
            AlphaFigures { open_uv2, closed_uv2, peak_hz: peak_hz(&closed)?, effect, is_clear },
            Spectra { channels, points },
        ))
    }
}

/// Welch's mean, without the seconds of a blink or a clench. Those show beside alpha, so its own bursts all count.
fn calm_mean(seconds: &[Spectrum]) -> Option<Spectrum> {
    let beside = |one: &Spectrum| {
        one.amplitude_uv(SHOWN_HZ.0, ALPHA_HZ.0 - 2.0).hypot(one.amplitude_uv(ALPHA_HZ.1 + 2.0, SHOWN_HZ.1))
    };
    let usual = median(seconds.iter().map(beside))?;
    Spectrum::mean(&Vec::from_iter(seconds.iter().filter(|one| beside(one) <= LOUDEST * usual)))
}

/// Between the bins, by a parabola through the logarithms of the highest and its neighbours.
fn peak_hz(spectrum: &Spectrum) -> Option<f64> {
    let bins: Vec<(f64, f64)> = spectrum.band(ALPHA_HZ.0 - 1.1, ALPHA_HZ.1 + 1.1).collect();
    let around = bins.windows(3).max_by(|a, b| a[1].1.total_cmp(&b[1].1))?;
    let [below, top, above] = [0, 1, 2].map(|at| around[at].1.max(1e-12).ln());
    let shift = if top > below.max(above) { 0.5 * (below - above) / (below - 2.0 * top + above) } else { 0.0 };
    Some(around[1].0 + shift * (around[1].0 - around[0].0))
}
