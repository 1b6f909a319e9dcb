//! Captures that hold data only, are cut short, or span a new start.

use attune_headsets::capture::{self, CaptureLog, Line};
use attune_headsets::replay::{ReplayError, replay};
use attune_headsets::{Headset, Port};

use crate::wire::*;

#[test]
fn every_model_decodes_without_its_handshake() {
    for model in MODELS {
        let recording = decode(model, &model.lines(6.0));
        assert_eq!(recording.channels, model.headset().channels);
        assert!(recording.gaps.is_empty() && (6.0..6.02).contains(&recording.duration_s()), "{model:?}");
        assert!(error_uv(&recording, 0..recording.n_samples(), 0) < model.tolerance_uv(), "{model:?}");
    }
}

#[test]
fn a_capture_may_begin_and_end_anywhere() {
    for model in MODELS {
        let (mut lines, whole) = (split_reads(model.lines(6.0), &[50]), decode(model, &model.lines(6.0)));
        lines.drain(..7);
        let recording = decode(model, &lines);
        let (first, len) = (whole.n_samples() - recording.n_samples(), recording.n_samples());
        assert!(recording.gaps.is_empty() && first < 120, "{model:?}");
        // Before its first raw sample, a Ganglion's level is known to within one step of the signal.
        let unsure = if model == Model::Ganglion2 { 201 } else { 0 };
        assert!(error_uv(&recording, unsure..len, first) < model.tolerance_uv(), "{model:?}");
        assert!(error_uv(&recording, 0..len, first) < 10.0, "{model:?}");

        let text = text_of(&lines);
        let cut = replay(model.headset(), &text[..text.len() - 4]).unwrap();
        assert!(cut.skipped.len() == 1 && cut.recording.gaps.is_empty(), "{model:?}");
        assert!((1..=16).contains(&(len - cut.recording.n_samples())), "{model:?}");
    }
}

#[test]
fn a_long_delay_is_no_gap() {
    for model in MODELS {
        let mut lines = model.lines(12.0);
        lines.iter_mut().filter(|line| (2.0..8.0).contains(&line.unix_s)).for_each(|line| line.unix_s = 8.0);
        assert_eq!(decode(model, &lines), decode(model, &model.lines(12.0)), "{model:?}");
    }
}

#[test]
fn one_lost_channel_is_a_gap_that_keeps_the_others() {
    let mut lines = Model::Muse.lines(2.0);
    let lost = lines.remove(4 * 10 + 2);
    let recording = decode(Model::Muse, &lines);
    assert_eq!((lost.port, recording.gaps.len(), recording.gaps[0].clone()), (muse_port(3), 1, 120..132));
    assert!((f64::from(recording.samples_uv[[1, 125]]) - signal_uv(1, 125)).abs() < ROUNDING_UV);
}

#[test]
fn daisy_halves_are_joined_only_to_their_neighbours() {
    let mut lines = Model::Daisy.lines(2.0);
    lines.drain(21..23);
    let invalid = |counter| Line { unix_s: -0.008, port: Port::Serial, bytes: cyton_frame(counter, [99_999; 8]) };
    lines.splice(..0, [invalid(0), invalid(1)]);
    let recording = decode(Model::Daisy, &lines);
    assert_eq!((recording.gaps.len(), recording.gaps[0].clone()), (1, 10..12));
    assert!(error_uv(&recording, 0..10, 0).max(error_uv(&recording, 12..250, 0)) < ROUNDING_UV);
}

#[test]
fn the_odd_start_of_ganglion_firmware_3_is_no_gap() {
    let usual = Model::Ganglion3.lines(3.0);
    let mut lines = usual.clone();
    lines[..100].iter_mut().for_each(|line| line.bytes[0] -= 1);
    assert_eq!(decode(Model::Ganglion3, &lines), decode(Model::Ganglion3, &usual[1..]));
}

#[test]
fn the_sample_that_ganglion_firmware_3_drops_leaves_no_click_in_mains_hum() {
    for mains_hz in [50.0, 60.0] {
        let hum_uv =
            |sample: usize| 5000.0 + 100.0 * (std::f64::consts::TAU * mains_hz * sample as f64 / 200.0 + 1.0).sin();
        let line = |step: usize| {
            let first = 2 * step + step / 100;
            let fields =
                [first, first + 1].into_iter().flat_map(|sample| [(hum_uv(sample) / 0.001_869_95) as i64 >> 5; 4]);
            let bytes = [&[100 + (step % 100) as u8][..], &pack(fields, 19, true)].concat();
            Line { unix_s: (first + 1) as f64 / 200.0, port: GANGLION_DATA, bytes }
        };
        let recording = decode(Model::Ganglion3, &(0..450).map(line).collect::<Vec<_>>());
        assert_eq!((recording.n_samples(), recording.gaps.len()), (904, 0));
        let errors_uv =
            recording.samples_uv.row(0).into_iter().enumerate().map(|(at, &uv)| (f64::from(uv) - hum_uv(at)).abs());
        let worst_uv = errors_uv.fold(0.0, f64::max);
        assert!(worst_uv < 10.0, "{worst_uv} at {mains_hz} Hz");
    }
}

