//! The eye or muscle switch, on real recordings.

use attune_formats::{ImportOptions, NamedFile};
use attune_headsets::simulator::{CHANNELS, RATE_HZ, Simulator, Wearer};
use attune_signal::Recording;
use attune_signal::switch::{CueSchedule, Gesture, Sensor, Setting, Switch, Untaught};
use ndarray::{Axis, s};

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

fn trips_s(recording: &Recording, setting: &Setting) -> Vec<f64> {
    let (mut switch, samples_uv) = (Switch::new(setting, recording.rate_hz), &recording.samples_uv);
    (0..samples_uv.ncols())
        .filter(|&at| switch.step(samples_uv.column(at)))
        .map(|at| at as f64 / recording.rate_hz)
        .collect()
}

/// By person, and then by visit.
fn visits(set: &str) -> Option<Vec<(String, Recording)>> {
    let people = attune_testdata::find(&format!("eeg/{set}"))?.read_dir().unwrap();
    let mut paths = Vec::from_iter(
        people.flat_map(|person| person.unwrap().path().read_dir().unwrap()).map(|visit| visit.unwrap().path()),
    );
    paths.sort();
    Some(
        paths
            .iter()
            .map(|path| (path.parent().unwrap().file_name().unwrap().display().to_string(), read(path)))
            .collect(),
    )
}

#[test]
fn quick_blinks_trip_it_once_and_single_blinks_and_clenches_do_not() {
    let Some(recording) = blinks_and_clenches() else { return };
    let trips_s = trips_s(&recording, &teach(&recording, Gesture::DoubleBlink, (7.5, 13.5), &[(4.8, 7.0)]).unwrap());
    assert!(
        matches!(trips_s[..], [first, second] if (5.0..5.8).contains(&first) && (15.4..16.2).contains(&second)),
        "{trips_s:?}"
    );
}

#[test]
fn clenches_trip_it_and_blinks_do_not() {
    let Some(recording) = blinks_and_clenches() else { return };
    // The person clenches each side in turn.
    let trips_s = trips_s(&recording, &teach(&recording, Gesture::Clench, (3.0, 8.0), &[(8.3, 9.9)]).unwrap());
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
    let Some(visits) = visits("states-muse") else { return };
    let recordings: Vec<Recording> = visits.into_iter().map(|(_, recording)| recording).collect();
    let n_trips = [-80.0, -150.0, -200.0].map(|threshold_uv| {
        let setting = Setting { gesture: Gesture::DoubleBlink, sensors: vec![Sensor { channel: 0, threshold_uv }] };
        recordings.iter().map(|recording| trips_s(recording, &setting).len()).sum::<usize>()
    });
    println!("{n_trips:?} trips in {:.0} minutes", recordings.iter().map(Recording::duration_s).sum::<f64>() / 60.0);
    assert!(n_trips[0] <= 8 && n_trips[1] <= 1 && n_trips[2] == 0, "{n_trips:?}");
}

/// Each visit teaches the switch with three long blinks, at a second try if need be, and is tested on its later ones. The recordings have no quiet
/// spell, so the ends of short blinks' spans stand for one.
#[test]
fn long_blinks_trip_it_and_other_peoples_ordinary_signal_seldom_does() {
    let ordinary = ["p300-muse", "states-muse", "ssvep-muse"].map(visits);
    let (Some(blinkers), [Some(_), Some(_), Some(_)]) = (visits("blinks-muse"), &ordinary) else { return };
    for (person, recording) in blinkers {
        let onsets_s =
            |label| Vec::from_iter(recording.markers.iter().filter(|it| it.label == label).map(|it| it.onset_s));
        let (long_s, short_s, at) =
            (onsets_s("long"), onsets_s("short"), |time_s: f64| (time_s * recording.rate_hz) as usize);
        let teach_from = |first: usize| {
            let quiet = short_s[1..11].iter().map(|onset_s| onset_s + 1.4..onset_s + 1.95);
            let spans = quiet.chain(std::iter::once(long_s[first] - 0.4..long_s[first + 3] + 0.05));
            let parts =
                Vec::from_iter(spans.map(|span| recording.samples_uv.slice(s![.., at(span.start)..at(span.end)])));
            let cues = (0..3).map(|cue| 5.9 + 2.0 * f64::from(cue)).map(|from_s| from_s..from_s + 2.0).collect();
            let samples_uv = ndarray::concatenate(Axis(1), &parts).unwrap();
            CueSchedule { quiet: 0.0..5.5, cues }.teach(Gesture::LongBlink, samples_uv.view(), recording.rate_hz)
        };
        let setting = teach_from(1).or_else(|_| teach_from(4)).unwrap();

        let own_s = trips_s(&recording, &setting);
        let n_tripped = |onsets_s: &[f64]| {
            onsets_s
                .iter()
                .filter(|&&from_s| own_s.iter().any(|at_s| (from_s + 0.3..from_s + 2.3).contains(at_s)))
                .count()
        };
        let (n_long, n_short) = (n_tripped(&long_s[7..]), n_tripped(&short_s));
        let counts = ordinary.iter().flatten().map(|visits| {
            let minutes = visits.iter().map(|(_, visit)| visit.duration_s() / 60.0).sum::<f64>();
            (visits.iter().map(|(_, visit)| trips_s(visit, &setting).len() as f64).sum::<f64>(), minutes)
        });
        let counts: Vec<(f64, f64)> = counts.collect();
        println!(
            "{person}: {n_long} of 43 long and {n_short} of 50 short blinks; trips and minutes {counts:.0?}; {setting:.0?}"
        );
        let (n_false, minutes) = counts.into_iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        assert!(n_long >= 41 && n_short <= 1 && 10.0 * n_false < minutes, "{person}");
    }
}

#[test]
fn the_simulated_person_can_teach_and_work_every_switch() {
    for (gesture, seed) in Gesture::EVERY.into_iter().flat_map(|gesture| (1..=5).map(move |seed| (gesture, seed))) {
        let mut simulator = Simulator::new(&Wearer::gifted(), &CHANNELS, RATE_HZ, seed);
        let mut cue = |is_made: bool| {
            is_made.then(|| simulator.make(gesture));
            simulator.next_samples((3.0 * RATE_HZ) as usize)
        };
        let parts = [false, false, true, true, true].map(&mut cue);
        let lesson = ndarray::concatenate(Axis(1), &parts.each_ref().map(|part| part.view())).unwrap();
        let setting = CueSchedule::default()
            .teach(gesture, lesson.view(), RATE_HZ)
            .unwrap_or_else(|error| panic!("{}: {error:?}", gesture.name()));
        let (mut switch, made) = (Switch::new(&setting, RATE_HZ), [false, true, false, false, true, true, false]);
        let tripped = made
            .map(|is_made| cue(is_made).columns().into_iter().filter(|column| switch.step(column.view())).count() == 1);
        assert_eq!(tripped, made, "{gesture:?}, seed {seed}");
    }
}
