//! The user's own states.

use attune_calibrate::Job;
use attune_engine::session::recorded::{self, Guided};
use attune_engine::{Calibration, ClassMap, Note, Plan, Source};
use attune_headsets::simulator::Wearer;
use attune_messages::commands::Message;
use attune_messages::session::report::{Picture, Verdict};
use attune_messages::session::{Event, Mode};
use attune_signal::random::seeded;
use attune_signal::{Marker, Recording, Task};
use attune_store::journal::Config;
use attune_tasks::states::read_states;
use ndarray::Array2;
use rand::RngExt;

use crate::sitter::{Sitter, calibrated, config};
use crate::verdicts::read;

/// The first visit of each person.
fn people(dataset: &str) -> Vec<Recording> {
    let folders =
        attune_testdata::find(&format!("eeg/{dataset}")).into_iter().flat_map(|path| path.read_dir().unwrap());
    let mut paths: Vec<_> = folders.map(|folder| folder.unwrap().path().join("v1.edf")).collect();
    paths.sort();
    paths.iter().map(|path| read(path)).collect()
}

fn guide(recording: Recording, classes: &[&str], seed: u64) -> Guided {
    let plan = Plan { classes: Some(ClassMap::plain(classes)), seed, ..Plan::new(Task::States) };
    recorded::guide(plan, &[Source::recording("v1.edf", recording)], &[], None, &Job::default()).unwrap()
}

/// The commands while the person holds each of these states for a while.
fn commands(sitter: &mut Sitter, states: &[usize], each_s: f64) -> Vec<String> {
    let mut given = Vec::new();
    for &state in states {
        sitter.want(Some(state));
        let until_s = sitter.now_s() + each_s;
        sitter.until(|event| match event {
            Event::Message(Message::Command { command, .. }, _) => {
                given.push(command.clone());
                None
            }
            Event::Message(Message::States { levels }, time_s) => {
                assert!((levels.values().sum::<f64>() - 1.0).abs() < 1e-6);
                (*time_s >= until_s).then_some(())
            }
            _ => None,
        });
    }
    given
}

#[test]
fn eyes_are_learnt_within_a_minute_and_each_change_is_one_command() {
    for seed in 0..6 {
        let mut sitter = Sitter::new(&Config { seed, ..config(Task::States) }, None, &Wearer::typical(seed), seed);
        let report = sitter.calibrate();
        println!("{:?} after {:.0} s", report.verdict, sitter.now_s());
        assert!(report.verdict == Verdict::GoodEnough && sitter.now_s() < 60.0);
        let Picture::States { band_hz, maps, .. } = report.picture else { panic!("another task's picture") };
        assert!(band_hz == (8.0, 13.0) && maps[1].values[6] > 40.0, "{band_hz:?} {maps:?}");
        sitter.start(Mode::Free);
        assert_eq!(
            commands(&mut sitter, &[0, 1, 0, 1], 40.0),
            ["eyes open", "eyes closed", "eyes open", "eyes closed"]
        );
    }
}

#[test]
fn alpha_that_leaks_into_the_slowest_band_is_not_blamed_on_the_eyes() {
    let (rate_hz, block, n_blocks) = (256.0, 1024, 12);
    for seed in 0..20 {
        let mut random = seeded(seed);
        let mut samples_uv = Array2::<f32>::zeros((4, block * n_blocks));
        for mut row in samples_uv.rows_mut() {
            let (mut last, mut before) = (0.0, 0.0);
            for (at, sample) in row.iter_mut().enumerate() {
                let drive = [0.8, 3.0][at / block % 2] * random.random_range(-1.0..1.0);
                (last, before) = (1.92 * last - 0.98 * before + drive, last);
                *sample = last + 14.0 * random.random_range(-1.0..1.0);
            }
        }
        let cue = |index: usize| Marker::new(4.0 * index as f64 + 1.0, 3.0, ["eyes open", "eyes closed"][index % 2]);
        let mut recording = Recording::new(rate_hz, ["TP9", "AF7", "AF8", "TP10"].map(String::from).into(), samples_uv);
        recording.markers = (0..n_blocks).map(cue).collect();
        let user = [Source::recording("v1.edf", recording)];
        let notes = Calibration::new(Plan::new(Task::States), &user, &[], &Job::default()).unwrap().notes;
        assert!(!notes.iter().any(|note| matches!(note, Note::Confound(_))), "{seed}: {notes:?}");
    }
}

#[test]
fn states_of_any_name_are_learnt() {
    let classes = ["Calm", "Dreaming"].map(String::from).into();
    let mut sitter = Sitter::new(&Config { classes, ..config(Task::States) }, None, &Wearer::gifted(), 1);
    assert!(sitter.calibrate().verdict.is_usable());
    sitter.want(Some(1));
    sitter.start(Mode::Free);
    assert_eq!(commands(&mut sitter, &[1, 0], 15.0), ["dreaming", "calm"]);
    assert!(read_states(["one"]).unwrap_err().contains("2 to 4 states"));
    assert!(read_states(["one", "Trial"]).unwrap_err().contains("another name"));
}

