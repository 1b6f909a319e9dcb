//! The textbook response to a target and the usual background, for a user with no donor.

use attune_signal::Task;
use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::geometry::Matrix;
use ndarray::Array2;

use super::epoch::Epocher;
use super::noise::Noise;
use crate::{Setup, channels};

struct Wave {
    peak_s: f64,
    width_s: f64,
    /// In units of the background's amplitude.
    height: f64,
    sites: &'static [&'static str],
    /// Over the scalp, in radians.
    spread: f64,
}

/// The N2 over the visual cortex, and the broad P3b over the parietal midline (Polich, 2007).
const WAVES: [Wave; 2] = [
    Wave { peak_s: 0.27, width_s: 0.04, height: -0.4, sites: &["PO7", "PO8"], spread: 0.7 },
    Wave { peak_s: 0.42, width_s: 0.11, height: 0.7, sites: &["Pz"], spread: 1.5 },
];
/// A watched key's flash also draws a P2 and then an N2 at the vertex, ahead of the P3b.
const FLASH_WAVES: [Wave; 4] = [
    Wave { peak_s: 0.2, width_s: 0.035, height: 0.3, sites: &["Cz"], spread: 1.5 },
    Wave { peak_s: 0.22, width_s: 0.035, height: -0.3, sites: &["PO7", "PO8"], spread: 0.7 },
    Wave { peak_s: 0.3, width_s: 0.04, height: -0.4, sites: &["Cz"], spread: 1.5 },
    Wave { peak_s: 0.42, width_s: 0.1, height: 0.5, sites: &["Pz"], spread: 1.5 },
];
/// What a channel of unknown place is taken for.
const STAND_IN: &str = "Cz";
/// The background's correlation between two channels, and between one sample of an epoch and the next.
const SHARED_BACKGROUND: f64 = 0.5;
const BACKGROUND_DECAY: f64 = 0.75;

/// Channels x samples: the response as it looks behind the trials' causal filters.
pub fn response(setup: &Setup, epocher: &Epocher) -> Matrix {
    filtered(&WAVES, setup, epocher)
}

/// The same with the earlier, sharper waves, which help only a decoder that finds their delay.
pub(crate) fn flash_response(setup: &Setup, epocher: &Epocher) -> Matrix {
    filtered(&FLASH_WAVES, setup, epocher)
}

fn filtered(waves: &[Wave], setup: &Setup, epocher: &Epocher) -> Matrix {
    let rate_hz = setup.rate_hz();
    let sample = |(channel, at): (usize, usize)| {
        let name = setup.channels[channel].as_str();
        let place = if attune_signal::montage::position(name).is_some() { name } else { STAND_IN };
        let of_wave = |wave: &Wave| {
            let reach: f64 = wave.sites.iter().map(|site| channels::nearness(place, site, wave.spread)).sum();
            wave.height * reach * (-0.5 * ((at as f64 / rate_hz - wave.peak_s) / wave.width_s).powi(2)).exp()
        };
        waves.iter().map(of_wave).sum::<f64>() as f32
    };
    let mut cutter = TrialCutter::new(Task::P300, rate_hz, setup.channels.len());
    cutter.push(Array2::from_shape_fn((setup.channels.len(), setup.trial_len() + 1), sample).view());
    match cutter.cut(0.0, setup.trial_s) {
        Cut::Ready(trial) => epocher.decimated(|channel, at| f64::from(trial.samples_uv[(channel, at)])),
        Cut::Pending | Cut::Lost => epocher.decimated(|_, _| 0.0),
    }
}

pub fn background(epocher: &Epocher, weight: f64) -> Noise {
    let (n_channels, len) = epocher.shape();
    let spatial = Matrix::from_fn(n_channels, n_channels, |a, b| if a == b { 1.0 } else { SHARED_BACKGROUND });
    Noise::separable(&spatial, BACKGROUND_DECAY, len, weight)
}
