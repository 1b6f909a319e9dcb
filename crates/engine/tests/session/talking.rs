//! Boards, the keyboard and a rest in one run, by flashes and by both flickers.

use attune_headsets::simulator::{self, Wearer};
use attune_messages::commands::Message;
use attune_messages::session::keyboard::Order;
use attune_messages::session::{Event, Input, Mode};
use attune_signal::Task;
use attune_talk::{Phrases, Talker, Utterance, usual};
use attune_tasks::{Intent, Stimulus};

use crate::sitter::{Sitter, calibrated};

const SELECTING: [Task; 3] = [Task::P300, Task::Ssvep, Task::Cvep];

/// A host that does as the page does.
struct Host {
    sitter: Sitter,
    talker: Talker,
    commands: Vec<String>,
    said: Vec<Utterance>,
}

impl Host {
    fn new(task: Task) -> Self {
        let (mut sitter, talker) =
            (calibrated(task, &Wearer::gifted(), 1), Talker::new(usual(Phrases::default()), Phrases::default(), true));
        sitter.session.keyboard(Order::Letters(attune_language::LANGUAGES[1].letters())).unwrap();
        sitter.start(Mode::Selecting(talker.view().surface()));
        Self { sitter, talker, commands: Vec::new(), said: Vec::new() }
    }

    fn next(&mut self) -> Event {
        let (event, before) = (self.sitter.until(|event| Some(event.clone())), self.talker.view());
        match &event {
            Event::Message(Message::Command { command, .. }, _) => self.commands.push(command.clone()),
            Event::Selected(Some(tile)) => self.said.extend(self.talker.choose(*tile)),
            Event::Selected(None) => self.talker.pass(),
            Event::Transcript(transcript) => {
                transcript.events.exit.into_iter().for_each(|exit| self.talker.leave_keyboard(exit))
            }
            Event::Ended(end) => panic!("{end:?}"),
            _ => {}
        }
        if self.talker.view() != before {
            self.sitter.send(Input::LayOut(self.talker.view().surface()));
        }
        event
    }

    fn choose(&mut self, label: &str) {
        let tile = self.talker.view().offers().iter().position(|offer| offer.label == label);
        let key = || self.sitter.session.keyboard(Order::Read).unwrap().keys.iter().position(|key| key == label);
        let place = tile.or_else(key).expect(label);
        self.sitter.head.tell(simulator::Event::Intend(Intent::Attend(place)));
        let has_chosen = |event: &Event| match event {
            Event::Transcript(transcript) => transcript.events.has_moved_on,
            event => matches!(event, Event::Selected(Some(_))),
        };
        while !has_chosen(&self.next()) {}
        self.sitter.head.tell(simulator::Event::Intend(Intent::Rest));
    }
}

#[test]
fn every_way_of_selecting_reaches_boards_a_call_and_the_keyboard_and_comes_back() {
    for task in SELECTING {
        let mut host = Host::new(task);
        for label in ["Pain", "Leg", "A lot", "Help", "Call", "Keyboard", "S", "more", "Í", "more", "back", "No"] {
            host.choose(label);
        }
        assert_eq!(host.commands, ["pain", "leg", "a lot", "help", "keyboard", "S", "Í", "no"], "{task:?}");
        assert!(host.said.contains(&Utterance::Call("I need help".into())), "{task:?}");
    }
}

#[test]
fn a_rest_has_no_limit_lights_one_tile_now_and_then_teaches_nothing_and_ends_by_gaze() {
    for task in SELECTING {
        let mut host = Host::new(task);
        host.choose("Rest");
        while !matches!(host.next(), Event::Selected(None)) {}
        let (from_s, profile, mut dark_s) = (host.sitter.now_s(), host.sitter.saved_profile().to_bytes(), 0.0);
        while host.sitter.now_s() < from_s + 400.0 {
            let Event::Show { scenes, .. } = host.next() else { continue };
            for scene in scenes {
                match scene.stimulus {
                    Stimulus::None => dark_s += scene.duration_s,
                    Stimulus::Flash { keys, .. } => assert!(keys.len() <= 1),
                    Stimulus::Flicker(flickers) => assert!(flickers.len() <= 2),
                }
            }
        }
        assert!(dark_s > 130.0 && host.commands.is_empty(), "{task:?}: {dark_s} s dark, {:?}", host.commands);
        assert!(host.sitter.saved_profile().to_bytes() == profile, "{task:?}");
        ["Wake", "Yes", "No"].into_iter().for_each(|label| host.choose(label));
        assert_eq!(host.commands, ["no"], "{task:?}");
    }
}

#[test]
fn someone_who_rests_through_a_question_gives_no_answer() {
    let mut n_answers = 0;
    for seed in 1..=5 {
        let mut sitter = calibrated(Task::MotorImagery, &Wearer::gifted(), seed);
        sitter.start(Mode::Questions);
        sitter.want(None);
        for _ in 0..=4 {
            sitter.until(|event| {
                n_answers += usize::from(matches!(event, Event::Message(Message::Command { .. }, _)));
                matches!(event, Event::Asking(false)).then_some(())
            });
            sitter.send(Input::Question);
        }
    }
    assert!(n_answers <= 2, "{n_answers} of 20");
}
