//! GDF, BrainVision, EEGLAB and XDF.

use attune_formats::{Ask, ImportOptions, Problem};
use attune_signal::Marker;

use crate::samples::{self, multiplexed, value, values};
use crate::{assert_noted, assert_refused, gaps, marked, open, open_with, received, surveyed};

#[test]
fn every_version_of_gdf_gives_the_same_recording() {
    for version in ["1.25", "1.92", "1.99", "2.10", "2.51"] {
        let recording = open(samples::gdf(version)).unwrap().recording;
        assert_eq!((recording.rate_hz, received(&recording, 0)), (250.0, values(0, 50)), "{version}");
        assert!(received(&recording, 1).iter().zip(values(1, 50)).all(|(a, b)| (a - b).abs() < 1e-4), "{version}");
        assert_eq!(recording.markers, [Marker::new(0.04, 0.1, "769")], "{version}");
    }
}

#[test]
fn every_storage_of_brainvision_gives_the_same_recording() {
    let vectorized = (0..100).flat_map(|index| f32::from(value(index / 50, index % 50)).to_le_bytes()).collect();
    let lines: String = (0..50).map(|sample| format!("{},0 {},0\r\n", value(0, sample), value(1, sample))).collect();
    for (format, data) in [
        ("[Binary Infos]\nBinaryFormat=INT_16", multiplexed(i16::to_le_bytes)),
        ("[Binary Infos]\nBinaryFormat=INT_16\nUseBigEndianOrder=YES", multiplexed(i16::to_be_bytes)),
        ("[Binary Infos]\nBinaryFormat=INT_32", multiplexed(|value| i32::from(value).to_le_bytes())),
        ("DataOrientation=VECTORIZED\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32", vectorized),
        ("DataFormat=ASCII\n[ASCII Infos]\nDecimalSymbol=,\nSkipLines=1", format!("C3 C4\r\n{lines}").into()),
    ] {
        let recording = open_with(&samples::brainvision(format, data), &ImportOptions::default()).unwrap().recording;
        assert_eq!((recording.rate_hz, gaps(&recording)), (500.0, vec![(30, 31)]), "{format}");
        assert_eq!([received(&recording, 0), received(&recording, 1)], [values(0, 50), values(1, 50)], "{format}");
        assert_eq!(marked(&recording), [("Stimulus/S  1,a", 10), ("New Segment/", 31), ("Response/R  2", 41)]);
    }
}

#[test]
fn companions_are_found_and_missed_by_name() {
    let (mut files, options) = (samples::brainvision("", multiplexed(i16::to_le_bytes)), ImportOptions::default());
    assert_refused(open_with(&files[..1], &options), "needs the file old.eeg");
    assert_noted(&open_with(&files[..2], &options).unwrap(), "run.vmrk is missing");
    assert_refused(open_with(&files[1..], &options), "together with its .vhdr");
    assert_refused(open_with(&files[2..], &options), "together with its .vhdr");
    assert_eq!(surveyed(&[files[0].clone(), ("other day/run.eeg", files[1].1.clone())]).items[0].companions, [0; 0]);
    files.extend(samples::eeglab(true, true));
    assert_eq!(Vec::from_iter(surveyed(&files).items.iter().map(|item| item.file)), [0, 3]);
}

#[test]
fn eeglab_is_read_packed_or_not_and_from_one_file_or_two() {
    for (compressed, in_fdt) in [(false, false), (true, false), (false, true), (true, true)] {
        let recording = open_with(&samples::eeglab(compressed, in_fdt), &ImportOptions::default()).unwrap().recording;
        assert_eq!((recording.rate_hz, recording.channels.join(" ").as_str()), (100.0, "C3"));
        assert_eq!((received(&recording, 0), gaps(&recording)), (values(0, 50), vec![(30, 31)]));
        let markers = marked(&recording);
        assert_eq!((markers[0], markers[1].0, markers[2]), (("7", 10), "boundary", ("Müde", 41)));
    }
    assert_refused(open(samples::eeglab(false, true).remove(0).1), "needs the file first name.fdt");
    let mut hdf5 = samples::eeglab(false, false).remove(0).1;
    hdf5[125] = 2;
    assert_refused(open(hdf5), "pop_saveset(EEG, 'filename', 'new.set', 'version', '7')");
}

#[test]
fn xdf_follows_the_clocks_and_not_the_nominal_rate() {
    let imported =
        open(samples::xdf(&[samples::xdf_signal(1, "Gyro", "Motion"), samples::xdf_signal(2, "Amp", "EEG")])).unwrap();
    let recording = &imported.recording;
    assert!((recording.rate_hz - 125.0).abs() < 0.01, "{}", recording.rate_hz);
    assert_eq!((recording.channels.join(" ").as_str(), gaps(recording)), ("C3 A&B", vec![(250, 500)]));
    assert_eq!((received(recording, 0), received(recording, 1)[0]), (values(0, 500), -39_000.0));
    assert_eq!(marked(recording), [("left", 100), ("right", 600)]);
    assert_eq!(imported.stray_markers[0].label, "early");
    assert_noted(&imported, "claims 100 Hz");
}

#[test]
fn xdf_asks_which_of_two_eeg_streams_and_survives_being_cut_off() {
    let files =
        [("two.xdf", samples::xdf(&[samples::xdf_signal(1, "Amp", "EEG"), samples::xdf_signal(2, "Amp", "EEG")]))];
    let Problem::Question(question) = open_with(&files, &ImportOptions::default()).unwrap_err().problem else {
        panic!()
    };
    assert_eq!(question.asks[0].0, Ask::Stream(vec!["Amp".into(), "Amp (2)".into()]));
    let choose =
        |name: &str| open_with(&files, &ImportOptions { stream: Some(name.into()), ..ImportOptions::default() });
    assert_eq!(received(&choose("amp (2)").unwrap().recording, 0).len(), 500);
    assert_refused(choose("Cap"), "the file has Amp, Amp (2)");

    let cut = open(&files[0].1[..5000]).unwrap();
    assert_eq!(received(&cut.recording, 0), values(0, 250));
    assert_noted(&cut, "truncated");
    assert_refused(open(samples::xdf(&[])), "no EEG");
}
