//! Steering for typical and weak people: going on, practice, questions and rest.

use attune_calibrate::Job;
use attune_engine::session::Session;
use attune_engine::{Calibration, Plan, Profile, Source};
use attune_headsets::simulator::{self, Wearer};
use attune_messages::commands::Message;
use attune_messages::session::report::Verdict;
use attune_messages::session::{Event, Input, Mode};
use attune_signal::{Recording, Task};
use attune_store::Fitted;
use attune_store::journal::{Config, Extension};

use crate::sitter::{Sitter, calibrated, config};

const STEER: Task = Task::MotorImagery;

/// Asks `count` questions, and returns how many were answered rightly and wrongly, and the mean seconds of each.
fn questions(sitter: &mut Sitter, count: usize) -> (usize, usize, f64) {
    let (mut right, mut wrong, from_s) = (0, 0, sitter.now_s());
    sitter.start(Mode::Questions);
    sitter.until(|event| matches!(event, Event::Asking(false)).then_some(()));
    for question in 0..count {
        let wanted = ["left", "right"][question % 2];
        sitter.head.tell(simulator::Event::Intend(attune_tasks::Intent::Imagine(
            attune_tasks::Imagery::named(wanted).unwrap(),
        )));
        sitter.send(Input::Question);
        let mut answers = Vec::new();
        sitter.until(|event| {
            if let Event::Message(Message::Command { choice, .. }, _) = event {
                answers.push(choice.clone());
            }
            matches!(event, Event::Asking(false)).then_some(())
        });
        assert!(answers.len() <= 1, "{answers:?}");
        answers.iter().for_each(|answer| *if answer == wanted { &mut right } else { &mut wrong } += 1);
    }
    (right, wrong, (sitter.now_s() - from_s) / count as f64)
}

fn unsure() -> Sitter {
    let mut sitters = (0..20).map(|seed| calibrated(STEER, &Wearer::weak(), seed));
    sitters.find(|sitter| sitter.guide().verdict() == Verdict::Unsure).unwrap()
}

#[test]
fn weaker_people_are_served_too_and_take_longer() {
    let [gifted, typical, weak] = [Wearer::gifted(), Wearer::typical(1), Wearer::weak()].map(|person| {
        let (mut right, mut wrong, mut mean_s, mut n_poor) = (0, 0, 0.0, 0);
        for seed in 0..6 {
            let mut sitter = calibrated(STEER, &person, seed);
            assert!(!matches!(sitter.guide().verdict(), Verdict::NoSignal | Verdict::NotTheBrain), "{person:?}");
            n_poor += usize::from(sitter.outlook.prefers_questions);
            let answers = questions(&mut sitter, 20);
            (right, wrong, mean_s) = (right + answers.0, wrong + answers.1, mean_s + answers.2 / 6.0);
        }
        println!("{right} right, {wrong} wrong, in {mean_s:.1} s; questions first for {n_poor}");
        assert!(right > 60 && right > 3 * wrong, "{person:?}: {right} right, {wrong} wrong");
        (mean_s, n_poor)
    });
    assert!(gifted.0 < typical.0 && typical.0 < weak.0 && gifted.1 == 0 && weak.1 >= 3);
}

#[test]
fn one_control_trades_speed_against_certainty() {
    let [fast, sure] = [0.0, 1.0].map(|certainty| {
        let mut sitter = calibrated(STEER, &Wearer::weak(), 1);
        sitter.certainty = certainty;
        let answers = questions(&mut sitter, 100);
        (answers, false_commands_per_minute(&mut sitter))
    });
    println!("{fast:?} and {sure:?}");
    assert!(fast.0.2 < 0.7 * sure.0.2 && fast.0.1 > sure.0.1 && fast.1 > sure.1);
}

fn false_commands_per_minute(sitter: &mut Sitter) -> f64 {
    const MINUTES: f64 = 10.0;
    sitter.start(Mode::Free);
    sitter.want(None);
    let (mut count, until_s) = (0.0, sitter.now_s() + 60.0 * MINUTES);
    while sitter.now_s() < until_s {
        count += sitter.until(|event| Some(f64::from(matches!(event, Event::Message(Message::Command { .. }, _)))));
    }
    count / MINUTES
}

#[test]
fn the_result_foresees_the_false_commands_of_rest() {
    let (mut foreseen, mut met) = (0.0, 0.0);
    for number in 0..8 {
        let mut sitter = calibrated(STEER, &Wearer::typical(number), number);
        assert_eq!(
            sitter.journal.cues.iter().flat_map(|(_, record)| record).map(|record| record.rest.len()).sum::<usize>(),
            2
        );
        foreseen += sitter.outlook.false_commands_per_minute.unwrap() / 8.0;
        met += false_commands_per_minute(&mut sitter) / 8.0;
    }
    println!("{foreseen:.1} a minute foreseen, {met:.1} met");
    assert!(met < 5.0 && (0.5..2.0).contains(&(foreseen / met)), "{foreseen} foreseen, {met} met");
}

