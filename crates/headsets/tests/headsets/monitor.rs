//! The signal check: spectra, channel states and the alpha demonstration.

use std::f64::consts::TAU;

use attune_headsets::Chunk;
use attune_headsets::alpha::{AlphaTest, PHASE_S};
use attune_headsets::monitor::{Assessment, Monitor};
use attune_headsets::simulator::{CHANNELS, Event, RATE_HZ, Simulator, Wearer};
use attune_signal::quality::ChannelState::{self, *};
use attune_signal::random::{normal, seeded};
use attune_signal::spectrum::Welch;
use ndarray::Array2;

#[test]
fn a_spectrum_has_the_power_of_its_signal_whatever_the_offset_and_drift() {
    for rate_hz in [125.0, 200.0, 256.0] {
        let wave = |time_s: f64| 40_000.0 + 900.0 * time_s + 20.0 * (TAU * 17.3 * time_s).sin();
        let samples: Vec<f32> = (0..1000).map(|at| wave(f64::from(at) / rate_hz) as f32).collect();
        let spectrum = Welch::new(rate_hz, 1.0).spectrum(&samples).unwrap();
        assert!((spectrum.amplitude_uv(15.0, 20.0) - 20.0 / 2f64.sqrt()).abs() < 0.05);
        assert!(spectrum.amplitude_uv(0.0, 10.0) < 0.3);
    }
    assert_eq!(Welch::new(250.0, 1.0).spectrum(&[f32::NAN; 500]), None);
}

/// Channel 0 is healthy, and each of the others has one fault.
fn faulty(rate_hz: f64, mains_hz: f64, range_uv: Option<f32>) -> Assessment {
    let mut random = seeded(1);
    let samples = Array2::from_shape_fn((6, 3 * rate_hz as usize), |(channel, at)| {
        let sine = |hz: f64| (TAU * hz * at as f64 / rate_hz).sin();
        let healthy = 300.0 + 15.0 * sine(10.0) + 4.0 * normal(&mut random) + 6.0 * sine(mains_hz);
        let railed = (healthy + 3000.0 * sine(2.1)).clamp(-1000.0, 1000.0);
        let muscle = healthy + 60.0 * normal(&mut random);
        [healthy, 12.0, railed, healthy + 90.0 * sine(mains_hz), muscle, healthy + 400.0 * sine(2.3)][channel] as f32
    });
    let mut monitor = Monitor::new(6, rate_hz, range_uv, 0);
    monitor.push(&Chunk::Samples(samples));
    monitor.assess()
}

#[test]
fn each_fault_is_recognised() {
    for (rate_hz, hz, range_uv) in [(256.0, 50, Some(1000.0)), (125.0, 60, None), (200.0, 60, Some(1000.0))] {
        let assessment = faulty(rate_hz, hz.into(), range_uv);
        assert_eq!(assessment.states, [Good, Flat, Railed, Mains { hz }, Muscle, Unsteady].map(Some));
        assert_eq!(assessment.mains_hz, Some(hz));
    }
    assert_eq!(faulty(250.0, 21.0, None).mains_hz, None);
}

#[test]
fn advice_is_in_plain_words() {
    let title = |state: ChannelState, channels: &[&str]| state.advice(channels).map(|(title, _)| title);
    assert_eq!(title(Railed, &["TP9"]).unwrap(), "Left ear sensor (TP9) is loose");
    assert_eq!(title(Muscle, &["AF8"]).unwrap(), "Right forehead sensor (AF8) picks up tense muscles");
    assert_eq!(title(Flat, &["Ch1"]).unwrap(), "Sensor Ch1 gives no signal");
    assert_eq!(title(Mains { hz: 60 }, &["C3", "Oz"]).unwrap(), "2 sensors (C3, Oz) pick up 60 Hz hum from the mains");
    assert_eq!(title(Good, &["Cz"]), None);
}

#[test]
fn traces_keep_their_place_across_a_gap() {
    let mut monitor = Monitor::new(1, 250.0, None, 1000);
    monitor.push(&Chunk::Samples(Array2::from_elem((1, 10), 30_000.0)));
    monitor.push(&Chunk::Gap { len: 100, partial: None });
    monitor.push(&Chunk::Samples(Array2::from_elem((1, 10), -20_000.0)));
    assert_eq!((monitor.trace_uv(0, 999), monitor.trace_uv(0, 1120)), (None, None));
    assert!(monitor.trace_uv(0, 1010).unwrap().is_nan() && monitor.trace_uv(0, 1109).unwrap().is_nan());
    assert!(monitor.trace_uv(0, 1009).unwrap().abs() < 0.01 && monitor.trace_uv(0, 1110).unwrap().abs() < 0.01);
}

#[test]
fn the_simulated_headset_looks_healthy() {
    let mut simulator = Simulator::new(&Wearer::gifted(), &CHANNELS, RATE_HZ, 3);
    let mut monitor = Monitor::new(CHANNELS.len(), RATE_HZ, None, 0);
    monitor.push(&Chunk::Samples(simulator.next_samples(250)));
    for _ in 0..240 {
        monitor.push(&Chunk::Samples(simulator.next_samples(125)));
        assert_eq!(monitor.assess().states, [Some(Good); 8]);
    }
}

#[test]
fn alpha_is_found_only_when_the_eyes_close() {
    let run = |seed, closes: bool| {
        let mut simulator = Simulator::new(&Wearer::gifted(), &CHANNELS, RATE_HZ, seed);
        simulator.schedule(PHASE_S, Event::EyesClosed(closes));
        let mut test = AlphaTest::new(RATE_HZ, CHANNELS.map(String::from).into());
        test.push(&Chunk::Samples(simulator.next_samples(5000)));
        test.result(|channel| channel != 7).unwrap()
    };
    let found = |closes| (0..40).filter(|&seed| run(seed, closes).0.is_clear).count();
    assert!(found(true) >= 39 && found(false) <= 2, "{} and {} of 40", found(true), found(false));
    assert_eq!(run(0, true).1.channels, ["PO7", "Oz"]);
    assert!((run(0, true).0.peak_hz - Wearer::gifted().alpha_hz).abs() < 1.0);

    let mut silent = AlphaTest::new(RATE_HZ, vec!["Oz".into()]);
    silent.push(&Chunk::Gap { len: 5000, partial: None });
    assert_eq!(silent.result(|_| true), None);
}
