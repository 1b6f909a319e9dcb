//! Commands, the idle state, and adaptation.

use attune_engine::live::Control;
use attune_headsets::simulator::{Event, Person};
use attune_messages::live::{Decision, Shown, Spoiled};
use attune_signal::Task;

use crate::sitter::{Sitter, calibrated};

struct User {
    task: Task,
    control: Control,
    sitter: Sitter,
}

impl User {
    fn new(task: Task, seed: u64) -> Self {
        let (guide, sitter) = calibrated(task, &Person::gifted(), seed);
        Self { task, control: guide.control().unwrap(), sitter }
    }

    fn decide(&mut self) -> Decision {
        loop {
            let shown = if self.task == Task::MotorImagery {
                self.sitter.wait(0.5);
                vec![Shown::at(self.sitter.now_s() - self.task.usual_trial_s())]
            } else {
                self.sitter.wait(0.5);
                self.sitter.watch(1)
            };
            match self.control.decode(&mut self.sitter.stream, &shown).decision {
                Decision::Open => {}
                decision => return decision,
            }
        }
    }

    /// Wants `choice` for this long, and returns the share of decisions that were for it.
    fn hold(&mut self, choice: Option<usize>, duration_s: f64) -> f64 {
        self.sitter.want(choice);
        let settled_s = self.sitter.now_s() + if self.task == Task::MotorImagery { 5.0 } else { 0.0 };
        let mut hits = Vec::new();
        while self.sitter.now_s() < settled_s + duration_s {
            let given = if let Decision::Command { choice, .. } = self.decide() { Some(choice) } else { None };
            hits.extend((self.sitter.now_s() > settled_s).then_some(f64::from(given == choice)));
        }
        hits.iter().sum::<f64>() / hits.len() as f64
    }

    fn stored(&self) -> Vec<u8> {
        self.control.decoder().store().unwrap().state
    }
}

#[test]
fn each_command_is_given_and_rest_is_idle() {
    for task in Task::ALL {
        let share = |choice| (0..4).map(|seed| User::new(task, seed).hold(choice, 60.0)).sum::<f64>() / 4.0;
        let shares = [Some(0), Some(1), None].map(share);
        println!("{task}: {shares:.2?}");
        assert!(shares.iter().all(|&share| share > 0.8), "{task}: {shares:?}");
    }
}

#[test]
fn one_command_for_ten_minutes_loses_neither_it_nor_the_others() {
    for task in Task::ALL {
        let mut user = User::new(task, 1);
        user.hold(Some(0), 600.0);
        let shares = [Some(0), Some(1), None].map(|choice| user.hold(choice, 60.0));
        println!("{task}: {shares:.2?}");
        assert!(shares.iter().all(|&share| share > 0.75), "{task}: {shares:?}");
    }
}

#[test]
fn the_decoder_follows_a_drift_without_labels() {
    let idle_share = |n_turns: usize| {
        let mut user = User::new(Task::MotorImagery, 1);
        user.sitter.gains[1] = 1.4;
        for turn in 0..n_turns {
            user.hold(Some(turn % 2), 4.0);
        }
        user.hold(None, 120.0)
    };
    let (before, after) = (idle_share(0), idle_share(80));
    println!("idle at rest: {before:.2}, then {after:.2}");
    assert!(after > 0.75 && after > before + 0.15, "{before}, then {after}");
}

#[test]
fn the_speller_and_the_board_adapt_too() {
    for task in [Task::P300, Task::Ssvep] {
        let mut user = User::new(task, 1);
        let before = user.stored();
        user.hold(Some(0), 10.0);
        user.hold(Some(1), 10.0);
        assert_ne!(user.stored(), before, "{task}");
    }
}

#[test]
fn re_centring_mends_a_headset_that_has_moved() {
    let mut user = User::new(Task::MotorImagery, 1);
    user.sitter.gains[1] = 2.5;
    assert!(user.hold(None, 30.0) < 0.5);
    user.control.recentre(&user.sitter.sit_still());
    let shares = [None, Some(0), Some(1)].map(|choice| user.hold(choice, 30.0));
    assert!(shares.iter().all(|&share| share > 0.6), "{shares:?}");
}

#[test]
fn a_clenched_jaw_or_a_lost_signal_is_no_command() {
    let mut user = User::new(Task::MotorImagery, 1);
    assert!(user.hold(Some(0), 10.0) > 0.8);
    user.sitter.tell(Event::Clench);
    user.sitter.wait(1.0);
    assert_eq!(user.decide(), Decision::Spoiled(Spoiled::Movement));
    user.sitter.lose(1.0);
    assert_eq!(user.decide(), Decision::Spoiled(Spoiled::Gap));
}
