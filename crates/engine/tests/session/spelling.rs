//! The speller with no calibration, its language model, its pause and its pace.

use attune_engine::session::ENGLISH;
use attune_headsets::simulator::Wearer;
use attune_messages::commands::Message;
use attune_messages::session::keyboard::{Exit, Order, Transcript};
use attune_messages::session::{End, Event, Input, Mode};
use attune_signal::Task;
use attune_tasks::Pace;
use attune_tasks::p300::{ALL_KEYS, COMPLETIONS, PAUSE, SPEAK, key, layout};

use crate::sitter::{Sitter, config};

struct Speller {
    sitter: Sitter,
    /// What other programs have heard.
    commands: Vec<String>,
}

impl Speller {
    fn at_once(person: &Wearer, seed: u64) -> Self {
        let mut speller = Self { sitter: Sitter::new(&config(Task::P300), None, person, seed), commands: Vec::new() };
        speller.sitter.send(Input::Skip);
        speller.order(Order::Language { vocabulary: Some(ENGLISH.into()), own_words: String::new() });
        speller.sitter.start(Mode::Free);
        speller
    }

    fn order(&mut self, order: Order) -> Transcript {
        self.sitter.session.keyboard(order).unwrap()
    }

    /// If the lights have stopped for want of use, they are started again.
    fn round(&mut self) -> Transcript {
        let transcript = self.sitter.until(|event| match event {
            Event::Message(Message::Command { command, .. }, _) => {
                self.commands.push(command.clone());
                None
            }
            Event::Transcript(transcript) => Some(Some(Transcript::clone(transcript))),
            Event::Ended(End::Unused) => Some(None),
            _ => None,
        });
        transcript.unwrap_or_else(|| {
            self.sitter.start(Mode::Free);
            self.round()
        })
    }

    /// Watches a key until its selection is over.
    fn press(&mut self, name: &str) -> Transcript {
        self.sitter.want(key(name));
        (0..100).map(|_| self.round()).find(|transcript| transcript.events.has_moved_on).expect("no key in 100 rounds")
    }

    fn write(&mut self, text: &str) -> Transcript {
        let name = |character: char| if character == ' ' { "space".to_owned() } else { character.to_string() };
        text.chars().map(|character| self.press(&name(character))).last().unwrap()
    }

    /// Nothing may be typed meanwhile, nor be left provisional.
    fn watch_in_vain(&mut self, name: Option<&str>, duration_s: f64) {
        self.sitter.want(name.and_then(key));
        let (until_s, before, n_commands) =
            (self.sitter.now_s() + duration_s, self.order(Order::Read), self.commands.len());
        while self.sitter.now_s() < until_s {
            assert_eq!(self.round().text, before.text);
        }
        assert_eq!((self.order(Order::Read).draft, self.commands.len()), (before.draft, n_commands));
    }

    fn stored(&self) -> Vec<u8> {
        self.sitter.session.profile().unwrap().decoder.state
    }
}

#[test]
fn a_first_word_is_spelt_whatever_the_delay_and_sign() {
    for (late_s, gain) in [(0.0, 1.0), (0.0, -1.0), (0.19, 1.0), (-0.15, -1.0)] {
        let mut speller = Speller::at_once(&Wearer { p300_latency_s: 0.36 + late_s, ..Wearer::typical(1) }, 1);
        speller.sitter.head.gains.fill(gain);
        assert_eq!(speller.order(Order::Read).timing, None);
        let transcript = speller.write("GOOD DAY");
        assert_eq!(speller.commands.join(" "), "G O O D space D A Y", "{late_s} s late, gain {gain}");
        assert!(transcript.text == "GOOD DAY" && transcript.timing.is_some() && !transcript.is_learning);
    }
}

