//! The verdict on real people, and on labels that mean nothing.

use attune_calibrate::Job;
use attune_engine::session::recorded::{self, Guided};
use attune_engine::session::{Guide, Stream};
use attune_engine::{Plan, Source};
use attune_formats::{ImportOptions, NamedFile};
use attune_headsets::simulator::Wearer;
use attune_messages::session::Event;
use attune_messages::session::report::Verdict;
use attune_signal::filter::Filter;
use attune_signal::random::{normal, seeded};
use attune_signal::{Marker, Recording, Task, montage};
use attune_store::journal::{Config, CueTrials, Example, Extension};
use attune_tasks::Shown;
use ndarray::{Array2, s};
use rand::seq::SliceRandom;

use crate::sitter::{Sitter, begin, config};

const FLASHES_PER_CUE: usize = 48;

pub fn read(path: &std::path::Path) -> Recording {
    let file = NamedFile { name: "visit.edf", bytes: &std::fs::read(path).unwrap() };
    attune_formats::import(file, &[], &ImportOptions::default()).unwrap().recording
}

/// Streams a whole visit through a guide, as though its flashes had been the speller's.
fn guided_visit(name: &str) -> Option<Guide> {
    let recording = read(&attune_testdata::find(&format!("eeg/p300-muse/{name}.edf"))?);
    let config = Config { channels: recording.channels.clone(), simulated: false, ..config(Task::P300) };
    let mut guide = begin(&config, None).unwrap();
    let mut stream = Stream::new(guide.setup(), &recording.channels, recording.rate_hz, 0.0).unwrap();
    let flash =
        |marker: &Marker| Shown { keys: vec![usize::from(marker.label != "target")], ..Shown::at(marker.onset_s) };
    let mut sent = 0;
    for markers in recording.markers.chunks(FLASHES_PER_CUE) {
        let due =
            (((markers[markers.len() - 1].onset_s + 1.0) * recording.rate_hz) as usize).min(recording.n_samples());
        stream.push(recording.samples_uv.slice(ndarray::s![.., std::mem::replace(&mut sent, due)..due]));
        if let Ok(trials) = guide.collect(&mut stream, 0, &Vec::from_iter(markers.iter().map(flash))) {
            guide.learn(trials).unwrap();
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

/// The whole guide, with a decoder that learns as it goes and a verdict after every trial. Each run goes on, and then
/// practises.
#[test]
fn shuffled_labels_pass_at_most_one_calibration_in_twenty() {
    const RUNS: u64 = 300;
    let config = Config { channels: vec!["C3".into(), "C4".into()], ..config(Task::MotorImagery) };
    let mut examples: Vec<Example> = Vec::new();
    for seed in 1.. {
        let mut sitter = Sitter::new(&config, None, &Wearer::gifted(), seed);
        sitter.calibrate();
        examples.extend(sitter.cues().into_iter().flat_map(|trials| trials.examples));
        if examples.len() >= 80 {
            break;
        }
    }
    let verdict = |seed: u64| {
        let (mut guide, mut passed) = (begin(&Config { seed, ..config.clone() }, None).unwrap(), false);
        let (mut extensions, mut verdicts) = (vec![Extension::Practice, Extension::GoOn], Vec::new());
        examples.shuffle(&mut seeded(seed));
        for example in &examples {
            while guide.next_cue().is_none() {
                verdicts.push(guide.verdict());
                let Some(extension) = extensions.pop() else { return (passed, verdicts[1]) };
                guide.extend(extension).unwrap();
            }
            let cue = guide.next_cue().unwrap();
            guide.learn(CueTrials { cue, examples: vec![Example { class: cue, ..example.clone() }] }).unwrap();
            passed |= !matches!(guide.verdict(), Verdict::NoSignal | Verdict::Unsure);
        }
        panic!("the run has no end");
    };
    let runs: Vec<(bool, Verdict)> = (0..RUNS).map(verdict).collect();
    let passed = runs.iter().filter(|run| run.0).count() as u64;
    let unsure = runs.iter().filter(|run| run.1 == Verdict::Unsure).count();
    println!("{passed} of {RUNS} passed, and {unsure} were unsure after going on");
    assert!(passed <= RUNS / 20, "{passed} of {RUNS}");
}

/// A real person at rest, cued left and right at random. With `muscle_uv`, P7 or P8 gets that much noise by the cue.
fn resting(person: &std::path::Path, muscle_uv: f32, seed: u64) -> Guided {
    let mut recording = read(&person.join("v1.edf"));
    let (rate_hz, random) = (recording.rate_hz, &mut seeded(seed));
    let rest = recording.markers.iter().filter(|marker| marker.label == "rest");
    let n_trials = (rest.map(|marker| marker.onset_s + marker.duration_s).fold(0.0, f64::max) / 4.0) as usize;
    let mut cues: Vec<usize> = (0..n_trials).map(|trial| trial % 2).collect();
    cues.shuffle(random);
    recording.markers.clear();
    let len = (4.0 * rate_hz) as usize;
    for (trial, cue) in cues.into_iter().enumerate() {
        recording.markers.push(Marker::new(4.0 * trial as f64, 4.0, ["left", "right"][cue]));
        let white = Array2::from_shape_fn((1, len), |_| normal(random) as f32);
        let noise = Filter::band_pass(4, 20.0, 40.0, rate_hz).applied_to(white.view());
        let row = montage::find(&recording.channels, ["P7", "P8"][cue]).unwrap();
        let mut span = recording.samples_uv.slice_mut(s![row, trial * len..(trial + 1) * len]);
        span.scaled_add(muscle_uv / noise.std(0.0), &noise.row(0));
    }
    let (plan, user) = (Plan { seed, ..Plan::new(Task::MotorImagery) }, [Source::recording("rest.edf", recording)]);
    recorded::guide(plan, &user, &[], None, &Job::default()).unwrap()
}

#[test]
fn muscle_that_follows_the_cue_is_not_called_ready_and_real_rest_seldom_is() {
    let Some(folder) = attune_testdata::find("eeg/states-arithmetic") else { return };
    let people: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    for muscle_uv in [10.0, 3.0, 0.0] {
        let runs = people.iter().flat_map(|person| [0, 1].map(|seed| (person, seed)));
        let seed_of = |person: &std::path::Path| {
            person.file_name().unwrap().as_encoded_bytes().iter().fold(0, |sum, &byte| 31 * sum + u64::from(byte))
        };
        let runs: Vec<Guided> =
            runs.map(|(person, seed)| resting(person, muscle_uv, 2 * seed_of(person) + seed)).collect();
        let count = |verdict| runs.iter().filter(|run| run.report.verdict == verdict).count();
        let [ready, reliable, warned, unsure] =
            [Verdict::GoodEnough, Verdict::Reliable, Verdict::NotTheBrain, Verdict::Unsure].map(count);
        println!(
            "{muscle_uv} µV, {} runs: {ready} ready, {reliable} reliable, {warned} warned, {unsure} unsure",
            runs.len()
        );
        assert!(10 * (ready + reliable) <= runs.len(), "{muscle_uv} µV: {ready} ready, {reliable} reliable");
        if muscle_uv == 10.0 {
            let mut confounds = runs.iter().flat_map(|run| &run.outlook.confound);
            assert!(
                2 * warned > runs.len() && confounds.all(|confound| ["P7", "P8"].contains(&confound.channel.as_str()))
            );
        }
    }
}

#[test]
fn the_interval_lies_above_chance_exactly_when_the_verdict_says_so() {
    let mut counts = [0, 0];
    for (task, n_runs) in [(Task::MotorImagery, 40), (Task::P300, 6), (Task::Ssvep, 6), (Task::States, 6)] {
        for seed in 0..n_runs {
            let mut sitter = Sitter::new(&Config { seed, ..config(task) }, None, &Wearer::weak(), seed);
            while sitter.until(|event| match event {
                Event::Learnt(..) => Some(true),
                Event::Ended(_) => Some(false),
                _ => None,
            }) {
                let report = sitter.guide().report();
                let Some(score) = report.score.filter(|_| report.verdict != Verdict::NotTheBrain) else { continue };
                let is_proven = matches!(report.verdict, Verdict::Reliable | Verdict::GoodEnough);
                for shown in [score, report.standing.curve.last().unwrap().1] {
                    let is_above = (100.0 * shown.low).round() > (100.0 * shown.chance).round();
                    assert_eq!(is_above, is_proven, "{task}, seed {seed}: {:?} with {shown:?}", report.verdict);
                }
                counts[usize::from(is_proven)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}
