//! The verdict on real people, and on labels that mean nothing.

use attune_engine::live::{Guide, Stream};
use attune_formats::{ImportOptions, NamedFile};
use attune_headsets::simulator::Person;
use attune_messages::live::report::Verdict;
use attune_messages::live::stimulus::{ROUNDS_PER_CUE, SIDE};
use attune_messages::live::{Example, Lesson, Recipe, Shown};
use attune_signal::random::seeded;
use attune_signal::{Marker, Task};
use rand::seq::SliceRandom;

use crate::sitter::{Sitter, begin, learn, recipe};

/// Streams a whole visit through a guide, as though its flashes had been the speller's.
fn guided_visit(name: &str) -> Option<Guide> {
    let bytes = std::fs::read(attune_testdata::find(&format!("eeg/p300-muse/{name}.edf"))?).unwrap();
    let file = NamedFile { name: "visit.edf", bytes: &bytes };
    let recording = attune_formats::import(file, &[], &ImportOptions::default()).unwrap().recording;
    let recipe = Recipe { channels: recording.channels.clone(), simulated: false, ..recipe(Task::P300) };
    let mut guide = begin(&recipe, None).unwrap();
    let mut stream = Stream::new(guide.setup(), &recording.channels, recording.rate_hz, 0.0).unwrap();
    let flash =
        |marker: &Marker| Shown { keys: vec![usize::from(marker.label != "target")], ..Shown::at(marker.onset_s) };
    let mut sent = 0;
    for markers in recording.markers.chunks(ROUNDS_PER_CUE * 2 * SIDE) {
        let due =
            (((markers[markers.len() - 1].onset_s + 1.0) * recording.rate_hz) as usize).min(recording.n_samples());
        stream.push(recording.samples_uv.slice(ndarray::s![.., std::mem::replace(&mut sent, due)..due]));
        if let Ok(lesson) = guide.collect(&mut stream, 0, &Vec::from_iter(markers.iter().map(flash))) {
            learn(&mut guide, lesson);
        }
    }
    let report = guide.report();
    let score = report.score.unwrap();
    println!(
        "{name}: {:?}, AUC {:.2} from {} of {} flashes",
        report.verdict,
        score.value,
        score.n_trials,
        recording.markers.len()
    );
    assert!(score.n_trials * 2 > recording.markers.len(), "{name}: only {} flashes", score.n_trials);
    Some(guide)
}

#[test]
fn a_real_muse_user_with_a_response_has_a_reliable_signal_on_every_visit() {
    for guide in ["p01/v1", "p01/v2", "p01/v3"].into_iter().filter_map(guided_visit) {
        assert_ne!(guide.verdict(), Verdict::NoSignal);
    }
}

#[test]
fn a_real_muse_user_without_one_has_none() {
    let Some(guide) = guided_visit("p05/v1") else { return };
    assert_eq!(guide.verdict(), Verdict::NoSignal);
}

/// The whole guide, with a decoder that learns as it goes and a verdict after every trial.
#[test]
fn shuffled_labels_pass_at_most_one_calibration_in_twenty() {
    const RUNS: u64 = 1000;
    let recipe = Recipe { channels: vec!["C3".into(), "C4".into()], ..recipe(Task::MotorImagery) };
    let mut examples: Vec<Example> = Vec::new();
    for seed in 1.. {
        let mut sitter = Sitter::new(&recipe, None, &Person::gifted(), seed);
        sitter.calibrate();
        examples.extend(sitter.lessons.into_iter().flat_map(|lesson| lesson.examples));
        if examples.len() >= 80 {
            break;
        }
    }
    let passes = |&seed: &u64| {
        let mut guide = begin(&Recipe { seed, ..recipe.clone() }, None).unwrap();
        examples.shuffle(&mut seeded(seed));
        for example in &examples {
            let Some(cue) = guide.next_cue() else { break };
            learn(&mut guide, Lesson { cue, examples: vec![Example { class: cue, ..example.clone() }] });
        }
        guide.verdict() != Verdict::NoSignal
    };
    let passed = (0..RUNS).filter(passes).count() as u64;
    println!("{passed} of {RUNS} passed");
    assert!(passed <= RUNS / 20, "{passed} of {RUNS}");
}
