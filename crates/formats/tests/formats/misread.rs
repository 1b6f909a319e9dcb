//! Files that invite a wrong reading, or a wrong refusal.

use attune_formats::{ImportOptions, Unit, check_head, edf};
use attune_signal::montage;

use crate::samples::{self, Signal, edf_of, value, values};
use crate::{assert_noted, assert_refused, open, open_with, received};

fn wave(at: usize) -> i16 {
    value(0, at)
}

#[test]
fn banks_of_numbered_channels_are_no_places() {
    let names: Vec<String> =
        "ABCD".chars().flat_map(|bank| (1..=8).map(move |number| format!("{bank}{number}"))).collect();
    let signals: Vec<Signal> = names.iter().map(|name| (name.as_str(), "uV", &wave as _)).collect();
    let channels = open(edf_of(1, &signals)).unwrap().recording.channels;
    assert_eq!(channels.len(), 32);
    assert!(channels.iter().all(|name| montage::standard_name(name).is_none()), "{channels:?}");
}

#[test]
fn an_ahdr_has_one_more_channel_than_it_lists() {
    let data = (0..50).flat_map(|at| [value(0, at), value(1, at), i16::MAX]).flat_map(i16::to_le_bytes).collect();
    let mut files = samples::brainvision("", data);
    files[0].0 = "day/run.ahdr";
    let recording = open_with(&files, &ImportOptions::default()).unwrap().recording;
    assert_eq!((recording.channels.len(), received(&recording, 0)), (2, values(0, 50)));
}

#[test]
fn a_wrong_unit_gets_a_note_and_can_be_overruled() {
    let files = [("file", edf_of(1, &[("C3", "V", &wave)]))];
    assert_noted(&open_with(&files, &ImportOptions::default()).unwrap(), "implausible");
    let mended =
        open_with(&files, &ImportOptions { unit: Some(Unit::Microvolts), ..ImportOptions::default() }).unwrap();
    assert_eq!(received(&mended.recording, 0), values(0, 100));
    assert!(!mended.notes.concat().contains("implausible"));
}

#[test]
fn an_option_that_cannot_apply_is_refused() {
    let files = [("file", edf_of(1, &[("C3", "uV", &wave), ("C4", "uV", &|at| value(1, at))]))];
    let none = ImportOptions::default;
    assert_refused(open_with(&files, &ImportOptions { rate_hz: Some(250.0), ..none() }), "cannot apply");
    assert_refused(open_with(&files, &ImportOptions { stream: Some("EEG".into()), ..none() }), "cannot apply");
    let one = open_with(&files, &ImportOptions { columns: Some(vec!["C4".into()]), ..none() }).unwrap().recording;
    assert_eq!((one.channels.len(), received(&one, 0)), (1, values(1, 100)));
}

#[test]
fn a_garbled_mu_is_microvolts() {
    let imported = open(edf_of(1, &[("C3", "?V", &wave)])).unwrap();
    assert_eq!(received(&imported.recording, 0), values(0, 100));
    assert_noted(&imported, "?V");
}

#[test]
fn the_unit_is_judged_without_drift_and_mains() {
    let row = |at: usize| {
        let time_s = at as f64 / 250.0;
        let hum_uv = 5000.0 * (std::f64::consts::TAU * 50.0 * time_s).sin();
        format!("{time_s},{:.2}\n", f64::from(wave(at)) + hum_uv + 3000.0 * time_s)
    };
    let recording = open(format!("time,C3\n{}", (0..2500).map(row).collect::<String>())).unwrap().recording;
    assert_eq!(recording.samples_uv[[0, 0]], f32::from(wave(0)));
}

#[test]
fn a_board_that_loses_samples_keeps_its_rate_and_gets_gaps() {
    let (_, mut sheet) = samples::sheets().into_iter().find(|(name, _)| *name == "BrainFlow Daisy").unwrap();
    for (at, row) in sheet.rows.iter_mut().enumerate() {
        *row.last_mut().unwrap() = format!("{:.6}", 1.7e9 + (at - at % 12 + 44 * (at / 120)) as f64 / 125.0);
    }
    let recording = open(sheet.csv()).unwrap().recording;
    assert_eq!((recording.rate_hz, received(&recording, 0).len()), (125.0, samples::TEXT_ROWS));
    assert_eq!(recording.gaps.iter().map(|gap| gap.len()).collect::<Vec<_>>(), [44; 4]);
}

#[test]
fn small_corrections_of_a_muses_clock_are_no_gaps() {
    let (_, mut sheet) = samples::sheets().into_iter().find(|(name, _)| *name == "muse-lsl").unwrap();
    for (at, row) in sheet.rows.iter_mut().enumerate() {
        row[0] = format!("{:.3}", 1.7e9 + at as f64 / 256.0 + [0.0, 0.008, 0.002, 0.012][at / 156]);
    }
    assert_eq!(open(sheet.csv()).unwrap().recording.gaps, []);
}

#[test]
fn emotivs_edf_opens_without_its_housekeeping() {
    let names = ["INTERPOLATED", "AF3", "RAW_CQ", "CQ_AF3", "SYNC"];
    let mut file = edf_of(1, &names.map(|name| (name, "uV", &wave as _)));
    file[..8].copy_from_slice(b"12.03.19");
    assert_eq!(open(file).unwrap().recording.channels, ["AF3"]);
}

#[test]
fn eeg_in_a_form_that_is_not_read_is_named_with_a_way_to_convert_it() {
    let packet = |at: usize| format!("{at:02X}{}\n", ",FFA31C".repeat(8));
    let channel =
        |channel: usize| (0..900).map(|at| value(channel, at).to_string()).collect::<Vec<_>>().join(",") + "\n";
    let cases: [(Vec<u8>, &str); 4] = [
        (b"<nedf><NEDFversion>1.4</NEDFversion></nedf>\0\0".into(), "Export it as EDF"),
        (b"\x93NUMPY\x01\0v\0{'descr': '<f8'}".into(), "savemat"),
        ((0..20).map(packet).collect::<String>().into(), "SD card"),
        ((0..4).map(channel).collect::<String>().into(), "Transpose it"),
    ];
    cases.into_iter().for_each(|(bytes, words)| assert_refused(open(bytes), words));
}

#[test]
fn a_channel_too_large_for_edf_does_not_stop_an_export() {
    let mut recording = samples::recording(100.0, 100);
    recording.samples_uv.row_mut(1).mapv_inplace(|value| value * 1e9);
    recording.channels[1] = "Pressure".into();
    assert!(edf::fit_ranges(&mut recording).concat().contains("Pressure"));
    let read = open(edf::write(&recording).unwrap()).unwrap().recording;
    assert!((read.samples_uv[[0, 1]] - f32::from(wave(1))).abs() < 0.01);
}

#[test]
fn too_many_values_are_refused_from_the_header() {
    let head = samples::edf("", 9000, &[("C3", "uV", 1, 1, 1000); 64], &[]);
    let check = |seconds: u64| check_head(&head, head.len() as u64 + seconds * 128_000, &ImportOptions::default());
    assert!(check(9000).unwrap_err().to_string().contains("Export a shorter part"));
    assert_eq!(check(60), Ok(()));
}
