//! The simulated people show the effects that decoders look for, where and when real ones do.

use std::f64::consts::TAU;

use attune_headsets::simulator::{CHANNELS, Event, Plan, Simulator, Wearer};
use attune_signal::filter::Filter;
use attune_signal::{Recording, Task, montage};
use attune_tasks::Intent;
use ndarray::{Array1, Axis, concatenate, s};

/// One channel's span of each trial of a class.
fn trials(recording: &Recording, band_hz: (f64, f64), channel: &str, class: &str) -> Vec<Array1<f32>> {
    let filtered =
        Filter::band_pass(2, band_hz.0, band_hz.1, recording.rate_hz).applied_to(recording.samples_uv.view());
    let row = filtered.row(montage::find(&recording.channels, channel).unwrap());
    let markers = recording.markers.iter().filter(|marker| marker.label == class);
    let span = |marker: &attune_signal::Marker| {
        let start = (marker.onset_s * recording.rate_hz).round() as usize;
        row.slice(s![start..start + (marker.duration_s * recording.rate_hz) as usize]).to_owned()
    };
    markers.map(span).collect()
}

fn mean_log_power(trials: &[Array1<f32>]) -> f32 {
    trials.iter().map(|trial| trial.dot(trial).ln()).sum::<f32>() / trials.len() as f32
}

fn average(trials: &[Array1<f32>]) -> Array1<f32> {
    trials.iter().fold(Array1::zeros(trials[0].len()), |sum, trial| sum + trial) / trials.len() as f32
}

fn amplitude_uv(samples: &Array1<f32>, frequency_hz: f64) -> f64 {
    let part = |wave: fn(f64) -> f64| -> f64 {
        samples.iter().enumerate().map(|(n, &x)| f64::from(x) * wave(TAU * frequency_hz * n as f64 / 250.0)).sum()
    };
    2.0 * part(f64::sin).hypot(part(f64::cos)) / samples.len() as f64
}

#[test]
fn the_signal_depends_on_the_seed_and_not_on_the_chunks() {
    let start = |seed| {
        let mut simulator = Simulator::new(&Wearer::typical(1), &["C3", "wire 2"], 256.0, seed);
        simulator.schedule(0.3, Event::Flash(vec![0]));
        simulator
    };
    let mut chunked = start(7);
    let parts = [chunked.next_samples(13), chunked.next_samples(0), chunked.next_samples(287)];
    let joined = concatenate(Axis(1), &parts.each_ref().map(|part| part.view())).unwrap();
    assert_eq!(joined, start(7).next_samples(300));
    assert_ne!(joined, start(8).next_samples(300));
}

#[test]
fn imagery_weakens_the_rhythm_over_its_own_area() {
    let plan = Plan::new(Task::MotorImagery).classes(&["left", "right", "feet", "rest"]).trials_per_class(40);
    let change = |recording: &Recording, channel, class| {
        let power = |class| mean_log_power(&trials(recording, (8.0, 14.0), channel, class));
        power(class) - power("rest")
    };
    let typical = plan.record(&Wearer::typical(1));
    for (class, over, elsewhere) in [("left", "C4", "C3"), ("right", "C3", "C4"), ("feet", "Cz", "C3")] {
        assert!(change(&typical, over, class) < change(&typical, elsewhere, class) - 0.15, "{class}");
    }
    assert!(change(&plan.record(&Wearer::without_signal()), "C3", "right").abs() < 0.15);
}

#[test]
fn only_an_attended_flash_brings_a_p300() {
    let plan = Plan::new(Task::P300).trials_per_class(150);
    let peak_uv = |person: Wearer| {
        let recording = plan.record(&person);
        let wave = |class| average(&trials(&recording, (0.1, 40.0), "Pz", class));
        (wave("target") - wave("nontarget"))[(person.p300_latency_s * 250.0) as usize]
    };
    assert!(peak_uv(Wearer::typical(2)) > 3.0);
    assert!(peak_uv(Wearer::without_signal()).abs() < 2.0);
}

#[test]
fn the_attended_flicker_survives_averaging_so_it_is_phase_locked() {
    let recording = Plan::new(Task::Ssvep).record(&Wearer::typical(3));
    let at_15_hz = |class| amplitude_uv(&average(&trials(&recording, (4.0, 60.0), "Oz", class)), 15.0);
    assert!(at_15_hz("15Hz") > 2.5 * at_15_hz("12Hz").max(at_15_hz("rest")));
}

#[test]
fn a_flicker_that_is_not_shown_brings_no_response() {
    let response_uv = |shown: Vec<f64>| {
        let mut simulator = Simulator::new(&Wearer::gifted(), &["Oz"], 250.0, 0);
        simulator.schedule(0.0, Event::Intend(Intent::Attend(0)));
        simulator.schedule(
            0.0,
            Event::Flicker(shown.into_iter().map(|hz| attune_tasks::Flicker::Cosine { hz, phase: 0.0 }).collect()),
        );
        amplitude_uv(&simulator.next_samples(5000).row(0).to_owned(), 15.0)
    };
    assert!(response_uv(vec![15.0]) > 3.0 * response_uv(vec![]));
}

#[test]
fn closed_eyes_strengthen_alpha_at_the_back_of_the_head() {
    let mut simulator = Simulator::new(&Wearer::typical(4), &CHANNELS, 250.0, 0);
    simulator.schedule(20.0, Event::EyesClosed(true));
    let alpha = Filter::band_pass(2, 8.0, 12.0, 250.0).applied_to(simulator.next_samples(10_000).view());
    let gain = |channel: usize| alpha.slice(s![channel, 5000..]).std(0.0) / alpha.slice(s![channel, ..5000]).std(0.0);
    assert!(gain(6) > 1.8 && gain(6) > 1.3 * gain(0), "Oz {}, Fz {}", gain(6), gain(0));
}
