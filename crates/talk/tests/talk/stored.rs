//! Boards and settings as this release stores them.

use attune_store::library::settings::{Outputs, OwnLanguage, Progress, Routine, Scanning, Speech, TaughtSwitch};
use attune_talk::{Action, Boards};

#[test]
fn version_1_of_boards_opens() {
    let Boards { boards, pictures } = Boards::from_bytes(include_bytes!("../fixtures/boards-1")).unwrap();
    let tiles = &boards[0].tiles;
    assert_eq!([2, 3, 5].map(|tile| tiles[tile].action), [Action::Call, Action::Open(1), Action::Keyboard]);
    assert_eq!([&tiles[2].label, &tiles[2].phrase, &tiles[2].command], ["Aide", "J'ai besoin d'aide", "help"]);
    assert_eq!((boards.len(), tiles[1].picture, pictures[0].size), (4, Some(0), [3, 2]));
}

#[test]
fn settings_keep_every_field() {
    let stored = r#"[
        {"language": "es", "voice": "Paulina"},
        {"tag": "pl", "letters": "AĄ", "vocabulary": "1 Ą"},
        {"step_s": 1.5, "is_spoken": true, "state": "eyes closed"},
        {"gesture": "long blink", "sensors": [["TP9", -80.5]], "sends_commands": true},
        {"has_socket": true, "port": 9000, "has_midi": true, "midi_output": "Synth"},
        {"headset": "muse", "task": "ssvep", "starts_at_keyboard": true, "last_ms": 1.5},
        {"lesson": 1, "step": 3, "prediction": "Stronger"}
    ]"#;
    let read: (Speech, OwnLanguage, Scanning, TaughtSwitch, Outputs, Routine, Progress) =
        serde_json::from_str(stored).unwrap();
    let (before, after) = (serde_json::from_str::<serde_json::Value>(stored).unwrap(), serde_json::json!(read));
    for (index, setting) in before.as_array().unwrap().iter().enumerate() {
        setting.as_object().unwrap().iter().for_each(|(name, value)| assert_eq!(&after[index][name], value, "{name}"));
    }
}
