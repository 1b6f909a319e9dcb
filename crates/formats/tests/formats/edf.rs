use std::process::Command;

use attune_formats::{Format, ImportOptions, Unit, edf};
use attune_signal::{Marker, Recording};
use ndarray::{Array2, s};

use crate::{assert_noted, assert_refused, gaps, marked, open, open_with, received, samples};

#[test]
fn a_recording_comes_back_with_its_rate_length_markers_and_gaps() {
    for (rate_hz, len) in [(250.0, 1000), (250.0, 1009), (256.0, 1001), (92.93437, 777), (0.5, 30), (2048.0, 31)] {
        let recording = samples::recording(rate_hz, len);
        let back = open(edf::write(&recording).unwrap()).unwrap().recording;
        assert!((back.rate_hz / rate_hz - 1.0).abs() < 1e-7, "{} for {rate_hz}", back.rate_hz);
        assert_eq!((back.n_samples(), &back.gaps, &back.channels), (len, &recording.gaps, &recording.channels));
        for channel in 0..2 {
            assert!(
                received(&back, channel).iter().zip(received(&recording, channel)).all(|(a, b)| (a - b).abs() < 1e-3)
            );
        }
        assert_eq!(marked(&back), marked(&recording));
        assert!((back.markers[0].duration_s - 4.0 / rate_hz).abs() < 1e-8);
    }
}

#[test]
fn flat_and_missing_channels_are_written_and_what_edf_cannot_hold_is_refused() {
    let with = |value| Recording::new(100.0, vec!["Cz".into()], Array2::from_elem((1, 100), value));
    let first = |value| open(edf::write(&with(value)).unwrap()).unwrap().recording.samples_uv[[0, 0]];
    assert_eq!((first(-187_500.0), first(f32::NAN)), (-187_500.0, 0.0));
    assert_eq!(edf::write(&with(1e9)), Err(edf::WriteError::Range("Cz".into())));
    assert_eq!(edf::write(&Recording::new(100.0, vec![], Array2::zeros((0, 0)))), Err(edf::WriteError::Empty));
}

#[test]
fn an_outlier_and_missing_values_leave_the_rest_of_a_channel_whole() {
    let wave = |at: usize| 20.0 * (at as f32 * 0.3).sin();
    // The second channel drifts as an amplifier's raw signal does, which is no outlier.
    let clean = Array2::from_shape_fn((2, 2000), |(channel, at)| wave(at) + (channel * 10 * at) as f32);
    let mut recording = Recording::new(100.0, vec!["C3".into(), "C4".into()], clean.clone());
    recording.samples_uv[[0, 500]] = 250_000.0;
    recording.samples_uv.slice_mut(s![0, 1500..1700]).fill(-3e12);
    recording.samples_uv.slice_mut(s![0, 900..910]).fill(f32::NAN);
    let mut file = edf::write(&recording).unwrap();

    let back = open(file.clone()).unwrap().recording;
    for ((channel, at), value) in back.samples_uv.indexed_iter() {
        let is_spoiled = recording.samples_uv[[channel, at]] != clean[[channel, at]];
        let is_near = (value - clean[[channel, at]]).abs() < [0.001, 0.2][channel];
        assert!(if is_spoiled { value.is_nan() } else { is_near }, "{channel}, {at}: {value}");
    }
    assert_eq!((back.markers, back.gaps), (vec![], vec![]));

    // As a reader sees it that does not know these annotations.
    while let Some(at) = file.windows(4).position(|word| word == b"@@C3") {
        file[at..at + 2].copy_from_slice(b", ");
    }
    let plain = open(file).unwrap().recording;
    assert_eq!(marked(&plain), [("BAD_clipped, C3", 500), ("BAD_missing, C3", 900), ("BAD_clipped, C3", 1500)]);
    assert!(plain.samples_uv.slice(s![0, 900..910]).iter().all(|value| (value - wave(899)).abs() < 0.001));
}

#[test]
fn gaps_mixed_rates_latin_1_an_open_count_and_a_placeholder_are_read() {
    let imported = open(samples::awkward_edf()).unwrap();
    let recording = &imported.recording;
    assert_eq!((recording.rate_hz, recording.channels.join(" ").as_str()), (100.0, "C3 C4"));
    assert_eq!((recording.n_samples(), gaps(recording)), (500, vec![(200, 400)]));
    assert_eq!(received(recording, 0), samples::values(0, 300));
    assert!(received(recording, 1).iter().all(|value| (value - 7.0).abs() < 1e-4));
    assert_eq!(recording.markers, [Marker::new(4.5, 2.0, "M\u{fffd}de"), Marker::new(4.5, 2.0, "left")]);
    assert_noted(&imported, "not UTF-8");
    assert_noted(&imported, "placeholders");
    assert_noted(&imported, "Resampled to 100 Hz from a lower rate: C4");
}

