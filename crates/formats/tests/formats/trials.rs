//! Which trials a file holds.

use attune_formats::{Ask, ImportOptions, edf};
use attune_signal::Marker;

use crate::containers::{self, mat_numbers, mat_signal};
use crate::samples::{self, edf_of, mat_file, mat_struct, multiplexed, value};
use crate::{assert_noted, assert_refused, gaps, marked, open, open_with, question};

fn wave(at: usize) -> i16 {
    value(0, at)
}

fn with_zero(column: &str) -> ImportOptions {
    ImportOptions { marker_column: Some(column.into()), classes: vec!["0".into()], ..ImportOptions::default() }
}

/// The markers of a trigger that holds each code from its sample on.
fn markers_of(steps: &[(usize, i16)]) -> String {
    let code = |at: usize| steps.iter().rfind(|step| step.0 <= at).map_or(0, |step| step.1);
    let recording = open(edf_of(3, &[("C3", "uV", &wave), ("Status", "", &code)])).unwrap().recording;
    Vec::from_iter(marked(&recording).iter().map(|(label, at)| format!("{label}@{at}"))).join(" ")
}

#[test]
fn edges_and_buttons_start_no_cue_and_real_codes_all_do() {
    assert_eq!(markers_of(&[(10, 2), (11, 6), (20, 4), (21, 0)]), "6@11");
    assert_eq!(
        markers_of(&[(10, 1), (20, 17), (25, 1), (40, 0), (50, 16), (55, 18), (60, 2), (70, 0)]),
        "1@10 16@20 16@50 2@55"
    );
    assert_eq!(markers_of(&[(10, 1), (11, 0), (20, 2), (21, 3), (22, 0)]), "1@10 2@20 3@21");
    assert_eq!(markers_of(&[(10, 768), (20, 769), (30, 768), (40, 770), (50, 0)]), "768@10 769@20 768@30 770@40");
    assert_eq!(markers_of(&[(10, 1), (20, 3), (30, 1), (40, 0)]), "1@10 3@20 1@30");
}

#[test]
fn a_code_at_the_first_sample_counts_if_it_is_whole() {
    assert_eq!(markers_of(&[(0, 1), (5, 0), (50, 1), (55, 0)]), "1@0 1@50");
    assert_eq!(markers_of(&[(0, 9), (5, 0), (50, 1), (55, 0)]), "1@50");
    assert_eq!(markers_of(&[(0, 1), (12, 0), (50, 1), (90, 0)]), "1@50");
}

#[test]
fn zero_is_a_class_where_it_is_named() {
    let table = |label: &dyn Fn(usize) -> &'static str| {
        let rows = (0..300).map(|at| format!("{},{}.5,{}\n", at as f64 / 100.0, wave(at), label(at)));
        [("file", format!("time,C3,label\n{}", rows.collect::<String>()).into_bytes())]
    };
    let blocks = table(&|at| ["0", "1"][at / 100 % 2]);
    let cues = table(&|at| if at % 100 == 0 { ["0", "1"][at / 100 % 2] } else { "" });
    let channel = [("file", edf_of(3, &[("C3", "uV", &wave), ("label", "", &|at| (at / 100 % 2) as i16)]))];
    for (files, length_s) in [(blocks, 1.0), (cues, 0.0), (channel, 1.0)] {
        let recording = open_with(&files, &with_zero("label")).unwrap().recording;
        assert_eq!(
            (marked(&recording), recording.markers[0].duration_s),
            (vec![("0", 0), ("1", 100), ("0", 200)], length_s)
        );
        assert_eq!(marked(&open_with(&files, &ImportOptions::default()).unwrap().recording), [("1", 100)]);
    }
}

#[test]
fn a_spellers_flashes_take_their_class_from_another_variable() {
    let files = [("file", containers::mat_speller(&["Flashing", "StimulusType"]))];
    let recording = open_with(&files, &with_zero("StimulusType")).unwrap().recording;
    assert_eq!(marked(&recording), [("0", 5), ("1", 25), ("0", 45), ("0", 66), ("1", 86), ("0", 106)]);
}

#[test]
fn fieldtrips_trials_are_marked_at_their_time_zero() {
    let expected = [("1", 10), ("2", 61), ("1", 112)];
    assert_eq!(marked(&open(containers::mat_fieldtrip(1)).unwrap().recording), expected);
    let files = [("file", containers::mat_fieldtrip(2))];
    let asked = question(open_with(&files, &ImportOptions::default()));
    assert_eq!(asked.asks[0].0, Ask::Markers(vec!["trialinfo 1".into(), "trialinfo 2".into()]));
    assert_eq!(marked(&open_with(&files, &with_zero("trialinfo 2")).unwrap().recording), expected);
}

