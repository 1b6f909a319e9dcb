//! The course of a calibration: its end, its report, spoiled trials, and the returning user.

use attune_engine::Profile;
use attune_engine::live::bits_per_choice;
use attune_headsets::simulator::{CHANNELS, Event, Person};
use attune_messages::live::report::{Picture, Verdict};
use attune_messages::live::{Recipe, Shown, Spoiled};
use attune_signal::Task;
use attune_signal::score::most_likely;

use crate::sitter::{Sitter, begin, calibrated, learn, recentre, recipe};

fn profile_of(task: Task) -> Profile {
    let (guide, _) = calibrated(task, &Person::gifted(), 1);
    Profile::from_bytes(&guide.profile(&guide.control().unwrap()).unwrap().to_bytes()).unwrap()
}

#[test]
fn a_clear_signal_ends_the_calibration_in_about_a_minute() {
    for task in Task::ALL {
        let mut durations_s: Vec<f64> = (0..9)
            .map(|seed| {
                let report = calibrated(task, &Person::gifted(), seed).0.report();
                let score = report.score.unwrap();
                assert_eq!(report.verdict, Verdict::GoodEnough, "{task}");
                assert!(score.chance < score.low && score.low < score.value && report.bits_per_minute > 0.0);
                assert_eq!(report.confusion.iter().flatten().sum::<usize>(), score.n_trials);
                report.duration_s
            })
            .collect();
        durations_s.sort_by(f64::total_cmp);
        println!("{task}: {durations_s:.0?}");
        assert!(durations_s[4] < 75.0, "{task}: {durations_s:?}");
    }
}

#[test]
fn no_signal_ends_at_the_limit() {
    for task in Task::ALL {
        let report = calibrated(task, &Person::without_signal(), 1).0.report();
        assert_eq!((report.verdict, report.standing.progress), (Verdict::NoSignal, 1.0), "{task}");
        assert!(report.standing.n_trials >= report.standing.max_trials);
    }
}

#[test]
fn a_class_link_shortens_the_limit() {
    for (max_trials, max_minutes, expected) in [(Some(14), None, 14), (None, Some(0.5), 5)] {
        let mut guide = begin(&Recipe { max_trials, max_minutes, ..recipe(Task::MotorImagery) }, None).unwrap();
        assert_eq!(Sitter::new(&guide, &Person::without_signal(), 1).calibrate(&mut guide).len(), expected);
    }
}

#[test]
fn a_trial_is_predicted_before_its_label_is_seen() {
    for task in [Task::MotorImagery, Task::Ssvep] {
        let guess_when_labelled = |class: usize| {
            let mut guide = begin(&recipe(task), None).unwrap();
            let mut sitter = Sitter::new(&guide, &Person::without_signal(), 3);
            let shown = sitter.follow(0);
            let lesson = guide.collect(&mut sitter.stream, class, &shown).unwrap();
            learn(&mut guide, lesson);
            guide.report().confusion[class].clone()
        };
        assert_eq!(guess_when_labelled(0), guess_when_labelled(1), "{task}");
    }
}

