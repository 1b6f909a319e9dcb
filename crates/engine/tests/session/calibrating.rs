//! The course of a calibration: its end, its report, spoiled trials, and the returning user.

use attune_engine::Profile;
use attune_headsets::simulator::{CHANNELS, Wearer};
use attune_messages::session::report::{Picture, Verdict};
use attune_messages::session::{End, Event, Input};
use attune_signal::Task;
use attune_signal::score::most_likely;
use attune_store::journal::{Config, CueTrials};
use attune_tasks::{Caption, Spoiled};

use crate::sitter::{Mishap, Sitter, begin, calibrated, config};

fn profile_of(task: Task) -> Profile {
    calibrated(task, &Wearer::gifted(), 1).saved_profile()
}

/// A few trials of imagery seldom rule out a weak signal.
fn is_unproven(task: Task, verdict: Verdict) -> bool {
    verdict == Verdict::NoSignal || (task, verdict) == (Task::MotorImagery, Verdict::Unsure)
}

fn at_first_cue(task: Task, person: &Wearer) -> Sitter {
    let mut sitter = Sitter::new(&config(task), None, person, 1);
    sitter.until_standing();
    sitter
}

fn next_trials(sitter: &mut Sitter) -> Result<CueTrials, Spoiled> {
    sitter.until(|event| match event {
        Event::Learnt(trials, _) => Some(Ok(trials.clone())),
        Event::Show { scenes, .. } => match scenes[0].caption {
            Some(Caption::WillRepeat(fault)) => Some(Err(fault)),
            _ => None,
        },
        _ => None,
    })
}

#[test]
fn a_clear_signal_ends_the_calibration_early() {
    for task in crate::FIXED_CLASS_TASKS {
        let mut n_ready = 0;
        let mut durations_s: Vec<f64> = (0..9)
            .map(|seed| {
                let report = calibrated(task, &Wearer::gifted(), seed).guide().report();
                let score = report.score.unwrap();
                assert!(report.verdict.is_proven(), "{task}");
                n_ready += usize::from(report.verdict == Verdict::GoodEnough);
                assert!(score.chance < score.low && score.low < score.value && report.bits_per_minute > 0.0);
                assert_eq!(report.confusion.iter().flatten().sum::<usize>(), score.n_trials);
                report.duration_s
            })
            .collect();
        durations_s.sort_by(f64::total_cmp);
        println!("{task}: {durations_s:.0?}");
        assert!(durations_s[4] < 80.0 && n_ready >= 7, "{task}: {n_ready} ready, {durations_s:?}");
    }
}

#[test]
fn no_signal_ends_at_the_limit() {
    for task in crate::FIXED_CLASS_TASKS {
        let report = calibrated(task, &Wearer::without_signal(), 1).guide().report();
        assert!(is_unproven(task, report.verdict) && report.standing.progress == 1.0, "{task}");
        assert!(report.standing.n_trials >= report.standing.max_trials);
    }
}

#[test]
fn a_class_link_shortens_the_limit() {
    for (max_trials, max_minutes, expected) in [(Some(14), None, 14), (None, Some(0.5), 5)] {
        let config = Config { max_trials, max_minutes, ..config(Task::MotorImagery) };
        assert_eq!(Sitter::new(&config, None, &Wearer::without_signal(), 1).calibrate().standing.n_trials, expected);
    }
}

#[test]
fn a_trial_is_predicted_before_its_label_is_seen() {
    for task in [Task::MotorImagery, Task::Ssvep] {
        let guess_when_labelled = |class: usize| {
            let mut guide = begin(&config(task), None).unwrap();
            let mut trials = next_trials(&mut at_first_cue(task, &Wearer::without_signal())).unwrap();
            (trials.cue, trials.examples[0].class) = (class, class);
            guide.learn(trials).unwrap();
            guide.report().confusion[class].clone()
        };
        assert_eq!(guess_when_labelled(0), guess_when_labelled(1), "{task}");
    }
}