#[test]
fn a_cytons_counts_are_negated_and_a_brainbits_are_not() {
    let lines =
        [0, 1, 2].map(|counter| Line { unix_s: 0.0, port: Port::Serial, bytes: cyton_frame(counter, [1000; 8]) });
    assert!((decode(Model::Cyton, &lines).samples_uv[[0, 0]] + 22.35).abs() < 0.01);
    let bytes = capture::from_hex("00a001f47ff0600000000000000a000000000000").unwrap();
    let counts = decode(Model::BrainBit, &[Line { unix_s: 0.0, port: BRAINBIT_SIGNAL, bytes }]).samples_uv / 0.38147;
    assert_eq!(counts.round(), ndarray::array![[1000.0, 1010.0], [-1000.0, -1000.0], [0.0, 0.0], [0.0, 0.0]]);
}

#[test]
fn ganglion_packets_with_an_accelerometer_have_narrower_fields() {
    let line = |id: u8, payload: Vec<u8>| Line {
        unix_s: f64::from(id) / 100.0,
        port: GANGLION_DATA,
        bytes: [&[id][..], &payload, &[0x7f]].concat(),
    };
    let counts = |lines: &[Line]| {
        decode(Model::Ganglion3, lines).samples_uv.row(0).mapv(|uv| (uv / 0.001_869_95).round()).to_vec()
    };
    let fields = || pack([10, 0, 0, 0, -7, 0, 0, 0], 18, true);
    assert_eq!(counts(&[line(1, fields())]), [640.0, -448.0]);
    let raw = [&[0][..], &pack([1000; 4], 24, true), b"ABCDEFG"].concat();
    assert_eq!(counts(&[Line { bytes: raw, ..line(0, Vec::new()) }, line(1, fields())]), [1000.0, 990.0, 997.0]);
}

#[test]
fn a_counter_that_starts_again_is_placed_by_the_clock() {
    let banner = Line { unix_s: 5.0, port: Port::Serial, bytes: b"Firmware: v3.1.2\n$$$".into() };
    for (model, between) in [(Model::Cyton, Some(banner)), (Model::Muse, None), (Model::Unicorn, None)] {
        let again = model.lines(3.0).into_iter().map(|line| Line { unix_s: line.unix_s + 7.5, ..line });
        let recording = decode(model, &model.lines(3.0).into_iter().chain(between).chain(again).collect::<Vec<_>>());
        let gap = (3.0 * recording.rate_hz) as usize..(7.5 * recording.rate_hz) as usize;
        assert_eq!((&recording.gaps[..], recording.duration_s()), (&[gap][..], 10.5), "{model:?}");
    }
}

#[test]
fn errors_name_the_cause() {
    let muse = Headset::named("muse").unwrap();
    let error = |text: &str| replay(muse, text).unwrap_err();
    assert_eq!(error(" \n"), ReplayError::Empty);
    assert!(error("yesterday\tserial\t00").to_string().contains("line 1 has \"yesterday\" where a time"));
    assert_eq!(error("2025-01-01 10:00:00\tserial\t00"), ReplayError::NoEeg { asked: "muse", lines: 1 });
    assert!(error(&text_of(&Model::Athena.lines(1.0))).to_string().ends_with("but it has for muse-athena"));

    let mut lines = Model::Cyton.lines(4.0);
    lines[500..].iter_mut().for_each(|line| line.unix_s += 3e8);
    assert!(matches!(replay(Model::Cyton.headset(), &text_of(&lines)), Err(ReplayError::TooSparse { .. })));
}

#[test]
fn the_capture_keeps_its_newest_lines_whole() {
    let mut log = CaptureLog::default();
    (0..20_000).for_each(|step| log.push(f64::from(step) / 8.0, muse_port(0x13), &[step as u8; 200]));
    let lines: Vec<Line> = capture::parse(&log.to_text(0.0)).map(Result::unwrap).collect();
    assert_eq!(lines.len(), (1 << 20) / 200);
    assert!(
        lines.iter().all(|line| line.port == muse_port(0x13) && line.bytes == [(line.unix_s * 8.0) as u32 as u8; 200])
    );
    assert_eq!(lines.last().unwrap().unix_s, 19_999.0 / 8.0);
}
