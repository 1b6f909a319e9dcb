//! Boards and the keyboard that flicker.

use attune_calibrate::Job;
use attune_engine::session::{ENGLISH, Session};
use attune_engine::{Participant as Donor, Source};
use attune_headsets::simulator::{self, Wearer};
use attune_messages::commands::Message;
use attune_messages::session::keyboard::Order;
use attune_messages::session::{Decision, Event, Input, Mode, Start};
use attune_signal::Task;
use attune_store::journal::{Config, Journal};
use attune_tasks::Intent;
use attune_tasks::board::{Board, FAST, KEYS, Surface, USUAL, read_words};
use attune_tasks::screen::Frames;
use attune_tasks::ssvep::flicker_frequencies_hz;

use crate::sitter::{Sitter, calibrated, config};

fn using(mut sitter: Sitter, surface: Surface) -> Sitter {
    sitter.start(Mode::Selecting(surface));
    sitter
}

/// The next command for someone who looks at this tile, and how long the flicker that gave it lasted.
fn choose(sitter: &mut Sitter, tile: usize) -> (String, f64) {
    sitter.head.tell(simulator::Event::Intend(Intent::Attend(tile)));
    let command = sitter.until(|event| match event {
        Event::Message(Message::Command { command, .. }, _) => Some(command.clone()),
        _ => None,
    });
    (command, sitter.now_s() - sitter.head.last_trial_s)
}

fn words(count: usize) -> Surface {
    Surface::Words((0..count).map(|tile| format!("Word {tile}")).collect())
}

fn with_response(ssvep_uv: f64) -> Wearer {
    Wearer { ssvep_uv, ..Wearer::gifted() }
}

#[test]
fn a_strong_response_stops_the_flicker_sooner_than_a_weak_one() {
    let mean_s = |ssvep_uv| {
        let mut sitter = using(calibrated(Task::Ssvep, &with_response(ssvep_uv), 1), Surface::Calibrated);
        let lengths_s: Vec<f64> = (0..12).map(|turn| choose(&mut sitter, turn % 3).1).collect();
        assert!(lengths_s.iter().all(|length_s| (0.49..6.01).contains(length_s)), "{lengths_s:?}");
        lengths_s.iter().sum::<f64>() / 12.0
    };
    let (strong_s, weak_s) = (mean_s(8.0), mean_s(1.5));
    assert!(strong_s < 0.8 && weak_s > 2.0 * strong_s, "{strong_s} and {weak_s}");
}

#[test]
fn with_no_calibration_choices_are_right_and_get_faster() {
    let mut sitter = Sitter::new(&config(Task::Ssvep), None, &Wearer::gifted(), 1);
    sitter.send(Input::Skip);
    let mut sitter = using(sitter, Surface::Calibrated);
    let given: Vec<(String, f64)> = (0..30).map(|turn| choose(&mut sitter, turn % 3)).collect();
    let n_right = given.iter().zip(["yes", "no", "help"].iter().cycle()).filter(|((a, _), b)| a == *b).count();
    let mean_s = |part: &[(String, f64)]| part.iter().map(|(_, length_s)| length_s).sum::<f64>() / part.len() as f64;
    assert!(n_right >= 29 && mean_s(&given[15..]) < mean_s(&given[..3]), "{given:?}");
}

#[test]
fn one_calibration_serves_a_board_of_any_size() {
    let old_screen = flicker_frequencies_hz(75.0).iter().map(|hz| format!("{hz}Hz")).chain(["rest".into()]).collect();
    for classes in [USUAL.classes(), FAST.classes(), old_screen] {
        let mut sitter = Sitter::new(&Config { classes, ..config(Task::Ssvep) }, None, &Wearer::gifted(), 2);
        sitter.calibrate();
        for count in [2, 5, 12] {
            sitter = using(sitter, words(count));
            let n_right = (0..count).filter(|&tile| choose(&mut sitter, tile).0 == format!("word {tile}")).count();
            assert!(n_right >= count - count / 12, "{n_right} of {count}");
        }
    }
}

