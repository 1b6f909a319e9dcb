//! Short windows of imagery, in the shape of a trial, so that any decoder can read them.

use attune_calibrate::Setup;
use attune_calibrate::imagery::bank::REACTION_S;
use attune_signal::Trial;
use ndarray::s;

use super::params::{FEW_CHANNELS, WINDOWS_S};

/// Of each trial.
pub const N_WINDOWS: usize = 4;

pub fn window_s(setup: &Setup) -> f64 {
    WINDOWS_S[usize::from(setup.channels.len() > FEW_CHANNELS)].min(setup.trial_s)
}

/// The part of a trial that holds imagery.
pub fn imagined_s(setup: &Setup) -> f64 {
    setup.trial_s - REACTION_S.min(setup.trial_s / 4.0)
}

pub fn as_trial(setup: &Setup, window: &Trial) -> Trial {
    window.mirrored_to(setup.trial_len())
}

/// Windows spread evenly over a trial's imagery.
pub fn within(setup: &Setup, trial: &Trial) -> [Trial; N_WINDOWS] {
    let samples = |duration_s: f64| ((duration_s * setup.rate_hz()).round() as usize).min(trial.samples_uv.ncols());
    let len = samples(window_s(setup));
    let (last, room) = (trial.samples_uv.ncols() - len, samples(imagined_s(setup)).saturating_sub(len));
    std::array::from_fn(|index| {
        let start = last - room + room * index / (N_WINDOWS - 1);
        let onset_s = trial.onset_s + start as f64 / setup.rate_hz();
        Trial { samples_uv: trial.samples_uv.slice(s![.., start..start + len]).to_owned(), onset_s }
    })
}