#[test]
fn a_bnci_file_is_asked_for_its_cue_and_its_columns() {
    let fields = [
        mat_signal(""),
        mat_numbers("", &[2, 1], [11.0, 61.0]),
        mat_numbers("", &[2, 1], [1.0, 2.0]),
        mat_numbers("", &[1, 1], [100.0]),
        mat_numbers("", &[1, 1], [0.0]),
    ];
    let files = [("file", mat_file(&[mat_struct("data", &["X", "trial", "y", "fs", "classes"], &fields)]))];
    let asked = question(open_with(&files, &ImportOptions::default()));
    assert_eq!(Vec::from_iter(asked.asks.into_iter().map(|ask| ask.0)), [Ask::Shift, Ask::Columns]);
    let options = ImportOptions { shift_s: Some(0.2), columns: Some(vec!["0".into()]), ..ImportOptions::default() };
    let recording = open_with(&files, &options).unwrap().recording;
    assert_eq!((marked(&recording), recording.channels.len()), (vec![("1", 30), ("2", 80)], 1));
}

#[test]
fn a_tables_onsets_count_stored_samples() {
    let mut files = samples::brainvision("", multiplexed(i16::to_le_bytes));
    files[2].1 =
        b"Brain Vision Data Exchange Marker File\n[Marker Infos]\nMk1=New Segment,,11,1,0\nMk2=New Segment,,21,1,0\n"
            .into();
    files.push(("run_events.tsv", "sample\ttrial_type\n5\tleft\n30\tright\n".into()));
    let recording = open_with(&files, &ImportOptions::default()).unwrap().recording;
    let (at, label) = (marked(&recording).pop().unwrap().1, &recording.markers.last().unwrap().label);
    assert_eq!((label.as_str(), at, marked(&recording)[0]), ("right", 32, ("left", 5)));
}

#[test]
fn markers_on_another_clock_are_asked_about() {
    let files = containers::bids("onset\ttrial_type\n5000.5\tleft\n5002\tright\n");
    let asked = question(open_with(&files, &ImportOptions::default()));
    assert!(asked.asks[0].0 == Ask::Shift && asked.to_string().contains("5000.500 s after"), "{asked}");
    let options = ImportOptions { shift_s: Some(-5000.0), ..ImportOptions::default() };
    assert_eq!(marked(&open_with(&files, &options).unwrap().recording), [("left", 50), ("right", 200)]);
}

#[test]
fn a_join_is_one_gap_however_often_it_is_exported() {
    let mut recording = attune_signal::Recording { gaps: Vec::new(), ..samples::recording(100.0, 200) };
    recording.markers = ["BAD boundary", "EDGE boundary", "left"].map(|label| Marker::new(1.0, 0.0, label)).into();
    for _ in 0..2 {
        recording = open(edf::write(&recording).unwrap()).unwrap().recording;
        assert_eq!((gaps(&recording), marked(&recording)[2]), (vec![(100, 111)], ("left", 111)));
    }
}

#[test]
fn a_stream_that_states_its_lag_is_moved_back() {
    let plain = samples::xdf(&[samples::xdf_signal(1, "Amp", "EEG")]);
    let lagging = samples::xdf_signal(
        1,
        "Amp",
        "EEG</type><desc><synchronization><offset_mean>0.03</offset_mean></synchronization></desc><type>EEG",
    );
    let [plain, lagging] =
        [plain, samples::xdf(&[lagging])].map(|bytes| open(bytes).unwrap().recording.markers[0].onset_s);
    assert!((lagging - plain - 0.03).abs() < 1e-6, "{plain} {lagging}");
}

#[test]
fn a_file_with_no_markers_has_the_class_of_its_name_or_its_folder() {
    let options = ImportOptions {
        classes: ["left", "right", "eyes closed"].map(String::from).into(),
        ..ImportOptions::default()
    };
    for (path, class) in [
        ("a/Left2.edf", "left"),
        ("right/1.edf", "right"),
        ("eyes_closed.edf", "eyes closed"),
        ("s1_12Hz.edf", "12Hz"),
        ("leftover.edf", ""),
        ("left-right.edf", ""),
    ] {
        let markers = open_with(&[(path, edf_of(3, &[("C3", "uV", &wave)]))], &options).unwrap().recording.markers;
        assert_eq!(markers, Vec::from_iter((!class.is_empty()).then(|| Marker::new(0.0, 3.0, class))), "{path}");
    }
}

#[test]
fn a_label_past_the_limit_is_named() {
    let long = "x".repeat(257);
    let options = ImportOptions::default();
    assert_refused(open_with(&containers::bids(&format!("onset\ttrial_type\n1\t{long}\n")), &options), "limit of 256");
    let imported = open_with(&containers::bids(&format!("onset\ttrial_type\n1\t{long}\n2\tleft\n")), &options).unwrap();
    assert_eq!(marked(&imported.recording), [("left", 200)]);
    assert_noted(&imported, "limit of 256");
}

#[test]
fn an_exports_records_are_neither_too_large_nor_tiny() {
    for (rate_hz, n_channels, len) in [(512.0, 64, 5120), (1000.0, 32, 10_000), (250.0, 2, 2503)] {
        let names = (0..n_channels).map(|at| format!("E{at}")).collect();
        let file = edf::write(&attune_signal::Recording::new(rate_hz, names, ndarray::Array2::ones((n_channels, len))))
            .unwrap();
        let n_records: usize = str::from_utf8(&file[236..244]).unwrap().trim().parse().unwrap();
        assert!(
            (file.len() - 256 * (n_channels + 2)) / n_records <= 61_440 && n_records <= len.div_ceil(16),
            "{n_records}"
        );
        assert_eq!(open(file).unwrap().recording.n_samples(), len);
    }
}
