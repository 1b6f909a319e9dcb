//! What the pictures of a user's response share.

use attune_calibrate::{Setup, Visit};
use attune_messages::session::report::Trace;
use attune_signal::Trial;
use attune_signal::score::most_likely;
use attune_signal::spectrum::{Spectrum, Welch};

/// The response takes about this long to begin.
const REACTION_S: f64 = 0.5;

/// For each class with any trial, the mean of what `measure` gives for them.
pub fn class_means(setup: &Setup, visit: &Visit, measure: impl Fn(&Trial) -> Vec<f64>) -> Vec<Trace> {
    let mean = |(index, class): (usize, &String)| {
        let all: Vec<Vec<f64>> =
            visit.labelled().filter(|(_, class)| *class == index).map(|(trial, _)| measure(trial)).collect();
        let at = |place: usize| all.iter().map(|values| values[place]).sum::<f64>() / all.len() as f64;
        Some(Trace { class: class.clone(), values: (0..all.first()?.len()).map(at).collect() })
    };
    setup.classes.iter().enumerate().filter_map(mean).collect()
}

/// The spectrum of one channel of a trial, from its reaction on.
pub fn spectrum_of(setup: &Setup, segment_s: f64) -> impl Fn(&Trial, usize) -> Option<Spectrum> {
    let reaction_s = REACTION_S.min(setup.trial_s / 4.0);
    let start = (reaction_s * setup.rate_hz()) as usize;
    let welch = Welch::new(setup.rate_hz(), segment_s.min(0.95 * (setup.trial_s - reaction_s)));
    move |trial, channel| welch.spectrum(&trial.samples_uv.row(channel).to_vec()[start..])
}

pub fn clearest(setup: &Setup, clarity: impl Fn(usize) -> f64) -> usize {
    most_likely(&(0..setup.channels.len()).map(clarity).collect::<Vec<f64>>())
}

/// For each class and channel, the power in a band in percent above its mean over the classes.
pub fn power_maps(setup: &Setup, visit: &Visit, (low_hz, high_hz): (f64, f64)) -> Vec<Trace> {
    let spectrum = spectrum_of(setup, 1.0);
    let mut classes = class_means(setup, visit, |trial| {
        let power = |spectrum: Spectrum| spectrum.amplitude_uv(low_hz, high_hz).powi(2);
        (0..setup.channels.len()).map(|channel| spectrum(trial, channel).map_or(0.0, power)).collect()
    });
    for channel in 0..setup.channels.len() {
        let mean = classes.iter().map(|trace| trace.values[channel]).sum::<f64>() / classes.len() as f64;
        for trace in &mut classes {
            trace.values[channel] = if mean > 0.0 { 100.0 * (trace.values[channel] / mean - 1.0) } else { 0.0 };
        }
    }
    classes
}
