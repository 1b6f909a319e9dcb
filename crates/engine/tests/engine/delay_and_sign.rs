//! Real P300 recordings that are negated, or whose markers are moved.

use attune_engine::session::Session;
use attune_engine::{Calibration, Participant, Plan, Source};
use attune_formats::{ImportOptions, NamedFile};
use attune_messages::session::keyboard::Order;
use attune_signal::{Marker, Recording, Task};

use crate::support::{calibrate, person, score};

/// A gain, and how much later the markers come.
type Change = (f32, f64);
const CHANGES: [Change; 3] = [(-1.0, 0.0), (1.0, 0.1), (1.0, -0.1)];

fn people() -> Option<Vec<Recording>> {
    let read = |name| {
        let bytes = std::fs::read(attune_testdata::find(&format!("eeg/p300-unicorn/{name}/v1.edf"))?).unwrap();
        let file = NamedFile { name: "v1.edf", bytes: &bytes };
        Some(attune_formats::import(file, &[], &ImportOptions::default()).unwrap().recording)
    };
    ["p01", "p03", "p04"].into_iter().map(read).collect()
}

fn changed(recording: &Recording, markers: &[Marker], (gain, later_s): Change) -> Recording {
    let mut recording = recording.clone();
    recording.samples_uv *= gain;
    recording.markers =
        markers.iter().map(|marker| Marker { onset_s: marker.onset_s + later_s, ..marker.clone() }).collect();
    recording
}

/// The mean AUC in percent on each person's second half, after their first 20 targets.
fn auc(people: &[Recording], change: Change, donors: impl Fn(usize) -> Vec<Participant>) -> f64 {
    let of_person = |(index, recording): (usize, &Recording)| {
        let markers = &recording.markers[..];
        let last = (0..markers.len()).filter(|&at| markers[at].label == "target").nth(19).unwrap();
        let profile =
            calibrate(&Plan::new(Task::P300), Some(&changed(recording, &markers[..=last], change)), &donors(index));
        score(&profile.unwrap(), &changed(recording, &markers[markers.len() / 2..], change)).value
    };
    100.0 * people.iter().enumerate().map(of_person).sum::<f64>() / people.len() as f64
}

#[test]
fn the_prior_is_indifferent_to_them() {
    let Some(people) = people() else { return };
    let usual = auc(&people, (1.0, 0.0), |_| Vec::new());
    let others = CHANGES.map(|change| auc(&people, change, |_| Vec::new()));
    println!("no donors: {usual:.1}, then {others:.1?}");
    assert!(usual > 85.0 && others.iter().all(|other| (other - usual).abs() < 2.0), "{usual}, then {others:?}");
}

#[test]
fn donors_whose_own_recordings_are_unchanged_do_little_harm() {
    let Some(people) = people() else { return };
    let donors = |user: usize| {
        let others = people.iter().enumerate().filter(|(index, _)| *index != user);
        others.map(|(index, recording)| person(&format!("donor {index}"), recording.clone())).collect()
    };
    let usual = auc(&people, (1.0, 0.0), donors);
    let others = CHANGES.map(|change| auc(&people, change, donors));
    println!("donors: {usual:.1}, then {others:.1?}");
    assert!(usual > 92.0 && others.iter().all(|&other| other > 89.0), "{usual}, then {others:?}");
}

#[test]
fn both_are_estimated() {
    let Some(people) = people() else { return };
    for recording in &people {
        let timing = |change| {
            let user = changed(recording, &recording.markers[..600], change);
            let profile = calibrate(&Plan::new(Task::P300), Some(&user), &[]).unwrap();
            Session::using(profile).unwrap().keyboard(Order::Read).unwrap().timing.unwrap()
        };
        let usual = timing((1.0, 0.0));
        for change @ (gain, later_s) in CHANGES {
            let found = timing(change);
            println!("{usual:?}, and with {change:?} {found:?}");
            assert_eq!(found.is_inverted != usual.is_inverted, gain < 0.0);
            assert!((found.delay_s - usual.delay_s + later_s).abs() < 0.04);
        }
    }
}

#[test]
fn of_one_persons_files_an_upside_down_one_is_turned_to_match_the_last() {
    let Some(people) = people() else { return };
    for recording in &people {
        let (first, second) = recording.markers.split_at(recording.markers.len() / 2);
        let sittings = |gain| {
            let files = [("old.edf", first, gain), ("new.edf", second, 1.0)];
            let user =
                files.map(|(name, markers, gain)| Source::recording(name, changed(recording, markers, (gain, 0.0))));
            Calibration::new(Plan::new(Task::P300), &user, &[], &Default::default()).unwrap().sittings
        };
        assert!(sittings(-1.0) == sittings(1.0));
    }
}