#[test]
fn tiles_keep_the_calibrated_flickers_and_clear_of_each_other() {
    for (band, lowest_hz, highest_hz) in [(&USUAL, 6.0, 20.0), (&FAST, 20.0, 30.0)] {
        let classes = band.classes();
        let flickers = Vec::from_iter((0..3).map(|class| (class, attune_tasks::Flicker::named(&classes[class]))));
        let board = Board::new(&classes, &flickers, &words(12));
        assert_eq!(board.classes[..4], band.classes());
        for board in [board, Board::new(&classes, &flickers, &Surface::Keyboard)] {
            let mut all_hz: Vec<f64> = board.flickers().iter().map(|flicker| flicker.hz()).collect();
            all_hz.sort_by(f64::total_cmp);
            let gap_hz = if all_hz.len() == 12 { 0.45 } else { 0.19 };
            assert!(all_hz.windows(2).all(|pair| pair[1] - pair[0] > gap_hz), "{all_hz:?}");
            assert!(all_hz.iter().all(|hz| (lowest_hz..highest_hz).contains(hz)), "{all_hz:?}");
        }
    }
    assert!(FAST.suits(60.0, 125.0) && !FAST.suits(50.0, 250.0) && !FAST.suits(60.0, 64.0));
}

#[test]
fn a_board_is_refused_with_its_fault() {
    assert_eq!(read_words([" Tea ", "", "<b>more\tplease</b>"]).unwrap(), ["Tea", "<b>more please</b>"]);
    for (words, fault) in [
        (vec!["one", " "], "not 1"),
        ("a b c d e f g h i j k l m".split(' ').collect(), "not 13"),
        (vec!["Öl", "öl"], "two tiles say 'öl'"),
        (vec!["a", "a word that is far too long for it"], "more than 24"),
    ] {
        assert!(read_words(words).unwrap_err().contains(fault), "{fault}");
    }
}

#[test]
fn the_keyboard_is_offered_only_for_a_strong_response() {
    let is_offered = |ssvep_uv| calibrated(Task::Ssvep, &with_response(ssvep_uv), 1).outlook.carries_keyboard;
    assert_eq!([0.0, 1.0, 5.0].map(is_offered), [false, false, true]);
}

#[test]
fn the_keyboard_writes_completes_and_is_silent_at_rest() {
    let mut sitter = calibrated(Task::Ssvep, &Wearer::gifted(), 1);
    let vocabulary = Some(ENGLISH.to_owned());
    sitter.session.keyboard(Order::Language { vocabulary, own_words: String::new() }).unwrap();
    let mut sitter = using(sitter, Surface::Keyboard);
    let mut press = |key: Option<&str>| {
        let tile = KEYS.iter().position(|name| Some(*name) == key);
        sitter.head.tell(simulator::Event::Intend(tile.map_or(Intent::Rest, Intent::Attend)));
        sitter.until(|event| {
            matches!(event, Event::Reading(reading) if reading.decision != Decision::Open).then_some(())
        });
        sitter.until(|event| if let Event::Transcript(transcript) = event { Some(transcript.clone()) } else { None })
    };
    let begun = ["Q", "U", "X", "delete", "E"].map(|key| press(Some(key)))[4].clone();
    assert_eq!(begun.text, "QUE");
    let text = format!("{} ", begun.completions[0]);
    assert_eq!(press(Some("word1")).text, text);
    assert!((0..20).all(|_| press(None).text == text));
}

#[test]
fn every_screen_that_can_draw_them_has_the_same_flickers() {
    for refresh_hz in [30.0, 59.94, 75.0, 90.0, 144.0, 240.0] {
        assert_eq!(attune_tasks::of(Task::Ssvep).classes(refresh_hz), ["8.57Hz", "12Hz", "15Hz", "rest"]);
    }
}

#[test]
fn a_fast_screen_that_falls_to_sixty_frames_spoils_nothing() {
    let suits = |later_hz: f64| {
        let mut frames = Frames::starting(0.0, 120.0);
        (1..=60).for_each(|frame| frames.add(f64::from(frame) * 1000.0 / 120.0));
        (1..=100).for_each(|frame| frames.add(500.0 + f64::from(frame) * 1000.0 / later_hz));
        frames.suit(Task::Ssvep)
    };
    assert_eq!([120.0, 60.0, 30.0].map(suits), [true, true, false]);
}

#[test]
fn a_donor_with_another_screens_flickers_still_serves() {
    let classes: Vec<String> = ["8.33Hz", "12.5Hz", "15Hz", "rest"].map(String::from).into();
    let mut donor =
        Sitter::new(&Config { classes: classes.clone(), ..config(Task::Ssvep) }, None, &Wearer::gifted(), 1);
    donor.calibrate();
    let donors = [Donor {
        name: "old".into(),
        sources: vec![Source::read("old.attune".into(), &donor.saved_profile().to_bytes()).unwrap()],
    }];
    let start = Start::Calibration(Box::new(Journal::new(config(Task::Ssvep), None)));
    let begun = Session::open(start, &donors, &Job::default()).unwrap().begun().clone();
    assert_eq!((begun.classes, begun.n_donors), (classes, 1));
}
