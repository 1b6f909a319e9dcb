//! Flashing that nobody uses.

use attune_headsets::simulator::Wearer;
use attune_messages::commands::Message;
use attune_messages::session::{End, Event, Mode};
use attune_signal::Task;

use crate::sitter::calibrated;

#[test]
fn lights_go_on_while_they_are_used_and_stop_five_minutes_after_the_last_choice() {
    for task in [Task::P300, Task::Ssvep] {
        let mut sitter = calibrated(task, &Wearer::gifted(), 1);
        sitter.start(Mode::Free);
        sitter.want(Some(0));
        let from_s = sitter.now_s();
        while sitter.now_s() < from_s + 330.0 {
            sitter.until(|event| matches!(event, Event::Message(Message::Command { .. }, _)).then_some(()));
        }
        let mut chosen_s = sitter.now_s();
        sitter.want(None);
        let end = sitter.until(|event| match event {
            Event::Message(Message::Command { .. }, time_s) => (chosen_s = *time_s, None).1,
            Event::Ended(end) => Some(*end),
            _ => None,
        });
        let unused_s = sitter.now_s() - chosen_s;
        assert!(end == End::Unused && (300.0..310.0).contains(&unused_s), "{task:?}: {end:?} after {unused_s} s");
    }
}