#[test]
fn each_of_three_or_four_states_gives_its_command() {
    let names = ["a", "b", "c", "d"];
    for (n_states, seed) in [(3, 1), (3, 2), (3, 3), (4, 1), (4, 2)] {
        let classes = names[..n_states].iter().map(ToString::to_string).collect();
        let mut sitter = Sitter::new(&Config { classes, seed, ..config(Task::States) }, None, &Wearer::gifted(), seed);
        assert!(sitter.calibrate().verdict.is_proven(), "{n_states} states: {:?}", sitter.outlook.confused);
        sitter.want(Some(0));
        sitter.start(Mode::Free);
        for (state, name) in names.iter().enumerate().take(n_states) {
            assert_eq!(commands(&mut sitter, &[state], 20.0).last().map(String::as_str), Some(*name), "seed {seed}");
        }
    }
}

#[test]
fn two_states_that_are_alike_are_named_although_the_third_is_clear() {
    // The simulated person rests for both of the first two.
    let classes = ["rest", "eyes open", "eyes closed"].map(String::from).into();
    let mut sitter = Sitter::new(&Config { classes, ..config(Task::States) }, None, &Wearer::gifted(), 1);
    assert_eq!(sitter.calibrate().verdict, Verdict::Unsure);
    let mut confused = sitter.outlook.confused.clone().unwrap();
    confused.sort();
    assert_eq!(confused, ["eyes open", "rest"]);
}

#[test]
fn a_returning_user_is_centred_on_all_their_states() {
    let profile = calibrated(Task::States, &Wearer::gifted(), 1).saved_profile();
    let mut sitter = Sitter::new(&config(Task::States), Some(profile), &Wearer::gifted(), 2);
    sitter.head.gains = [2.0; 8];
    let report = sitter.calibrate();
    assert!(report.verdict == Verdict::GoodEnough && report.standing.checking, "{:?}", report.standing);
    sitter.start(Mode::Free);
    assert_eq!(commands(&mut sitter, &[0, 1], 20.0), ["eyes open", "eyes closed"]);
}

/// The blocks are played in the order in which they were recorded, so the real drift is there.
#[test]
fn random_cues_over_real_rest_pass_at_most_one_run_in_twenty() {
    let (mut n_runs, mut n_passed) = (0, 0);
    for (person, recording) in people("states-arithmetic").into_iter().enumerate() {
        for turn in 0..10 {
            let (seed, classes) =
                (10 * person as u64 + turn, [["rest", "arithmetic"], ["eyes open", "eyes closed"]][turn as usize % 2]);
            let mut random = seeded(1000 + seed);
            let at_rest = recording.markers.iter().filter(|marker| marker.label == "rest");
            let markers =
                at_rest.map(|marker| Marker { label: classes[random.random_range(0..2)].into(), ..marker.clone() });
            let verdict =
                guide(Recording { markers: markers.collect(), ..recording.clone() }, &classes, seed).report.verdict;
            n_runs += 1;
            n_passed += usize::from(verdict.is_usable());
        }
    }
    println!("{n_passed} of {n_runs} runs passed");
    assert!(20 * n_passed <= n_runs, "{n_passed} of {n_runs}");
}

#[test]
fn real_forehead_muscle_is_named_in_a_run_and_on_files() {
    let people = people("states-muse");
    let names_muscle = |notes: &[Note]| {
        notes.iter().any(|note| matches!(note, Note::Confound(why) if why.to_string().ends_with("points to muscle.")))
    };
    let in_a_run = |recording: &&Recording| {
        let guided = guide((*recording).clone(), &["relaxed", "neutral", "concentrating"], 0);
        println!("{:?} {:?}", guided.report.verdict, guided.notes);
        guided.report.verdict == Verdict::NotTheBrain && names_muscle(&guided.notes)
    };
    let on_files = |recording: &&Recording| {
        let user = [Source::recording("v1.edf", (*recording).clone())];
        names_muscle(&Calibration::new(Plan::new(Task::States), &user, &[], &Job::default()).unwrap().notes)
    };
    let counts = [people.iter().filter(in_a_run).count(), people.iter().filter(on_files).count()];
    println!("{counts:?}");
    assert!(counts.iter().all(|&count| 4 * count >= 3 * people.len()), "{counts:?}");
}

#[test]
fn a_state_holds_only_while_its_meter_is_up() {
    let classes = ["Calm", "Dreaming", "Counting"].map(String::from).into();
    let mut sitter = Sitter::new(&Config { classes, ..config(Task::States) }, None, &Wearer::gifted(), 1);
    sitter.calibrate();
    sitter.start(Mode::Free);
    let (mut held, mut meters, mut n_left) = (None::<String>, std::collections::BTreeMap::new(), 0);
    for state in [0, 1, 2, 0, 2, 1] {
        sitter.want(Some(state));
        let until_s = sitter.now_s() + 20.0;
        sitter.until(|event| {
            let Event::Message(message, time_s) = event else { return None };
            match message {
                Message::Command { command, .. } => held = Some(command.clone()),
                Message::Idle => n_left += usize::from(held.take().is_some()),
                Message::States { levels } => {
                    let before = std::mem::replace(&mut meters, levels.clone());
                    assert!(held.as_ref().is_none_or(|held| before[held] >= 0.5), "{held:?} holds at {before:?}");
                }
                _ => {}
            }
            (*time_s >= until_s).then_some(())
        });
    }
    assert!(n_left >= 3, "{n_left}");
}