#[test]
fn a_pause_of_days_is_shortened_and_markers_move_with_it() {
    let record = |notes: &str| [&[0; 200][..], format!("{notes:\0<40}").as_bytes()].concat();
    let body = [record("+0\x14\x14"), record("+900000\x14\x14\0+900000.25\x14cue\x14")].concat();
    let imported =
        open(samples::edf("EDF+D", 2, &[("C3", "uV", 1, 1, 100), ("EDF Annotations", "", 1, 1, 20)], &body)).unwrap();
    assert_eq!((gaps(&imported.recording), marked(&imported.recording)), (vec![(100, 1100)], vec![("cue", 1125)]));
    assert_noted(&imported, "shortened");
}

#[test]
fn the_status_channel_becomes_markers() {
    let imported = open(samples::bdf()).unwrap();
    assert_eq!((imported.format, imported.recording.channels.len()), (Format::Bdf, 1));
    assert_eq!(received(&imported.recording, 0)[..5], [-8e6, -1.0, 0.0, 1.0, 8e6]);
    assert_eq!(marked(&imported.recording), [("5", 2), ("261", 6), ("5", 7)]);
}

#[test]
fn other_signals_are_left_out_unless_asked_for_and_a_missing_unit_is_said() {
    let signals =
        [("C3", "", 1, 1, 1), ("C3", "uV", 1, 1, 1), ("EOG left", "uV", 1, 1, 1), ("Rectal", "degC", 1, 1, 1)];
    let files = [("file", samples::edf("", 1, &signals, &[1, 0].repeat(4)))];
    let imported = open_with(&files, &ImportOptions::default()).unwrap();
    assert_eq!(imported.recording.channels, ["C3", "C3 (2)"]);
    assert_noted(&imported, "no unit of voltage for C3;");
    let options = ImportOptions { all_channels: true, unit: Some(Unit::Millivolts), ..ImportOptions::default() };
    let all = open_with(&files, &options).unwrap().recording;
    assert_eq!(all.channels, ["C3", "C3", "EOG left", "Rectal"]);
    assert_eq!(all.samples_uv.column(0).to_vec(), [1000.0, 1000.0, 1.0, 1.0]);
}

#[test]
fn a_truncated_or_foreign_file_is_named_as_such() {
    let file = samples::edf("", 3, &[("C3", "uV", 1, 1, 10)], &[0; 60]);
    assert_noted(&open(&file[..file.len() - 1]).unwrap(), "truncated: 2 of its 3");
    assert_refused(open(&file[..520]), "truncated: it ends inside the first data record");
    assert_refused(open(&file[..300]), "truncated: it ends inside the header");
    assert_refused(open([]), "empty");
    assert_refused(open(*b"PK\x03\x04\0\0"), "cannot be unpacked");
    assert_refused(open("Dear diary,\ntoday I wore a headset.\n"), "text without a table");
    assert_refused(open(samples::edf("", 1, &[("C3", "uV", 1, 1, 1); 1026], &[])), "the limit is 1024");
    assert!(attune_formats::limits::check_file_size(2_000_000_001).unwrap_err().to_string().contains("2000 MB"));
}

#[test]
fn mne_reads_the_same_samples_and_markers() {
    const SCRIPT: &str = "import json, sys, mne
raw = mne.io.read_raw_edf(sys.argv[1], verbose='error')
notes = [[note['onset'], note['duration'], note['description']] for note in raw.annotations]
print(json.dumps([raw.info['sfreq'], raw.ch_names, (raw.get_data() * 1e6).tolist(), notes]))";
    type Read = (f64, Vec<String>, Vec<Vec<f32>>, Vec<(f64, f64, String)>);

    let Some(python) = std::env::var_os("ATTUNE_PYTHON") else {
        assert!(std::env::var_os("CI").is_none(), "set ATTUNE_PYTHON to a Python with MNE");
        return drop(std::io::Write::write_all(
            &mut std::io::stderr(),
            b"skipped: set ATTUNE_PYTHON to a Python with MNE\n",
        ));
    };
    // Only tiny records would divide these lengths.
    for (rate_hz, len, padding) in [(250.0, 1009, 1), (256.0, 1001, 3)] {
        let recording = samples::recording(rate_hz, len);
        let path = format!("{}/export-{rate_hz}.edf", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, edf::write(&recording).unwrap()).unwrap();
        let output = Command::new(&python).args(["-c", SCRIPT, &path]).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let (read_hz, names, rows, notes): Read = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!((read_hz, &names, rows[0].len()), (rate_hz, &recording.channels, len + padding));
        assert!(
            recording
                .samples_uv
                .indexed_iter()
                .all(|((channel, sample), value)| (rows[channel][sample] - value).abs() < 1e-3)
        );
        let gaps =
            [(10.0, 4.0), (20.0, 1.0)].map(|(start, len)| Marker::new(start / rate_hz, len / rate_hz, edf::GAP_LABEL));
        for marker in recording.markers.iter().chain(&gaps) {
            let is_it = |(onset_s, duration_s, label): &(f64, f64, String)| {
                *label == marker.label
                    && (onset_s - marker.onset_s).abs() + (duration_s - marker.duration_s).abs() < 1e-5
            };
            assert!(notes.iter().any(is_it), "{marker:?} is not in {notes:?}");
        }
        assert_eq!(notes.len(), recording.markers.len() + gaps.len() + padding.min(1));
    }
}