#[test]
fn someone_who_is_not_sure_yet_can_go_on_once_a_day() {
    let mut sitter = unsure();
    assert_eq!(sitter.outlook.offers, [Extension::GoOn, Extension::Practice]);
    sitter.extend(Extension::GoOn);
    let report = sitter.calibrate();
    assert!(
        (15..=17).contains(&report.standing.n_trials) && report.score.unwrap().n_trials == report.standing.n_trials
    );
    assert_eq!(sitter.outlook.offers, [Extension::Practice]);
}

#[test]
fn the_trials_of_several_days_add_up_to_one_verdict() {
    let mut sitter = unsure();
    for day in 100.. {
        let (so_far, profile) = (sitter.guide().report().score.unwrap().n_trials, sitter.saved_profile());
        sitter = Sitter::new(&Config { seed: day, ..config(STEER) }, Some(profile), &Wearer::weak(), day);
        let report = sitter.calibrate();
        assert_eq!(
            (sitter.outlook.n_earlier, report.score.unwrap().n_trials),
            (so_far, so_far + report.standing.n_trials)
        );
        if report.verdict != Verdict::Unsure {
            assert!(matches!(report.verdict, Verdict::Reliable | Verdict::GoodEnough));
            return assert!(!sitter.saved_profile().provenance.facts.contains_key("bets"));
        }
        assert!(day < 105);
    }
}

#[test]
fn practice_shows_the_user_the_decoder_and_teaches_it() {
    let mut sitter = calibrated(STEER, &Wearer::gifted(), 1);
    let before = sitter.saved_profile();
    sitter.extend(Extension::Practice);
    for _ in 0..10 {
        let mut level = 0.0;
        let cue = sitter.until(|event| {
            if let Event::Feedback(Some(now)) = event {
                level = *now;
            }
            if let Event::Learnt(trials, _) = event { Some(trials.cue) } else { None }
        });
        assert!(level * (2.0 * cue as f64 - 1.0) > 0.0, "{level} for {cue}");
    }
    assert_eq!(sitter.calibrate().verdict, Verdict::GoodEnough);
    let after = sitter.saved_profile();
    assert_eq!(after.visits[0].trials.len(), before.visits[0].trials.len() + 10);
    assert_ne!(after.decoder, before.decoder);
}

fn from_file(recording: Recording, method: &str, n_trials: usize) -> Profile {
    let (plan, job) = (Plan::new(STEER).trying(method), Job::default());
    let calibration = Calibration::new(plan, &[Source::recording("run.edf", recording)], &[], &job).unwrap();
    let learner = pollster::block_on(calibration.learner(&job)).unwrap();
    let sitting = calibration.sittings[0].iter().take(n_trials).cloned().collect();
    pollster::block_on(calibration.profile(learner.as_ref(), &[sitting], &job)).unwrap()
}

#[test]
fn a_profile_from_files_steers_with_or_without_trials_of_its_own() {
    for (classes, n_trials) in [(&["left", "right"][..], 30), (&["left", "rest", "right"], 45), (&["left", "right"], 0)]
    {
        let mut sitter = calibrated(STEER, &Wearer::gifted(), 2);
        let recording = simulator::Plan::new(STEER).classes(classes).trials_per_class(15).record(&Wearer::gifted());
        sitter.session = Session::using(from_file(recording, "auto", n_trials)).unwrap();
        let (right, wrong, _) = questions(&mut sitter, 20);
        assert!(right >= 15 && wrong <= 3, "{classes:?}, {n_trials} trials: {right} right, {wrong} wrong");
    }
}

/// Any decoder from elsewhere stands for the style here: one that is right, and the same with its hands swapped.
#[test]
fn a_borrowed_decoder_gets_the_share_that_it_earns_on_new_trials() {
    let share = |is_swapped: bool| {
        let mut recording = simulator::Plan::new(STEER).trials_per_class(15).record(&Wearer::gifted());
        for marker in recording.markers.iter_mut().filter(|_| is_swapped) {
            marker.label = if marker.label == "left" { "right" } else { "left" }.into();
        }
        let decoder = from_file(recording, "tangent-lr", 30).decoder;
        let mut sitter = calibrated(STEER, &Wearer::gifted(), 1);
        sitter.send(Input::Borrow(Fitted { decoder, n_trials: 0 }));
        sitter.until_verdict();
        sitter.extend(Extension::Practice);
        sitter.calibrate();
        assert_eq!(
            sitter
                .journal
                .cues
                .iter()
                .flat_map(|(_, record)| record)
                .filter(|record| record.borrowed.is_some())
                .count(),
            1
        );
        let seats = sitter.saved_profile().decoder.members().unwrap();
        assert!(is_swapped || questions(&mut sitter, 10).0 >= 8);
        seats.last().unwrap().0
    };
    let (helpful, misleading) = (share(false), share(true));
    assert!(helpful > 1.05 * misleading, "{helpful} and {misleading}");
}
