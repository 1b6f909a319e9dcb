//! Markers come from wherever a file keeps them.

use attune_formats::{Ask, ImportOptions, edf};
use attune_signal::Marker;

use crate::containers::{self, mat_numbers, mat_signal};
use crate::samples::{self, edf_of, mat_file, value, values, xdf_chunk};
use crate::{assert_noted, assert_refused, gaps, marked, open, open_as_suggested, open_with, question, received};

const CUES: [(&str, usize); 3] = [("1", 50), ("2", 150), ("1", 250)];

fn cue(at: usize) -> i16 {
    if (50..70).contains(&(at % 100)) { 1 + (at / 100 % 2) as i16 } else { 0 }
}

fn wave(at: usize) -> i16 {
    value(0, at)
}

fn from(column: &str) -> ImportOptions {
    ImportOptions { marker_column: Some(column.into()), ..ImportOptions::default() }
}

/// 300 rows at 100 Hz, each with its time, two channels and the cells of `rest`.
fn table(header: &str, rest: impl Fn(usize) -> String) -> String {
    let row = |at: usize| format!("{},{}.5,{}.5{}\n", at as f64 / 100.0, value(0, at), value(1, at), rest(at));
    format!("{header}\n{}", (0..300).map(row).collect::<String>())
}

#[test]
fn a_channel_of_codes_gives_markers_and_is_never_eeg_whatever_its_name() {
    for name in ["Marker", "Event", "Stim Markers", "STI 014", "TRG", "Fz", "Kanal 7"] {
        let recording = open(edf_of(3, &[("C3", "uV", &wave), (name, "uV", &cue)])).unwrap().recording;
        assert_eq!((marked(&recording), &recording.channels[..]), (CUES.into(), &["C3".to_owned()][..]), "{name}");
    }
}

#[test]
fn a_test_signal_is_no_marker_but_regular_pulses_are() {
    let markers = |high: usize, low: i16| {
        let square = move |at: usize| if at % 20 >= 20 - high { 1000 } else { low };
        open(edf_of(3, &[("C3", "uV", &wave), ("A", "uV", &square)])).unwrap().recording.markers.len()
    };
    assert_eq!([markers(10, -1000), markers(5, -1000), markers(10, 0), markers(5, 0)], [0, 0, 0, 15]);
}

#[test]
fn several_channels_of_codes_are_asked_about_and_the_answer_is_obeyed() {
    let files = [("file", edf_of(3, &[("C3", "uV", &wave), ("A", "", &|at| cue(at + 10)), ("B", "", &cue)]))];
    let asked = question(open_with(&files, &ImportOptions::default()));
    assert_eq!(asked.asks[0].0, Ask::Markers(vec!["A".into(), "B".into()]));
    assert_eq!(marked(&open_with(&files, &from("b")).unwrap().recording), CUES);
    assert_eq!(open_with(&files, &from("none")).unwrap().recording.markers, []);
    assert_refused(open_with(&files, &from("C")), "C3, A, B");
}

#[test]
fn codes_in_xdf_may_be_a_channel_or_a_stream_that_states_a_rate() {
    let stream = |id: u32, kind: &str, channels: &[samples::Signal]| {
        let labels: String =
            channels.iter().map(|one| format!("<channel><label>{}</label></channel>", one.0)).collect();
        let header = format!(
            "<info><name>{kind}</name><type>{kind}</type><channel_count>{}</channel_count><nominal_srate>100</nominal_srate>\
             <channel_format>int16</channel_format><desc><channels>{labels}</channels></desc></info>",
            channels.len()
        );
        let mut rows = vec![4, 44, 1, 0, 0];
        for at in 0..300 {
            rows.extend([8].into_iter().chain((9.0 + at as f64 / 100.0).to_le_bytes()));
            rows.extend(channels.iter().flat_map(|one| one.2(at).to_le_bytes()));
        }
        [xdf_chunk(2, id, header.as_bytes()), xdf_chunk(3, id, &rows)].concat()
    };
    let [eeg, codes]: [samples::Signal; 2] = [("C3", "", &wave), ("Trigger", "", &cue)];
    let [within, beside] =
        [stream(1, "EEG", &[eeg, codes]), [stream(1, "EEG", &[eeg]), stream(2, "Markers", &[codes])].concat()];
    // `none` is about channels, and leaves the markers of a stream.
    for (streams, with_no_channel) in [(within, 0), (beside, CUES.len())] {
        let files = [("file", [b"XDF:", &streams[..]].concat())];
        let recording = open_with(&files, &ImportOptions::default()).unwrap().recording;
        assert_eq!((marked(&recording), recording.channels.len()), (CUES.into(), 1));
        assert_eq!(open_with(&files, &from("none")).unwrap().recording.markers.len(), with_no_channel);
    }
}

#[test]
fn a_column_of_labels_is_found_by_its_values_however_late_it_starts() {
    let direction = table("time,C3,C4,Direction", |at| [",left", ",right"][at / 100 % 2].into());
    assert_eq!(marked(&open_as_suggested(direction).recording), [("left", 0), ("right", 100), ("left", 200)]);
    let code = |at: usize| if at % 100 == 50 { cue(at).to_string() } else { String::new() };
    let emotiv = table("Timestamp,EEG.AF3,EEG.F7,MarkerValueInt,CQ.AF3", |at| format!(",{},4", code(at)));
    let late = table("timestamps,TP9,AF7", |at| if at < 50 { String::new() } else { format!(",{}", cue(at)) });
    for text in [emotiv, late] {
        let recording = open_as_suggested(text).recording;
        assert_eq!((marked(&recording), recording.channels.len()), (CUES.into(), 2));
    }
}

