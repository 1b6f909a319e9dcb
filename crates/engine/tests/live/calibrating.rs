//! The course of a calibration: its end, its report, spoiled trials, and the returning user.

use attune_engine::Profile;
use attune_engine::live::bits_per_choice;
use attune_headsets::simulator::{CHANNELS, Person};
use attune_messages::live::report::{Picture, Verdict};
use attune_messages::live::{Lesson, Recipe, Spoiled};
use attune_run::{End, Input, News};
use attune_signal::Task;
use attune_signal::score::most_likely;

use crate::sitter::{Mishap, Sitter, begin, calibrated, learn, recipe};

fn profile_of(task: Task) -> Profile {
    calibrated(task, &Person::gifted(), 1).saved_profile()
}

/// A few trials of imagery seldom rule out a weak signal.
fn is_unproven(task: Task, verdict: Verdict) -> bool {
    verdict == Verdict::NoSignal || (task, verdict) == (Task::MotorImagery, Verdict::Unsure)
}

fn at_first_cue(task: Task, person: &Person) -> Sitter {
    let mut sitter = Sitter::new(&recipe(task), None, person, 1);
    sitter.until_introduced();
    sitter
}

fn next_lesson(sitter: &mut Sitter) -> Result<Lesson, Spoiled> {
    sitter.until(|news| if let News::Learnt(lesson, _) = news { Some(lesson.clone()) } else { None })
}

#[test]
fn a_clear_signal_ends_the_calibration_early() {
    for task in Task::ALL {
        let mut durations_s: Vec<f64> = (0..9)
            .map(|seed| {
                let report = calibrated(task, &Person::gifted(), seed).guide().report();
                let score = report.score.unwrap();
                assert_eq!(report.verdict, Verdict::GoodEnough, "{task}");
                assert!(score.chance < score.low && score.low < score.value && report.bits_per_minute > 0.0);
                assert_eq!(report.confusion.iter().flatten().sum::<usize>(), score.n_trials);
                report.duration_s
            })
            .collect();
        durations_s.sort_by(f64::total_cmp);
        println!("{task}: {durations_s:.0?}");
        assert!(durations_s[4] < 80.0, "{task}: {durations_s:?}");
    }
}

#[test]
fn no_signal_ends_at_the_limit() {
    for task in Task::ALL {
        let report = calibrated(task, &Person::without_signal(), 1).guide().report();
        assert!(is_unproven(task, report.verdict) && report.standing.progress == 1.0, "{task}");
        assert!(report.standing.n_trials >= report.standing.max_trials);
    }
}

#[test]
fn a_class_link_shortens_the_limit() {
    for (max_trials, max_minutes, expected) in [(Some(14), None, 14), (None, Some(0.5), 5)] {
        let recipe = Recipe { max_trials, max_minutes, ..recipe(Task::MotorImagery) };
        assert_eq!(Sitter::new(&recipe, None, &Person::without_signal(), 1).calibrate().standing.n_trials, expected);
    }
}

#[test]
fn a_trial_is_predicted_before_its_label_is_seen() {
    for task in [Task::MotorImagery, Task::Ssvep] {
        let guess_when_labelled = |class: usize| {
            let mut guide = begin(&recipe(task), None).unwrap();
            let mut lesson = next_lesson(&mut at_first_cue(task, &Person::without_signal())).unwrap();
            (lesson.cue, lesson.examples[0].class) = (class, class);
            learn(&mut guide, lesson);
            guide.report().confusion[class].clone()
        };
        assert_eq!(guess_when_labelled(0), guess_when_labelled(1), "{task}");
    }
}

#[test]
fn each_picture_shows_the_response() {
    for task in Task::ALL {
        match calibrated(task, &Person::gifted(), 1).guide().report().picture {
            Picture::Desynchronisation { classes, .. } => {
                let quietest = |class: usize| most_likely(&Vec::from_iter(classes[class].values.iter().map(|v| -v)));
                assert_eq!([CHANNELS[quietest(0)], CHANNELS[quietest(1)]], ["C4", "C3"]);
            }
            Picture::Erp { times_s, classes, .. } => {
                let gaps = classes[1].values.iter().zip(&classes[0].values).map(|(target, other)| target - other);
                let peak_s = times_s[most_likely(&Vec::from_iter(gaps))];
                assert!((peak_s - Person::gifted().p300_latency_s).abs() < 0.05, "{peak_s}");
            }
            Picture::States { .. } => unreachable!("states.rs tests that picture"),
            Picture::Spectrum { frequencies_hz, classes, .. } => {
                for (class, flicker_hz) in [8.57, 12.0, 15.0].into_iter().enumerate() {
                    let bin = frequencies_hz.iter().position(|hz| (hz - flicker_hz).abs() <= 0.25).unwrap();
                    assert_eq!(most_likely(&Vec::from_iter(classes.iter().map(|trace| trace.values[bin]))), class);
                }
            }
        }
    }
}

#[test]
fn even_the_first_trial_is_repeated_if_it_is_spoiled() {
    let faults = [
        (Spoiled::Movement, Mishap::Clench),
        (Spoiled::Gap, Mishap::LostFor(0.3)),
        (Spoiled::DroppedFrames, Mishap::Late),
        (Spoiled::Flat, Mishap::Flat),
    ];
    for task in [Task::MotorImagery, Task::Ssvep] {
        for (fault, mishap) in faults {
            let mut sitter = at_first_cue(task, &Person::gifted());
            let cue = sitter.guide().next_cue().unwrap();
            sitter.head.mishaps.push(mishap);
            assert_eq!(next_lesson(&mut sitter), Err(fault), "{task}");
            let standing = sitter.guide().standing();
            assert_eq!((standing.n_trials, standing.n_spoiled), (0, 1));
            assert_eq!(next_lesson(&mut sitter).map(|lesson| lesson.cue), Ok(cue), "{task} after {fault:?}");
        }
    }
}