#[test]
fn each_picture_shows_the_response() {
    for task in Task::ALL {
        match calibrated(task, &Person::gifted(), 1).0.report().picture {
            Picture::Desynchronisation { classes, .. } => {
                let quietest = |class: usize| most_likely(&Vec::from_iter(classes[class].values.iter().map(|v| -v)));
                assert_eq!([CHANNELS[quietest(0)], CHANNELS[quietest(1)]], ["C4", "C3"]);
            }
            Picture::Erp { times_s, classes, .. } => {
                let gaps = classes[1].values.iter().zip(&classes[0].values).map(|(target, other)| target - other);
                let peak_s = times_s[most_likely(&Vec::from_iter(gaps))];
                assert!((peak_s - Person::gifted().p300_latency_s).abs() < 0.05, "{peak_s}");
            }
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
    type Spoil = fn(&mut Sitter) -> Vec<Shown>;
    let faults: [(Spoiled, Spoil); 4] = [
        (Spoiled::Movement, |sitter| {
            sitter.tell(Event::Clench);
            sitter.watch(1)
        }),
        (Spoiled::Gap, |sitter| {
            let shown = Shown::at(sitter.now_s());
            sitter.lose(0.3);
            sitter.watch(1);
            vec![shown]
        }),
        (Spoiled::DroppedFrames, |sitter| vec![Shown { on_time: false, ..sitter.watch(1).remove(0) }]),
        (Spoiled::Flat, |sitter| {
            sitter.gains.fill(0.0);
            sitter.lose(0.3);
            sitter.watch(1)
        }),
    ];
    for task in [Task::MotorImagery, Task::Ssvep] {
        for (fault, spoil) in faults {
            let mut guide = begin(&recipe(task), None).unwrap();
            let (mut sitter, cue) = (Sitter::new(&guide, &Person::gifted(), 1), guide.next_cue().unwrap());
            let shown = spoil(&mut sitter);
            assert_eq!(guide.collect(&mut sitter.stream, cue, &shown), Err(fault), "{task}");
            assert_eq!((guide.standing().n_trials, guide.standing().n_spoiled, guide.next_cue()), (0, 1, Some(cue)));
            sitter.gains.fill(1.0);
            assert!(sitter.lesson(&mut guide, cue).is_ok(), "{task} after {fault:?}");
        }
    }
}

#[test]
fn a_short_gap_is_bridged_and_a_few_bad_flashes_are_left_out() {
    let mut guide = begin(&recipe(Task::MotorImagery), None).unwrap();
    let mut sitter = Sitter::new(&guide, &Person::gifted(), 1);
    let shown = [Shown::at(sitter.now_s())];
    sitter.lose(0.05);
    sitter.watch(1);
    assert!(guide.collect(&mut sitter.stream, 0, &shown).is_ok());

    for (n_late, kept) in [(5, Ok(43)), (20, Err(Spoiled::DroppedFrames))] {
        let mut guide = begin(&recipe(Task::P300), None).unwrap();
        let mut sitter = Sitter::new(&guide, &Person::gifted(), 1);
        let mut shown = sitter.follow(7);
        shown[..n_late].iter_mut().for_each(|flash| flash.on_time = false);
        assert_eq!(guide.collect(&mut sitter.stream, 7, &shown).map(|lesson| lesson.examples.len()), kept);
    }
}

#[test]
fn a_returning_user_needs_only_a_quick_check() {
    for task in Task::ALL {
        let profile = profile_of(task);
        let first_time = profile.visits[0].trials.len();
        let mut lengths: Vec<usize> = (2..7)
            .map(|seed| {
                let mut guide = begin(&Recipe { seed, ..recipe(task) }, Some(profile.clone())).unwrap();
                let mut sitter = Sitter::new(&guide, &Person::gifted(), seed);
                // The headset sits differently today.
                sitter.gains = [1.0, 1.6, 1.0, 0.7, 1.3, 0.8, 1.2, 1.0];
                recentre(&mut guide, &sitter.sit_still());
                sitter.calibrate(&mut guide);
                assert_eq!(guide.verdict(), Verdict::GoodEnough, "{task}");
                let visits = guide.profile(&guide.control().unwrap()).unwrap().visits;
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
fn a_profile_that_no_longer_works_does_not_pass() {
    for task in Task::ALL {
        let mut guide = begin(&recipe(task), Some(profile_of(task))).unwrap();
        assert!(guide.standing().checking);
        Sitter::new(&guide, &Person::without_signal(), 2).calibrate(&mut guide);
        assert_eq!((guide.verdict(), guide.standing().checking), (Verdict::NoSignal, false), "{task}");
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
                Ok(mut guide) => {
                    Sitter::new(&guide, &Person::gifted(), 1).calibrate(&mut guide);
                    assert!(guide.report().score.is_some() && guide.control().is_some(), "{} {task}", method.name);
                }
                Err(error) => assert!(error.to_string().contains("donor"), "{} {task}: {error}", method.name),
            }
        }
    }
}

#[test]
fn bits_follow_wolpaw() {
    for (n_choices, accuracy, bits) in [(2, 1.0, 1.0), (2, 0.9, 0.531), (36, 0.8, 3.422), (4, 0.25, 0.0), (2, 0.1, 0.0)] {
        assert!((bits_per_choice(n_choices, accuracy) - bits).abs() < 1e-3, "{n_choices} at {accuracy}");
    }
}