#[test]
fn openvibes_joined_codes_are_markers_and_their_dates_are_not() {
    let events = |at: usize| match at {
        50 => ",786:769,0.5:0.52,0:0".into(),
        // As pandas writes a column with empty cells.
        150 => ",770.0,1.5,0".into(),
        _ => ",,,".to_owned(),
    };
    let recording = open(table("Time:100Hz,C3,C4,Event Id,Event Date,Event Duration", events)).unwrap().recording;
    assert_eq!(marked(&recording), [("786", 50), ("769", 52), ("770", 150)]);
}

#[test]
fn a_table_of_epochs_has_a_marker_at_each_time_zero() {
    let row = |at: usize| {
        let (time_s, class) = ((at % 100) as f64 / 100.0 - 0.25, ["left", "right"][at / 200]);
        format!("{time_s:.2},{class},{},{}.5\n", at / 100, wave(at))
    };
    let recording =
        open(format!("time,condition,epoch,C3\n{}", (0..400).map(row).collect::<String>())).unwrap().recording;
    let labels: Vec<&str> = recording.markers.iter().map(|marker| marker.label.as_str()).collect();
    assert_eq!(labels, ["left", "left", "right", "right"]);
    let starts = gaps(&recording).into_iter().map(|gap| gap.1 + 25);
    assert!(marked(&recording).into_iter().map(|marker| marker.1).eq([25].into_iter().chain(starts)));
    assert!((recording.markers[0].duration_s - 0.75).abs() < 1e-6);
}

#[test]
fn the_rows_of_a_table_of_events_are_markers() {
    let as_spreadsheet = "\u{feff}Onset;Duration;Trial_Type;Value\r\n0,5;1;left;1\r\n\r\n2;n/a;n/a;2\r\n";
    for events in [containers::EVENTS, as_spreadsheet] {
        let imported = open_with(&containers::bids(events), &ImportOptions::default()).unwrap();
        assert_eq!(imported.recording.markers, [Marker::new(0.5, 1.0, "left"), Marker::new(2.0, 0.0, "2")]);
        assert_eq!(imported.recording.channels, ["C3"]);
        assert_noted(&imported, "another type: C4");
    }
    let by_value = open_with(&containers::bids(containers::EVENTS), &from("value")).unwrap();
    assert_eq!(marked(&by_value.recording), [("1", 50), ("2", 200)]);
    assert_refused(open_with(&containers::bids("when\twhat\n1\tleft\n"), &from("none")), "no column 'onset'");
}

#[test]
fn fif_has_markers_in_its_stim_channel_and_its_annotations() {
    let recording = open(containers::fif()).unwrap().recording;
    assert_eq!((recording.rate_hz, &recording.channels[..]), (100.0, &["Oz".to_owned()][..]));
    assert_eq!(marked(&recording), [("5", 20), ("cue:left", 40)]);
    assert!(received(&recording, 0).iter().zip(values(0, 60)).all(|(found, wanted)| (found - wanted).abs() < 1e-4));
}

#[test]
fn matlab_arrays_and_structs_bring_their_rate_names_and_markers() {
    let arrays = open(containers::mat_arrays()).unwrap().recording;
    assert_eq!((arrays.rate_hz, marked(&arrays)), (250.0, vec![("1", 10), ("-1", 60)]));
    let structs = open(containers::mat_structs()).unwrap().recording;
    assert_eq!((structs.rate_hz, marked(&structs)), (100.0, vec![("left", 10), ("right", 60)]));
    assert_eq!(structs.channels, ["C3", "C4"]);
    for recording in [arrays, structs] {
        assert_eq!((recording.channels.len(), received(&recording, 1)), (2, values(1, 100)));
    }
}

#[test]
fn matlab_variables_that_are_unclear_are_asked_about() {
    let files = [("file", mat_file(&[mat_signal("a"), mat_signal("b")]))];
    let mut options = ImportOptions::default();
    assert_eq!(question(open_with(&files, &options)).asks[0].0, Ask::Stream(vec!["a".into(), "b".into()]));
    options.stream = Some("b".into());
    assert_eq!(question(open_with(&files, &options)).asks[0].0, Ask::Rate);
    options.rate_hz = Some(128.0);
    assert_eq!(open_with(&files, &options).unwrap().recording.samples_uv.dim(), (2, 100));
    assert_refused(open(mat_file(&[mat_numbers("age", &[1, 1], [30.0])])), "Its variables are: age");
}

#[test]
fn a_marker_that_is_written_twice_counts_once() {
    let mut recording = samples::recording(100.0, 100);
    recording.markers = vec![Marker::new(0.5, 0.0, "left"); 2];
    let imported = open(edf::write(&recording).unwrap()).unwrap();
    assert_eq!(marked(&imported.recording), [("left", 50)]);
    assert_noted(&imported, "written twice");
}

#[test]
fn biosemis_idle_value_is_no_marker() {
    let status = |at: i32| 0xff00 + if at % 8 == 4 { 1 + at / 8 } else { 0 };
    let words = (0..16).chain((0..16).map(status)).flat_map(|word: i32| word.to_le_bytes().into_iter().take(3));
    let signals = [("Cz", "uV", 8_000_000, 8_000_000, 16), ("Status", "Boolean", 1, 8_000_000, 16)];
    let mut file = samples::edf("24BIT", 1, &signals, &words.collect::<Vec<u8>>());
    file[..8].copy_from_slice(b"\xffBIOSEMI");
    assert_eq!(marked(&open(file).unwrap().recording), [("65281", 4), ("65282", 12)]);
}
