//! Responses to what the screen shows: the P300 after a flash, the steady response to a flicker, and
//! the wave after each edge of a coded one.

use std::f64::consts::TAU;

use attune_signal::code::Code;
use attune_signal::random::{Random, normal};
use attune_tasks::Flicker;

use super::Wearer;

const FLASH_RESPONSE_S: f64 = 1.0;
/// Every flash reaches the visual cortex, attended or not.
const VISUAL_UV: f64 = 1.5;
/// The share of the response that a flicker gets from the corner of the eye, among three. More tiles are smaller.
const UNATTENDED_SHARE: f64 = 0.08;
const HARMONICS: [f64; 3] = [1.0, 0.5, 0.2];
const BUILD_UP_S: f64 = 0.1;
/// The peaks after an edge of light: when from the person's latency, how wide, and how high against their steady response.
const EDGE_PEAKS: [(f64, f64, f64); 3] = [(-0.025, 0.008, -1.2), (0.0, 0.01, 2.0), (0.04, 0.016, -1.1)];
const EDGE_RESPONSE_S: f64 = 0.25;
const OFF_SHARE: f64 = 0.6;

#[derive(Clone, Debug)]
struct Flash {
    onset_s: f64,
    /// Zero unless the attended item lit up.
    p300_uv: f64,
    latency_s: f64,
}

#[derive(Clone, Debug, Default)]
struct Flickering {
    onset_s: f64,
    flickers: Vec<Flicker>,
    attention: f64,
}

#[derive(Clone, Debug)]
pub struct Evoked {
    person: Wearer,
    attended: Option<usize>,
    flashes: Vec<Flash>,
    flicker: Flickering,
}

impl Evoked {
    pub fn new(person: &Wearer) -> Self {
        Self { person: person.clone(), attended: None, flashes: Vec::new(), flicker: Flickering::default() }
    }

    pub fn attend(&mut self, item: Option<usize>) {
        self.attended = item;
    }

    pub fn flash(&mut self, onset_s: f64, items: &[usize], random: &mut Random) {
        let p300_uv = self.person.p300_uv * (1.0 + 0.25 * normal(random)).max(0.0);
        let is_target = self.attended.is_some_and(|item| items.contains(&item));
        let latency_s = self.person.p300_latency_s + 0.02 * normal(random);
        self.flashes.push(Flash { onset_s, p300_uv: if is_target { p300_uv } else { 0.0 }, latency_s });
    }

    pub fn flicker(&mut self, onset_s: f64, flickers: Vec<Flicker>, attention: f64) {
        self.flicker = Flickering { onset_s, flickers, attention };
    }

    /// The parietal and the occipital source, in microvolts.
    pub fn at(&mut self, time_s: f64) -> [f64; 2] {
        self.flashes.retain(|flash| time_s - flash.onset_s < FLASH_RESPONSE_S);
        let (mut parietal_uv, mut occipital_uv) = (0.0, self.flicker_response_uv(time_s));
        for flash in &self.flashes {
            let wave = |peak_s: f64, width_s: f64| (-0.5 * ((time_s - flash.onset_s - peak_s) / width_s).powi(2)).exp();
            parietal_uv += flash.p300_uv * wave(flash.latency_s, 0.06);
            occipital_uv += VISUAL_UV * (wave(0.1, 0.02) - wave(0.16, 0.025));
            occipital_uv -= 0.6 * flash.p300_uv * wave(0.6 * flash.latency_s, 0.03);
        }
        [parietal_uv, occipital_uv]
    }

    fn flicker_response_uv(&self, time_s: f64) -> f64 {
        let elapsed_s = (time_s - self.flicker.onset_s - self.person.ssvep_latency_s).max(0.0);
        let unattended = UNATTENDED_SHARE * (3.0 / self.flicker.flickers.len() as f64).min(1.0);
        let response = |(item, flicker): (usize, &Flicker)| {
            let share = if self.attended == Some(item) { 1.0 } else { unattended };
            let (hz, phase) = match flicker {
                Flicker::Cosine { hz, phase } => (*hz, phase),
                Flicker::Coded(code) if self.attended == Some(item) => return self.edges(code, time_s),
                // A key is too small to be seen from the corner of the eye.
                Flicker::Coded(_) => return 0.0,
            };
            let angle = TAU * hz * elapsed_s + phase;
            let harmonic = |(index, weight): (usize, &f64)| weight * ((index + 1) as f64 * angle).sin();
            share
                * (elapsed_s / BUILD_UP_S).min(1.0)
                * (12.0 / hz.max(8.0)).sqrt()
                * HARMONICS.iter().enumerate().map(harmonic).sum::<f64>()
        };
        let sum: f64 = self.flicker.flickers.iter().enumerate().map(response).sum();
        self.person.ssvep_uv * self.flicker.attention * sum
    }

    fn edges(&self, code: &Code, time_s: f64) -> f64 {
        let elapsed_s = time_s - self.flicker.onset_s;
        let after = |(edge_s, comes_on): (f64, bool)| {
            let since_s = elapsed_s - edge_s - self.person.ssvep_latency_s;
            let peak = |(at_s, width_s, height): &(f64, f64, f64)| {
                height * (-0.5 * ((since_s - at_s) / width_s).powi(2)).exp()
            };
            EDGE_PEAKS.iter().map(peak).sum::<f64>() * if comes_on { 1.0 } else { OFF_SHARE }
        };
        code.edges(elapsed_s - EDGE_RESPONSE_S, elapsed_s).map(after).sum()
    }
}
