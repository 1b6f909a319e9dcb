//! Files from other programs, against what MNE, pyxdf or a plain parser read in them.

use std::collections::BTreeMap;
use std::path::Path;

use attune_formats::{ImportError, ImportOptions, Imported, NamedFile, import};
use serde_json::Value;

use crate::received;

/// The files that hold nothing to decode, with what their message must say.
const REFUSED: [(&str, &str); 4] = [
    ("edfplus/SC4001EC-Hypnogram.edf", "154 annotations and no signal"),
    ("eeglab/test_raw_hdf5.set", "MATLAB 7.3"),
    ("mind-monitor/", "not raw EEG"),
    ("xdf/empty_streams.xdf", "no EEG stream"),
];

fn open(path: &Path) -> Result<Imported, ImportError> {
    let bytes = std::fs::read(path).unwrap();
    let file = NamedFile { name: path.file_name().unwrap().to_str().unwrap(), bytes: &bytes };
    let beside = path.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let companions: Vec<_> =
        beside.filter_map(|it| Some((std::fs::read(&it).ok()?, it.to_str()?.to_owned()))).collect();
    let companions: Vec<_> = companions.iter().map(|(bytes, name)| NamedFile { name, bytes }).collect();
    import(file, &companions, &ImportOptions { all_channels: true, ..ImportOptions::default() })
}

/// What differs between `imported` and its entry in `expected.json`.
fn differences(name: &str, imported: &Imported, entry: &Value) -> Vec<String> {
    let streams = entry["streams"].as_array().map_or(&[][..], Vec::as_slice);
    let signal = streams.iter().find(|stream| stream["type"] == "EEG").unwrap_or(entry);
    let (recording, mut differences) = (&imported.recording, Vec::new());
    let values: Vec<f64> = received(recording, 0).into_iter().map(f64::from).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let std = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt();

    let number = |value: &Value| value.as_f64().unwrap();
    let mut compare = |what: &str, found: f64, expected: f64, tolerance: f64| {
        if (found - expected).abs() > tolerance || found.is_nan() {
            differences.push(format!("{name}: {what} is {found}, not {expected}"));
        }
    };
    let rate_hz = number(signal.get("effective_rate_hz").unwrap_or(&signal["rate_hz"]));
    compare("the rate", recording.rate_hz, rate_hz, 1e-4 * rate_hz);
    compare(
        "the length",
        values.len() as f64,
        number(&signal["n_samples"]) * signal["n_epochs"].as_f64().unwrap_or(1.0),
        0.0,
    );
    // MNE takes values with no unit for volts, and interpolates a slow channel, whose own values the header entry has.
    let scale = if name == "gdf/MI128.gdf" { 1e-6 } else { 1.0 };
    let (eeg, native) = (&signal["first_eeg"], &entry["header"]["first_signal_native"]);
    let repeats = native["rate_hz"].as_f64().map_or(1, |native_hz| (rate_hz / native_hz).round() as usize);
    let [expected_mean, expected_std, first] = if repeats > 1 {
        ["mean", "std", "first3"].map(|key| &native[key])
    } else {
        ["mean_uv", "std_uv", "first3_uv"].map(|key| &eeg[key])
    };
    let tolerance = 1e-6 * scale * (number(expected_mean).abs() + number(expected_std));
    compare("the mean", mean, scale * number(expected_mean), tolerance);
    compare("the deviation", std, scale * number(expected_std), tolerance);
    (0..3)
        .for_each(|index| compare("a first value", values[index * repeats], scale * number(&first[index]), tolerance));

    // MNE numbers the names that occur twice.
    let names: Option<Vec<String>> = serde_json::from_value(signal["channels"].clone()).unwrap();
    let as_in_file = |names: Vec<String>| {
        names.iter().map(|name| name.replace("Ref-0", "Ref").replace("Ref-1", "Ref")).collect::<Vec<_>>()
    };
    if names.map(as_in_file).is_some_and(|names| names != recording.channels) {
        differences.push(format!("{name}: the channels are {:?}", recording.channels));
    }
    let counts = streams
        .iter()
        .chain([entry])
        .map(|source| &source["events"])
        .chain([&entry["trigger_channel"]["changes_to_nonzero"]]);
    let mut events: BTreeMap<String, usize> = counts
        .filter_map(Value::as_object)
        .flatten()
        .map(|(label, count)| (label.clone(), number(count) as usize))
        .collect();
    // MNE reads this file's DTRIG as a trigger only when it is told to.
    events.extend((name == "edf/test_edf_stim_channel.edf").then(|| ("100".to_owned(), 12)));
    // EDF+ prescribes UTF-8.
    if name == "edfplus/derived_latin1_annotations.edf" {
        crate::assert_noted(imported, "not UTF-8");
        events = events.into_iter().map(|(label, count)| (label.replace('ü', "\u{fffd}"), count)).collect();
    }
    let mut set = |counts: &[(&str, usize)]| events = counts.iter().map(|&(label, n)| (label.into(), n)).collect();
    match name {
        // MNE names an epoch after all its events; these are the ones at latency 0.
        "eeglab/test_epochs_onefile.set" => set(&[("S  8", 1), ("S  9", 1), ("S255", 2)]),
        // The rows of the table beside it that fall within the cut.
        "brainflow/jadin_n170_1.csv" => set(&[("0", 13), ("1", 5)]),
        "xdf/minimal.xdf" => {
            crate::assert_noted(imported, "over the limit of 256 characters");
            events.retain(|label, _| label.len() <= 256);
        }
        _ => {}
    }
    if recording.marker_counts() != events {
        differences.push(format!("{name}: the markers are {:?}, not {events:?}", recording.marker_counts()));
    }
    differences
}

#[test]
fn every_file_gives_its_expected_values_or_names_why_not() {
    let Some(folder) = attune_testdata::find("formats") else { return };
    let expected: Value = serde_json::from_slice(&std::fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let mut failures = Vec::new();
    for (name, entry) in expected["files"].as_object().unwrap() {
        let refusal = REFUSED.iter().find(|(start, _)| name.starts_with(start));
        match (open(&folder.join(name)), refusal) {
            (Err(error), Some((_, words))) if error.to_string().contains(words) => {}
            (Err(error), _) => failures.push(error.to_string()),
            (Ok(_), Some(_)) => failures.push(format!("{name} opened")),
            (Ok(imported), None) if entry.get("error").is_some() => {
                assert_eq!(imported.recording.samples_uv.dim(), (10, 512))
            }
            (Ok(imported), None) => failures.extend(differences(name, &imported, entry)),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn what_mne_gets_wrong_or_cannot_read_is_right() {
    let Some(folder) = attune_testdata::find("formats") else { return };
    let gaps = open(&folder.join("edfplus/edfPlusD.edf")).unwrap().recording.gaps;
    assert_eq!(gaps, [1..2, 3..4, 10..12, 13..15, 16..19].map(|seconds| 200 * seconds.start..200 * seconds.end));
    let described = open(&folder.join("gdf/Header3Tag1.gdf")).unwrap().recording.markers;
    assert_eq!(described.len(), 3);
    assert!(described.iter().all(|marker| marker.label.starts_with("free text annotation")));
    crate::assert_refused(open(&folder.join("brainflow/jadin_n170_1_EVENTS.csv")), "not raw EEG");
}