#[test]
fn a_weak_users_first_keys_are_provisional_and_reach_other_programs_only_once_settled() {
    let (mut n_provisional, mut n_right) = (0, 0);
    for seed in 0..4 {
        let mut speller = Speller::at_once(&Wearer { p300_uv: 4.5, ..Wearer::typical(seed) }, seed);
        for name in ["W", "A", "T", "E", "R"] {
            let transcript = speller.press(name);
            n_provisional += usize::from(transcript.draft != transcript.text);
            assert_eq!(speller.commands.concat().replace("space", " "), transcript.text);
            if !transcript.is_learning {
                break;
            }
        }
        let draft = speller.order(Order::Read).draft;
        n_right += usize::from(draft.len() >= 3 && "WATER".starts_with(&draft));
    }
    assert!(n_provisional > 0 && n_right >= 2, "{n_provisional} provisional, {n_right} right");
}

#[test]
fn five_minutes_of_looking_away_type_nothing_and_teach_nothing() {
    const TEXT: &str = "WE CAN GO OUT NOW ";
    // Before and after: the keys that were right, and the time that they took.
    let mut totals = [(0, 0.0); 2];
    for seed in 0..3 {
        let mut speller = Speller::at_once(&Wearer::typical(seed), seed);
        speller.write("THE QUICK FOX ");
        for (n_right, taken_s) in &mut totals {
            let (from_s, before) = (speller.sitter.now_s(), speller.order(Order::Read).text.len());
            *n_right += speller.write(TEXT).text.chars().skip(before).zip(TEXT.chars()).filter(|(a, b)| a == b).count();
            *taken_s += speller.sitter.now_s() - from_s;
            let stored = speller.stored();
            speller.watch_in_vain(None, 300.0);
            assert!(speller.stored() == stored, "it learnt from nobody");
        }
    }
    let [before, after] = totals;
    assert!(before.0 >= 50 && after.0 >= 50 && after.1 < 1.2 * before.1, "{before:?}, then {after:?}");
}

#[test]
fn the_language_model_types_nothing_by_itself() {
    Speller::at_once(&Wearer::typical(0), 0).watch_in_vain(None, 300.0);
    let mut speller = Speller::at_once(&Wearer::gifted(), 0);
    speller.write("THAT Q");
    speller.watch_in_vain(None, 120.0);
    assert_eq!(speller.write("Z").text, "THAT QZ");
}

#[test]
fn digits_completions_speech_and_the_pause_work_by_gaze_alone() {
    let mut keys = layout();
    keys.sort_unstable();
    assert_eq!(keys, Vec::from_iter(0..ALL_KEYS.len()));

    let mut speller = Speller::at_once(&Wearer::gifted(), 2);
    assert_eq!(speller.write("0123456789. TOMO").completions[0], "TOMORROW");
    let transcript = speller.press(COMPLETIONS[0]);
    assert_eq!(transcript.text, "0123456789. TOMORROW ");
    assert_eq!(transcript.events.own_words.unwrap(), "1 TOMORROW\n");
    assert_eq!(speller.press(SPEAK).events.speech.unwrap(), "TOMORROW");

    assert_eq!(speller.press(PAUSE).events.exit, Some(Exit::Rest));
    speller.write("A");
    assert_eq!(speller.commands.concat(), "0123456789.spaceTOMORROWspaceA");
    assert_eq!(speller.order(Order::Clear).text, "");
}

#[test]
fn the_pace_sets_the_length_of_a_round() {
    let round_s = |pace| {
        let mut speller = Speller::at_once(&Wearer::gifted(), 3);
        speller.order(Order::Pace(pace));
        assert_eq!(speller.write("OK").text, "OK");
        speller.sitter.want(None);
        // The evidence is looked at twice a round.
        let times_s = [(); 5].map(|()| (speller.round(), speller.sitter.now_s()).1);
        times_s[4] - times_s[2]
    };
    attune_testdata::reference::assert_close(
        &[Pace::Slow, Pace::Usual, Pace::Fast].map(round_s),
        &[4.2, 2.8, 1.87],
        0.05,
    );
}

#[test]
fn a_damaged_vocabulary_is_refused_and_the_text_is_kept() {
    let mut speller = Speller::at_once(&Wearer::gifted(), 4);
    speller.write("HI");
    let order = Order::Language { vocabulary: Some("<html>".into()), own_words: String::new() };
    let refusal = speller.sitter.session.keyboard(order);
    assert!(refusal.unwrap_err().to_string().contains("Line 1 of the vocabulary"));
    assert_eq!(speller.write("!").text, "HI!");
}