#[test]
fn each_picture_shows_the_response() {
    for task in crate::FIXED_CLASS_TASKS.into_iter().chain([Task::Cvep]) {
        match calibrated(task, &Wearer::gifted(), 1).guide().report().picture {
            Picture::Desynchronisation { classes, .. } => {
                let quietest = |class: usize| most_likely(&Vec::from_iter(classes[class].values.iter().map(|v| -v)));
                assert_eq!([CHANNELS[quietest(0)], CHANNELS[quietest(1)]], ["C4", "C3"]);
            }
            Picture::Erp { times_s, classes, .. } => {
                let gaps = classes[1].values.iter().zip(&classes[0].values).map(|(target, other)| target - other);
                let peak_s = times_s[most_likely(&Vec::from_iter(gaps))];
                assert!((peak_s - Wearer::gifted().p300_latency_s).abs() < 0.05, "{peak_s}");
            }
            Picture::States { .. } => unreachable!("states.rs tests that picture"),
            Picture::Edges { channel, times_s, classes } => {
                let peak_s = times_s[most_likely(&classes[0].values)];
                assert!(channel.contains('O') && (0.1..0.16).contains(&peak_s), "{channel} at {peak_s} s");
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
    let faults = [
        (Spoiled::Movement, Mishap::Clench),
        (Spoiled::Gap, Mishap::LostFor(0.3)),
        (Spoiled::DroppedFrames, Mishap::Late),
        (Spoiled::Flat, Mishap::Flat),
    ];
    for task in [Task::MotorImagery, Task::Ssvep] {
        for (fault, mishap) in faults {
            let mut sitter = at_first_cue(task, &Wearer::gifted());
            let cue = sitter.guide().next_cue().unwrap();
            sitter.head.mishaps.push(mishap);
            assert_eq!(next_trials(&mut sitter), Err(fault), "{task}");
            let standing = sitter.guide().standing();
            assert_eq!((standing.n_trials, standing.n_spoiled), (0, 1));
            assert_eq!(next_trials(&mut sitter).map(|trials| trials.cue), Ok(cue), "{task} after {fault:?}");
        }
    }
}

#[test]
fn a_short_gap_is_bridged_and_a_few_bad_flashes_are_left_out() {
    let mut sitter = at_first_cue(Task::MotorImagery, &Wearer::gifted());
    sitter.head.mishaps.push(Mishap::LostFor(0.05));
    assert!(next_trials(&mut sitter).is_ok());

    for (n_late, kept) in [(5, Ok(43)), (20, Err(Spoiled::DroppedFrames))] {
        let mut sitter = at_first_cue(Task::P300, &Wearer::gifted());
        sitter.head.mishaps = vec![Mishap::Late; n_late];
        assert_eq!(next_trials(&mut sitter).map(|trials| trials.examples.len()), kept);
    }
}

#[test]
fn four_spoiled_trials_in_a_row_pause_the_run() {
    let mut sitter = at_first_cue(Task::Ssvep, &Wearer::gifted());
    sitter.head.mishaps = vec![Mishap::Late; 4];
    assert_eq!(sitter.until_end(), End::Spoiled(Spoiled::DroppedFrames));
}

#[test]
fn a_calibration_that_is_ended_at_once_is_too_short_and_keeps_its_journal() {
    // One letter of a gifted speller can be proof enough.
    for task in Task::every() {
        let mut sitter = at_first_cue(task, &Wearer::ordinary());
        next_trials(&mut sitter).unwrap();
        let stopped_s = sitter.now_s();
        sitter.send(Input::Finish);
        assert_eq!((sitter.until_verdict().verdict, sitter.now_s()), (Verdict::TooShort, stopped_s), "{task}");
        assert_eq!((sitter.library.journal.len(), &sitter.library.profile), (2, &None));
    }
}

#[test]
fn a_returning_user_needs_only_a_quick_check() {
    for task in crate::FIXED_CLASS_TASKS {
        let profile = profile_of(task);
        let first_time = profile.visits[0].trials.len();
        let mut lengths: Vec<usize> = (2..7)
            .map(|seed| {
                let config = Config { seed, ..config(task) };
                let mut sitter = Sitter::new(&config, Some(profile.clone()), &Wearer::gifted(), seed);
                // The headset sits differently today.
                sitter.head.gains = [1.0, 1.6, 1.0, 0.7, 1.3, 0.8, 1.2, 1.0];
                assert_eq!(sitter.calibrate().verdict, Verdict::GoodEnough, "{task}");
                let visits = sitter.session.profile().unwrap().visits;
                assert_eq!(visits[0].classes, profile.visits[0].classes);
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
    for (task, n_runs) in crate::FIXED_CLASS_TASKS.into_iter().zip([20, 1, 1]) {
        let profile = profile_of(task);
        let passes = |&seed: &u64| {
            let mut sitter = Sitter::new(&config(task), Some(profile.clone()), &Wearer::without_signal(), seed);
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
    let (profile, usual) = (profile_of(Task::MotorImagery), config(Task::MotorImagery));
    for (config, words) in [
        (config(Task::P300), "for Motor imagery, not for P300"),
        (Config { simulated: false, ..usual.clone() }, "from a simulated signal"),
        (Config { channels: vec!["C3".into(), "C4".into()], ..usual }, "No channel 'Fz'"),
    ] {
        let error = begin(&config, Some(profile.clone())).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn every_method_that_trains_no_network_can_be_guided() {
    for method in attune_engine::registry::methods().filter(|method| !method.trains) {
        for &task in method.tasks {
            let config = Config { method: method.name.into(), max_minutes: Some(1.5), ..config(task) };
            match begin(&config, None) {
                Ok(_) => {
                    let mut sitter = Sitter::new(&config, None, &Wearer::gifted(), 1);
                    assert!(
                        sitter.calibrate().score.is_some() && sitter.session.profile().is_ok(),
                        "{} {task}",
                        method.name
                    );
                }
                Err(error) => assert!(error.to_string().contains("donor"), "{} {task}: {error}", method.name),
            }
        }
    }
}
