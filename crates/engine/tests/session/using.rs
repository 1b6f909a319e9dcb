//! Commands, the idle state, and adaptation.

use attune_engine::session::ENGLISH;
use attune_headsets::simulator::{self, Wearer};
use attune_messages::session::keyboard::Order;
use attune_messages::session::{Decision, Event, Mode};
use attune_signal::Task;
use attune_store::journal::Example;
use attune_tasks::Spoiled;
use attune_tasks::p300::key;

use crate::sitter::{Sitter, calibrated, config};

struct User {
    task: Task,
    sitter: Sitter,
}

impl User {
    fn new(task: Task, seed: u64) -> Self {
        Self::of(task, &Wearer::gifted(), seed)
    }

    fn of(task: Task, person: &Wearer, seed: u64) -> Self {
        let mut sitter = calibrated(task, person, seed);
        sitter.start(Mode::Free);
        Self { task, sitter }
    }

    fn decide(&mut self) -> Decision {
        self.sitter.until(|event| match event {
            Event::Reading(reading) => Some(reading.decision).filter(|decision| *decision != Decision::Open),
            _ => None,
        })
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
}

#[test]
fn each_command_is_given_and_rest_is_idle() {
    for task in crate::FIXED_CLASS_TASKS {
        let share = |choice| (0..4).map(|seed| User::new(task, seed).hold(choice, 60.0)).sum::<f64>() / 4.0;
        let shares = [Some(0), Some(1), None].map(share);
        println!("{task}: {shares:.2?}");
        assert!(shares.iter().all(|&share| share > 0.8), "{task}: {shares:?}");
    }
}

#[test]
fn ordinary_alpha_at_rest_is_seldom_taken_for_a_flicker() {
    let of_person = |number: u64| {
        let mut user = User::of(Task::Ssvep, &Wearer::typical(number), number);
        [None, Some(number as usize % 3)].map(|choice| user.hold(choice, 40.0))
    };
    let people: Vec<[f64; 2]> = (0..96).map(of_person).collect();
    let [idle, chosen] = [0, 1].map(|index| people.iter().map(|shares| shares[index]).sum::<f64>() / 96.0);
    println!("idle {idle:.2}, chosen {chosen:.2}");
    assert!(idle > 0.85 && chosen > 0.66, "idle {idle}, chosen {chosen}");
}

#[test]
fn one_command_for_ten_minutes_loses_neither_it_nor_the_others() {
    for task in crate::FIXED_CLASS_TASKS {
        let mut user = User::new(task, 1);
        user.hold(Some(0), 600.0);
        let shares = [Some(0), Some(1), None].map(|choice| user.hold(choice, 60.0));
        println!("{task}: {shares:.2?}");
        assert!(shares.iter().all(|&share| share > 0.75), "{task}: {shares:?}");
    }
}

#[test]
fn the_decoder_follows_a_drift_without_labels() {
    let idle_share = |n_turns: usize, seed: u64| {
        let mut user = User::of(Task::MotorImagery, &Wearer::typical(seed), seed);
        user.sitter.head.gains[1] = 0.7;
        for turn in 0..n_turns {
            user.hold(Some(turn % 2), 4.0);
        }
        user.hold(None, 20.0)
    };
    let [before, after] = [0, 30].map(|n_turns| (0..4).map(|seed| idle_share(n_turns, seed)).sum::<f64>() / 4.0);
    println!("idle at rest: {before:.2}, then {after:.2}");
    assert!(after > 0.7 && after > before + 0.15, "{before}, then {after}");
}

#[test]
fn the_speller_decodes_better_for_having_been_used_and_the_board_no_worse() {
    for (task, share) in [(Task::P300, 0.95), (Task::Ssvep, 1.05)] {
        // The mean log probability of the true class, before and after use with the electrodes at other gains.
        let fits = |seed: u64| {
            let person = Wearer::typical(seed);
            let mut user = User::of(task, &person, seed);
            let (before, gains) = (user.sitter.saved_profile(), [1.0, 0.7, 1.0, 1.4, 0.7, 1.4, 0.7, 1.4]);
            user.sitter.head.gains = gains;
            (0..12).for_each(|turn| _ = user.hold(Some(turn % 3), 15.0));
            let mut later = Sitter::new(&config(task), None, &person, seed);
            later.head.gains = gains;
            later.calibrate();
            let examples: Vec<_> = later.journal.cues.iter().flat_map(|(trials, _)| &trials.examples).collect();
            [before, user.sitter.saved_profile()].map(|profile| {
                let decoder = profile.load_decoder().unwrap();
                let fit =
                    |example: &&Example| decoder.fork().decode_trial(&example.trial)[example.class].max(1e-6).ln();
                examples.iter().map(fit).sum::<f64>() / examples.len() as f64
            })
        };
        let all: Vec<[f64; 2]> = (1..=3).map(fits).collect();
        let [before, after] = [0, 1].map(|at| all.iter().map(|fits| fits[at]).sum::<f64>());
        println!("{task}: {all:?}");
        assert!(after > share * before, "{task}: {all:?}");
    }
}

#[test]
fn re_centring_mends_a_headset_that_has_moved() {
    let mut user = User::new(Task::MotorImagery, 1);
    user.sitter.head.gains = [2.5, 4.0, 2.0, 2.5, 3.0, 2.5, 2.0, 2.5];
    assert!(user.hold(Some(1), 30.0) < 0.1);
    user.sitter.start_recentred();
    user.decide();
    let shares = [None, Some(0), Some(1)].map(|choice| user.hold(choice, 30.0));
    assert!(shares.iter().all(|&share| share > 0.6), "{shares:?}");
}

#[test]
fn a_clenched_jaw_or_a_lost_signal_is_no_command() {
    let mut user = User::new(Task::MotorImagery, 1);
    assert!(user.hold(Some(0), 10.0) > 0.8);
    user.sitter.head.tell(simulator::Event::Clench);
    assert_eq!([(); 5].map(|()| user.decide())[4], Decision::Spoiled(Spoiled::Movement));
    user.sitter.head.lost_s = 1.0;
    assert_eq!(user.decide(), Decision::Spoiled(Spoiled::Gap));
}

#[test]
fn spelling_goes_on_from_any_kept_text() {
    for kept in ["", "HELLO THER", "é <b>ß😀"] {
        let mut sitter = calibrated(Task::P300, &Wearer::gifted(), 1);
        sitter.session.keyboard(Order::Resume(kept.into())).unwrap();
        sitter
            .session
            .keyboard(Order::Language { vocabulary: Some(ENGLISH.into()), own_words: String::new() })
            .unwrap();
        sitter.start(Mode::Free);
        sitter.want(key("E"));
        let text = sitter.until(|event| match event {
            Event::Transcript(transcript) if transcript.events.has_moved_on => Some(transcript.text.clone()),
            _ => None,
        });
        assert_eq!(text, format!("{kept}E"));
    }
}
