//! What the user's response looks like.

use attune_calibrate::{Setup, Visit};
use attune_messages::live::report::{Picture, Trace};
use attune_signal::score::most_likely;
use attune_signal::spectrum::{Spectrum, Welch};
use attune_signal::{Task, Trial};

const RHYTHM_HZ: (f64, f64) = (8.0, 30.0);
const P300_S: std::ops::Range<f64> = 0.25..0.5;
const SHOWN_HZ: (f64, f64) = (5.0, 35.0);
/// The response takes about this long to begin.
const REACTION_S: f64 = 0.5;

pub fn of(setup: &Setup, visit: &Visit) -> Picture {
    match setup.task {
        Task::MotorImagery => desynchronisation(setup, visit),
        Task::P300 => erp(setup, visit),
        Task::Ssvep => spectrum(setup, visit),
    }
}

/// For each class with any trial, the mean of what `measure` gives for them.
fn class_means(setup: &Setup, visit: &Visit, measure: impl Fn(&Trial) -> Vec<f64>) -> Vec<Trace> {
    let mean = |(index, class): (usize, &String)| {
        let all: Vec<Vec<f64>> =
            visit.labelled().filter(|(_, class)| *class == index).map(|(trial, _)| measure(trial)).collect();
        let at = |place: usize| all.iter().map(|values| values[place]).sum::<f64>() / all.len() as f64;
        Some(Trace { class: class.clone(), values: (0..all.first()?.len()).map(at).collect() })
    };
    setup.classes.iter().enumerate().filter_map(mean).collect()
}

/// The spectrum of one channel of a trial, from its reaction on.
fn spectrum_of(setup: &Setup, segment_s: f64) -> impl Fn(&Trial, usize) -> Option<Spectrum> {
    let reaction_s = REACTION_S.min(setup.trial_s / 4.0);
    let start = (reaction_s * setup.rate_hz()) as usize;
    let welch = Welch::new(setup.rate_hz(), segment_s.min(0.95 * (setup.trial_s - reaction_s)));
    move |trial, channel| welch.spectrum(&trial.samples_uv.row(channel).to_vec()[start..])
}

fn desynchronisation(setup: &Setup, visit: &Visit) -> Picture {
    let spectrum = spectrum_of(setup, 1.0);
    let mut classes = class_means(setup, visit, |trial| {
        let power = |spectrum: Spectrum| spectrum.amplitude_uv(RHYTHM_HZ.0, RHYTHM_HZ.1).powi(2);
        (0..setup.channels.len()).map(|channel| spectrum(trial, channel).map_or(0.0, power)).collect()
    });
    for channel in 0..setup.channels.len() {
        let mean = classes.iter().map(|trace| trace.values[channel]).sum::<f64>() / classes.len() as f64;
        for trace in &mut classes {
            trace.values[channel] = if mean > 0.0 { 100.0 * (trace.values[channel] / mean - 1.0) } else { 0.0 };
        }
    }
    Picture::Desynchronisation { channels: setup.channels.clone(), classes }
}

fn erp(setup: &Setup, visit: &Visit) -> Picture {
    let times_s: Vec<f64> = (0..setup.trial_len()).map(|sample| sample as f64 / setup.rate_hz()).collect();
    let wave = |trial: &Trial, channel: usize| trial.samples_uv.row(channel).iter().map(|&uv| f64::from(uv)).collect();
    let waves = |channel: usize| class_means(setup, visit, |trial| wave(trial, channel));
    // Against the channel's own noise, or the one with the most blinks would win.
    let clarity = |channel: usize| {
        let [first, second] = &waves(channel)[..] else { return 0.0 };
        let during = (0..times_s.len()).filter(|&at| P300_S.contains(&times_s[at]));
        let noise: f32 = visit.trials.iter().map(|trial| trial.amplitudes_uv()[channel]).sum();
        during.map(|at| (first.values[at] - second.values[at]).abs()).sum::<f64>() / f64::from(noise).max(1e-9)
    };
    let channel = clearest(setup, clarity);
    Picture::Erp { channel: setup.channels[channel].clone(), classes: waves(channel), times_s }
}

fn spectrum(setup: &Setup, visit: &Visit) -> Picture {
    let spectrum = spectrum_of(setup, 2.0);
    let bins = |trial: &Trial, channel: usize| -> Vec<(f64, f64)> {
        spectrum(trial, channel).map(|spectrum| spectrum.band(SHOWN_HZ.0, SHOWN_HZ.1).collect()).unwrap_or_default()
    };
    let frequencies_hz: Vec<f64> =
        visit.trials.iter().take(1).flat_map(|trial| bins(trial, 0)).map(|bin| bin.0).collect();
    let spectra = |channel: usize| {
        class_means(setup, visit, |trial| bins(trial, channel).iter().map(|bin| bin.1.sqrt()).collect())
    };
    // How far each class stands above the others at its own frequency.
    let clarity = |channel: usize| {
        let traces = spectra(channel);
        let prominence = |trace: &Trace| {
            let own_hz = attune_calibrate::frequency_hz(&trace.class)?;
            let bin = most_likely(&frequencies_hz.iter().map(|hz| -(hz - own_hz).abs()).collect::<Vec<f64>>());
            Some(trace.values.get(bin)? / traces.iter().map(|other| other.values[bin]).sum::<f64>().max(1e-9))
        };
        traces.iter().filter_map(prominence).sum()
    };
    let channel = clearest(setup, clarity);
    Picture::Spectrum { channel: setup.channels[channel].clone(), classes: spectra(channel), frequencies_hz }
}

fn clearest(setup: &Setup, clarity: impl Fn(usize) -> f64) -> usize {
    most_likely(&(0..setup.channels.len()).map(clarity).collect::<Vec<f64>>())
}