#[test]
fn a_short_gap_is_bridged_and_a_few_bad_flashes_are_left_out() {
    let mut sitter = at_first_cue(Task::MotorImagery, &Person::gifted());
    sitter.head.mishaps.push(Mishap::LostFor(0.05));
    assert!(next_lesson(&mut sitter).is_ok());

    for (n_late, kept) in [(5, Ok(43)), (20, Err(Spoiled::DroppedFrames))] {
        let mut sitter = at_first_cue(Task::P300, &Person::gifted());
        sitter.head.mishaps = vec![Mishap::Late; n_late];
        assert_eq!(next_lesson(&mut sitter).map(|lesson| lesson.examples.len()), kept);
    }
}

#[test]
fn four_spoiled_trials_in_a_row_pause_the_run() {
    let mut sitter = at_first_cue(Task::Ssvep, &Person::gifted());
    sitter.head.mishaps = vec![Mishap::Late; 4];
    assert_eq!(sitter.until_end(), End::Spoiled(Spoiled::DroppedFrames));
}

#[test]
fn a_stop_ends_the_run_at_once_and_every_lesson_that_was_learnt_is_reported() {
    for task in Task::ALL {
        let mut sitter = at_first_cue(task, &Person::gifted());
        next_lesson(&mut sitter).unwrap();
        let stopped_s = sitter.now_s();
        sitter.player.press(Input::Stop);
        assert_eq!((sitter.until_end(), sitter.now_s()), (End::Stopped, stopped_s));
        assert_eq!(sitter.lessons.len(), sitter.guide().standing().curve.len());
    }
}

#[test]
fn a_returning_user_needs_only_a_quick_check() {
    for task in Task::ALL {
        let profile = profile_of(task);
        let first_time = profile.visits[0].trials.len();
        let mut lengths: Vec<usize> = (2..7)
            .map(|seed| {
                let recipe = Recipe { seed, ..recipe(task) };
                let mut sitter = Sitter::new(&recipe, Some(profile.clone()), &Person::gifted(), seed);
                // The headset sits differently today.
                sitter.head.gains = [1.0, 1.6, 1.0, 0.7, 1.3, 0.8, 1.2, 1.0];
                assert_eq!(sitter.calibrate().verdict, Verdict::GoodEnough, "{task}");
                let visits = sitter.service.profile().unwrap().visits;
                assert_eq!(visits[0], profile.visits[0]);
                visits[1].trials.len()
            })
            .collect();
        lengths.sort_unstable();
        println!("{task}: {first_time} trials at first, then {lengths:?}");
        assert!(lengths[2] < first_time, "{task}: {first_time}, then {lengths:?}");
    }
}

#[test]
fn a_profile_that_no_longer_works_passes_only_by_rare_luck() {
    for (task, n_runs) in Task::ALL.into_iter().zip([20, 1, 1]) {
        let profile = profile_of(task);
        let passes = |&seed: &u64| {
            let mut sitter = Sitter::new(&recipe(task), Some(profile.clone()), &Person::without_signal(), seed);
            assert!(sitter.guide().standing().checking);
            let report = sitter.calibrate();
            !is_unproven(task, report.verdict) || report.standing.checking
        };
        let passed = (2..).take(n_runs).filter(passes).count();
        assert!(passed <= n_runs / 10, "{task}: {passed} of {n_runs}");
    }
}

#[test]
fn an_unsuitable_profile_is_refused_with_the_reason() {
    let (profile, usual) = (profile_of(Task::MotorImagery), recipe(Task::MotorImagery));
    for (recipe, words) in [
        (recipe(Task::P300), "for Motor imagery, not for P300"),
        (Recipe { simulated: false, ..usual.clone() }, "from a simulated signal"),
        (Recipe { channels: vec!["C3".into(), "C4".into()], ..usual }, "No channel 'Fz'"),
    ] {
        let error = begin(&recipe, Some(profile.clone())).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn every_method_that_trains_no_network_can_be_guided() {
    for method in attune_engine::registry::methods().filter(|method| !method.trains) {
        for &task in method.tasks {
            let recipe = Recipe { method: method.name.into(), max_minutes: Some(1.5), ..recipe(task) };
            match begin(&recipe, None) {
                Ok(_) => {
                    let mut sitter = Sitter::new(&recipe, None, &Person::gifted(), 1);
                    assert!(
                        sitter.calibrate().score.is_some() && sitter.service.profile().is_ok(),
                        "{} {task}",
                        method.name
                    );
                }
                Err(error) => assert!(error.to_string().contains("donor"), "{} {task}: {error}", method.name),
            }
        }
    }
}

#[test]
fn bits_follow_wolpaw() {
    for (n_choices, accuracy, bits) in [(2, 1.0, 1.0), (2, 0.9, 0.531), (36, 0.8, 3.422), (4, 0.25, 0.0), (2, 0.1, 0.0)]
    {
        assert!((bits_per_choice(n_choices, accuracy) - bits).abs() < 1e-3, "{n_choices} at {accuracy}");
    }
}
