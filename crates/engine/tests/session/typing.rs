//! The keyboard of coded flicker.

use attune_engine::session::{ENGLISH, recorded};
use attune_headsets::simulator::{self, CHANNELS, RATE_HZ, Simulator, Wearer};
use attune_messages::commands::Message;
use attune_messages::session::keyboard::Order;
use attune_messages::session::{Decision, Event, Input, Mode};
use attune_signal::code::{self, Code};
use attune_signal::{Marker, Recording, Task};
use attune_tasks::board::{KEYS, Surface};
use attune_tasks::suitability::{Suitability, suitability};
use attune_tasks::{Flicker, Intent};

use crate::sitter::{Sitter, calibrated, config};

/// The text after one flicker, in which the person looks at this key or away.
fn press(sitter: &mut Sitter, key: Option<&str>) -> String {
    let tile = KEYS.iter().position(|name| Some(*name) == key);
    sitter.head.tell(simulator::Event::Intend(tile.map_or(Intent::Rest, Intent::Attend)));
    sitter.until(|event| matches!(event, Event::Reading(reading) if reading.decision != Decision::Open).then_some(()));
    sitter.until(|event| if let Event::Transcript(transcript) = event { Some(transcript.text.clone()) } else { None })
}

#[test]
fn a_typical_person_writes_with_no_calibration_gets_faster_and_can_look_away() {
    for number in 1..=3 {
        let mut sitter = Sitter::new(&config(Task::Cvep), None, &Wearer::typical(number), number);
        sitter.send(Input::Skip);
        let vocabulary = Some(ENGLISH.to_owned());
        sitter.session.keyboard(Order::Language { vocabulary, own_words: String::new() }).unwrap();
        sitter.start(Mode::Selecting(Surface::Keyboard));
        let timed = |key| (press(&mut sitter, Some(key)), sitter.now_s() - sitter.head.last_trial_s);
        let typed = ["J", "U", "S", "T", "space", "W", "A", "V", "E"].map(timed);
        assert!(typed[8].0 == "JUST WAVE" && typed[8].1 < typed[0].1, "{typed:?}");
        assert!((0..8).all(|_| press(&mut sitter, None) == "JUST WAVE"));
        assert_eq!(press(&mut sitter, Some("S")), "JUST WAVES");
    }
}

#[test]
fn a_calibration_takes_under_half_a_minute_and_someone_with_no_response_gets_no_profile() {
    let sitter = calibrated(Task::Cvep, &Wearer::typical(1), 1);
    assert!(sitter.guide().verdict().is_proven() && sitter.now_s() < 30.0, "{}", sitter.now_s());
    assert!(!calibrated(Task::Cvep, &Wearer::without_signal(), 1).guide().verdict().is_usable());
}

/// Twelve selections as a screen of this rate shows them, with every `lost`-th frame standing still. Returns how many
/// were wrong, and how many right.
fn typed(refresh_hz: f64, lost: usize, late_s: f64) -> [usize; 2] {
    let person = Wearer::typical(2);
    let (mut simulator, mut markers) = (Simulator::new(&person, &CHANNELS, RATE_HZ, 5), Vec::new());
    for number in 1..=12 {
        let (code, onset_s) = (Code::gold(number), 8.0 * number as f64 - 5.0);
        let drawn = |frame: usize| frame - usize::from(frame % lost == lost - 1);
        let bits = (0..(7.0 * refresh_hz) as usize).map(|frame| code.is_lit_at(drawn(frame) as f64 / refresh_hz));
        let shown = Flicker::Coded(Code { frame_hz: refresh_hz, bits: bits.collect() });
        simulator.schedule(onset_s, simulator::Event::Intend(Intent::Attend(0)));
        simulator.schedule(onset_s + late_s, simulator::Event::Flicker(vec![shown]));
        simulator.schedule(onset_s + 7.0, simulator::Event::Flicker(Vec::new()));
        markers.push(Marker::new(onset_s, 7.0, "select"));
    }
    let samples_uv = simulator.next_samples(100 * RATE_HZ as usize);
    let recording = Recording { markers, ..Recording::new(RATE_HZ, CHANNELS.map(String::from).into(), samples_uv) };
    let mut counts = [0, 0];
    let hear = |message: &Message, time_s: f64| {
        if let Message::Command { choice, .. } = message {
            counts[usize::from(*choice == code::own_class((time_s + 5.0) as usize / 8))] += 1;
        }
    };
    let profile = calibrated(Task::Cvep, &person, 1).saved_profile();
    recorded::give_commands(profile, ("use.edf", &recording), 0.5, None, hear).unwrap();
    counts
}

#[test]
fn one_profile_serves_every_screen_and_bears_lost_frames() {
    for (refresh_hz, lost) in
        [(60.0, usize::MAX), (75.0, usize::MAX), (120.0, usize::MAX), (144.0, usize::MAX), (60.0, 11)]
    {
        let [_, n_right] = typed(refresh_hz, lost, 0.0);
        // At 75 Hz an edge is up to 7 ms off its time.
        assert!(n_right >= 12 - usize::from(refresh_hz == 75.0), "{refresh_hz} Hz, every {lost}th lost: {n_right}");
    }
}

#[test]
fn a_new_delay_is_found_within_two_selections_and_types_nothing_wrong() {
    for late_s in [0.05, 0.11] {
        let [n_wrong, n_right] = typed(60.0, usize::MAX, late_s);
        assert!(n_wrong == 0 && n_right >= 10, "{late_s} s late: {n_wrong} wrong, {n_right} right");
    }
}

#[test]
fn the_own_codes_differ_and_never_stand_still_for_over_two_frames() {
    let codes = Vec::from_iter((1..=code::N_OWN).map(Code::gold));
    for (at, code) in codes.iter().enumerate() {
        assert!(code.bits.len() == 126 && code.bits.windows(3).all(|run| run[0] != run[1] || run[1] != run[2]));
        let n_shared = |other: &Code| code.bits.iter().zip(&other.bits).filter(|(a, b)| a == b).count();
        assert!(codes[..at].iter().all(|other| (46..=80).contains(&n_shared(other))));
    }
}

#[test]
fn it_is_offered_only_with_an_electrode_at_the_back() {
    let of = |channels: &[&str]| suitability(Task::Cvep, &Vec::from_iter(channels.iter().map(ToString::to_string)));
    assert_eq!([of(&CHANNELS), of(&["Fp1", "O2"])], [Suitability::Good; 2]);
    assert!(matches!(of(&["TP9", "AF7", "AF8", "TP10"]), Suitability::Unsuitable(_)));
}
