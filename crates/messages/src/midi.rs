//! Commands as MIDI notes, and levels as controllers. `docs/commands.md` is the contract.

use attune_signal::classes::frequency_hz;

use crate::commands::Message;

/// All on channel 1.
const NOTE_ON: u8 = 0x90;
const NOTE_OFF: u8 = 0x80;
const CONTROLLER: u8 = 0xb0;
const FIRST_CLASS_NOTE: usize = 60;
const SWITCH_NOTE: usize = 36;
const NOTES_PER_HZ: f64 = 4.0;
const STEER_CONTROLLER: u8 = 16;
const FIRST_STATE_CONTROLLER: u8 = 20;

pub type Event = [u8; 3];

pub struct Midi {
    classes: Vec<String>,
    /// Whether a command lasts until the next message that ends it.
    holds: bool,
    sounding: Option<u8>,
}

impl Midi {
    pub fn new(classes: &[String], holds: bool) -> Self {
        Self { classes: classes.to_vec(), holds, sounding: None }
    }

    pub fn events(&mut self, message: &Message) -> Vec<Event> {
        let level = |share: f64| (127.0 * share).round().clamp(0.0, 127.0) as u8;
        match message {
            Message::Command { command, choice, confidence } | Message::Earlier { command, choice, confidence } => {
                let (mut events, note) = (self.events(&Message::Idle), self.note(command, choice));
                events.push([NOTE_ON, note, level(*confidence).max(1)]);
                match self.holds {
                    true => self.sounding = Some(note),
                    false => events.push([NOTE_OFF, note, 0]),
                }
                events
            }
            Message::Idle => self.sounding.take().map(|note| [NOTE_OFF, note, 0]).into_iter().collect(),
            Message::Steer { value } => vec![[CONTROLLER, STEER_CONTROLLER, level((value + 1.0) / 2.0)]],
            Message::States { levels } => (FIRST_STATE_CONTROLLER..)
                .zip(&self.classes)
                .filter_map(|(number, class)| Some([CONTROLLER, number, level(*levels.get(&class.to_lowercase())?)]))
                .collect(),
        }
    }

    /// A trip of the switch, which leaves any held note alone.
    pub fn switch() -> [Event; 2] {
        [[NOTE_ON, SWITCH_NOTE as u8, 127], [NOTE_OFF, SWITCH_NOTE as u8, 0]]
    }

    fn note(&self, command: &str, choice: &str) -> u8 {
        let class = self.classes.iter().position(|class| class == choice);
        let note = match (command, command.as_bytes(), frequency_hz(choice)) {
            ("space", ..) => b' '.into(),
            ("delete", ..) => 8,
            (_, &[letter], _) if !self.holds => letter.into(),
            (.., Some(hz)) => (NOTES_PER_HZ * hz).round() as usize,
            _ => FIRST_CLASS_NOTE + class.unwrap_or(self.classes.len()),
        };
        (note % 128) as u8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn command(command: &str, choice: &str) -> Message {
        Message::Command { command: command.into(), choice: choice.into(), confidence: 1.0 }
    }

    #[test]
    fn a_held_command_sounds_until_the_next_or_idle() {
        let mut midi = Midi::new(&["Left".into(), "right".into()], true);
        assert_eq!(midi.events(&command("left", "Left")), [[0x90, 60, 127]]);
        assert_eq!(midi.events(&Message::Steer { value: -1.0 }), [[0xb0, 16, 0]]);
        assert_eq!(midi.events(&command("right", "right")), [[0x80, 60, 0], [0x90, 61, 127]]);
        let levels = [("left".into(), 0.25), ("right".into(), 0.75)].into();
        assert_eq!(midi.events(&Message::States { levels }), [[0xb0, 20, 32], [0xb0, 21, 95]]);
        assert_eq!((midi.events(&Message::Idle), midi.events(&Message::Idle)), (vec![[0x80, 61, 0]], vec![]));
    }

    #[test]
    fn keys_and_tiles_are_short_notes() {
        let mut midi = Midi::new(&["12Hz".into()], false);
        for (message, note) in [(command("A", "A"), 65), (command("space", "space"), 32), (command("yes", "12Hz"), 48)]
        {
            assert_eq!(midi.events(&message), [[0x90, note, 127], [0x80, note, 0]]);
        }
    }
}
