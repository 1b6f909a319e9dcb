//! What changes after a calibration: the gain, the fit and the day.

use attune_headsets::simulator::Wearer;
use attune_messages::commands::Message;
use attune_messages::session::{Decision, Event, Mode};
use attune_signal::Task;
use attune_signal::order::median;
use attune_store::journal::Config;
use attune_tasks::Spoiled;

use crate::sitter::{Sitter, calibrated, config};

fn decisions(sitter: &mut Sitter, duration_s: f64) -> Vec<Decision> {
    let (until_s, mut all) = (sitter.now_s() + duration_s, Vec::new());
    while sitter.now_s() < until_s {
        all.extend(Some(sitter.next_reading().decision).filter(|decision| *decision != Decision::Open));
    }
    all
}

#[test]
fn a_gain_that_all_channels_share_is_followed() {
    for (task, gain) in Task::every().flat_map(|task| [(task, 6.0), (task, 0.3)]) {
        let mut sitter = calibrated(task, &Wearer::gifted(), 1);
        sitter.head.gains = [gain; 8];
        sitter.want(Some(1));
        sitter.start(Mode::Free);
        decisions(&mut sitter, 20.0);
        let later = decisions(&mut sitter, 40.0);
        let n_right = later.iter().filter(|decision| decision.choice() == Some(1)).count();
        assert!(4 * n_right >= 3 * later.len() && sitter.faults.is_empty(), "{task} x {gain}: {later:?}");
    }
}

#[test]
fn commands_stop_and_programs_hear_idle_when_the_signal_no_longer_fits() {
    let mut sitter = calibrated(Task::States, &Wearer::gifted(), 1);
    sitter.want(Some(1));
    sitter.start(Mode::Free);
    sitter.until(|event| matches!(event, Event::Message(Message::Command { .. }, _)).then_some(()));
    sitter.head.gains = [1.9, 0.4, 1.9, 0.4, 1.9, 0.4, 1.9, 0.4];
    sitter.until(|event| matches!(event, Event::Message(Message::Idle, _)).then_some(()));
    decisions(&mut sitter, 40.0);
    assert!(decisions(&mut sitter, 20.0).iter().all(|decision| decision.choice().is_none()));
    assert_eq!(sitter.faults, [Spoiled::Unfit]);
}

#[test]
fn someone_who_was_proven_is_back_within_45_seconds_and_still_proven() {
    for task in Task::every() {
        let return_s = |seed| {
            let profile = calibrated(task, &Wearer::gifted(), seed).saved_profile();
            let mut sitter = Sitter::new(&Config { seed, ..config(task) }, Some(profile), &Wearer::gifted(), 10 + seed);
            assert!(sitter.calibrate().verdict.is_proven(), "{task}, seed {seed}");
            sitter.now_s()
        };
        let usual_s = median((0..5).map(return_s)).unwrap();
        assert!(usual_s <= 45.0, "{task}: {usual_s}");
    }
}

#[test]
fn a_day_with_no_signal_mostly_fails_the_check() {
    for task in crate::FIXED_CLASS_TASKS {
        let profile = calibrated(task, &Wearer::gifted(), 1).saved_profile();
        let is_proven = |seed: &u64| {
            let config = Config { seed: *seed, ..config(task) };
            Sitter::new(&config, Some(profile.clone()), &Wearer::without_signal(), *seed)
                .calibrate()
                .verdict
                .is_proven()
        };
        let n_proven = (0..10).filter(is_proven).count();
        assert!(n_proven <= 4, "{task}: {n_proven} of 10");
    }
}
