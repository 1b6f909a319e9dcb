//! The eye or muscle switch, on real recordings.

use attune_formats::{ImportOptions, NamedFile};
use attune_signal::Recording;
use attune_signal::switch::{CueSchedule, Gesture, Setting, Switch, Untaught};

use crate::verdicts::read;

/// Half a minute, with runs of quick blinks from 5 and 15.4 s, single blinks at 4.3, 13.9 and 17.8 s, and clenches
/// from 8.5, 10, 11.7 and 13.1 s.
fn blinks_and_clenches() -> Option<Recording> {
    let name = "OpenBCI-sampleData-1-blinks-jawClench-alpha.txt";
    let bytes = std::fs::read(attune_testdata::find(&format!("formats/openbci-gui/{name}"))?).unwrap();
    Some(attune_formats::import(NamedFile { name, bytes: &bytes }, &[], &ImportOptions::default()).unwrap().recording)
}

fn teach(recording: &Recording, gesture: Gesture, quiet: (f64, f64), cues: &[(f64, f64)]) -> Result<Setting, Untaught> {
    let lesson = CueSchedule { quiet: quiet.0..quiet.1, cues: cues.iter().map(|cue| cue.0..cue.1).collect() };
    lesson.teach(gesture, recording.samples_uv.view(), recording.rate_hz)
}

fn trips_s(recording: &Recording, setting: Setting) -> Vec<f64> {
    let (mut switch, row) = (Switch::new(setting, recording.rate_hz), recording.samples_uv.row(setting.channel));
    (0..row.len()).filter(|&at| switch.step(row[at])).map(|at| at as f64 / recording.rate_hz).collect()
}

#[test]
fn quick_blinks_trip_it_once_and_single_blinks_and_clenches_do_not() {
    let Some(recording) = blinks_and_clenches() else { return };
    let trips_s = trips_s(&recording, teach(&recording, Gesture::DoubleBlink, (7.5, 13.5), &[(4.8, 7.0)]).unwrap());
    assert!(
        matches!(trips_s[..], [first, second] if (5.0..5.8).contains(&first) && (15.4..16.2).contains(&second)),
        "{trips_s:?}"
    );
}

#[test]
fn clenches_trip_it_and_blinks_do_not() {
    let Some(recording) = blinks_and_clenches() else { return };
    // The person clenches each side in turn.
    let trips_s = trips_s(&recording, teach(&recording, Gesture::Clench, (3.0, 8.0), &[(8.3, 9.9)]).unwrap());
    assert!(trips_s.len() >= 2 && trips_s.iter().all(|at_s| (8.5..14.8).contains(at_s)), "{trips_s:?}");
}

#[test]
fn it_is_not_taught_by_cues_that_nobody_followed_or_a_restless_quiet() {
    let Some(recording) = blinks_and_clenches() else { return };
    for gesture in [Gesture::DoubleBlink, Gesture::Clench] {
        assert_eq!(teach(&recording, gesture, (26.5, 30.0), &[(20.0, 23.0)]), Err(Untaught::NotSeen));
    }
    assert_eq!(teach(&recording, Gesture::DoubleBlink, (12.0, 24.0), &[(4.8, 7.0)]), Err(Untaught::TripsAtRest));
}

/// Their blinks point down at TP9, mostly by 80 to 200 µV, and now and then come in quick pairs.
#[test]
fn ordinary_blinks_on_a_muse_seldom_trip_it() {
    let Some(folder) = attune_testdata::find("eeg/states-muse") else { return };
    let visits = folder.read_dir().unwrap().flat_map(|person| person.unwrap().path().read_dir().unwrap());
    let recordings: Vec<Recording> = visits.map(|visit| read(&visit.unwrap().path())).collect();
    let n_trips = [-80.0, -150.0, -200.0].map(|threshold_uv| {
        let setting = Setting { gesture: Gesture::DoubleBlink, channel: 0, threshold_uv };
        recordings.iter().map(|recording| trips_s(recording, setting).len()).sum::<usize>()
    });
    println!("{n_trips:?} trips in {:.0} minutes", recordings.iter().map(Recording::duration_s).sum::<f64>() / 60.0);
    assert!(n_trips[0] <= 8 && n_trips[1] <= 1 && n_trips[2] == 0, "{n_trips:?}");
}
