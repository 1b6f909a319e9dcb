//! The boards of someone who has made none.

use attune_store::library::boards::{Action, Board, Boards, Tile};

use crate::phrases::Phrases;

const HOME: Action = Action::Open(0);
const HOW_MUCH: Action = Action::Open(2);

/// A label, its phrase if that is another, and what it does.
type Row = (&'static str, &'static str, Action);

/// The first three tiles are those of a calibration of flickers.
const BOARDS: [(&str, &[Row]); 4] = [
    (
        "Home",
        &[
            ("Yes", "", Action::Stay),
            ("No", "", Action::Stay),
            ("Help", "I need help", Action::Call),
            ("Pain", "I am in pain", Action::Open(1)),
            ("Please", "", Action::Open(3)),
            ("Keyboard", "", Action::Keyboard),
        ],
    ),
    (
        "Where",
        &[
            ("Head", "My head hurts", HOW_MUCH),
            ("Chest", "My chest hurts", HOW_MUCH),
            ("Belly", "My belly hurts", HOW_MUCH),
            ("Back", "My back hurts", HOW_MUCH),
            ("Arm", "My arm hurts", HOW_MUCH),
            ("Leg", "My leg hurts", HOW_MUCH),
        ],
    ),
    (
        "How much",
        &[
            ("A little", "It hurts a little", HOME),
            ("A lot", "It hurts a lot", HOME),
            ("Unbearable", "The pain is unbearable", HOME),
        ],
    ),
    (
        "Please",
        &[
            ("Drink", "I am thirsty", HOME),
            ("Eat", "I am hungry", HOME),
            ("Toilet", "I need the toilet", HOME),
            ("Move me", "Please change my position", HOME),
            ("Too hot", "I am too hot", HOME),
            ("Too cold", "I am too cold", HOME),
            ("Thank you", "", HOME),
        ],
    ),
];

/// Their commands are English in every language.
pub fn usual(phrases: Phrases) -> Boards {
    let tile = |&(label, phrase, action): &Row| Tile {
        label: phrases.get(label).into(),
        phrase: phrases.get(phrase).into(),
        command: label.to_lowercase(),
        picture: None,
        action,
    };
    let board = |&(name, rows): &(&str, &[Row])| Board {
        name: phrases.get(name).into(),
        tiles: rows.iter().map(tile).collect(),
        licence: String::new(),
    };
    Boards { boards: BOARDS.iter().map(board).collect(), pictures: Vec::new() }
}

/// A home board of these words. One that is on the usual home board does as it does there, so "Help" calls.
pub fn of_words(words: &[String], phrases: Phrases) -> Boards {
    let mut boards = usual(phrases);
    let known = std::mem::take(&mut boards.boards[0].tiles);
    let tile = |word: &String| {
        let same =
            known.iter().find(|tile| [&tile.label.to_lowercase(), &tile.command].contains(&&word.to_lowercase()));
        Tile { label: word.clone(), ..same.cloned().unwrap_or_default() }
    };
    boards.boards[0].tiles = words.iter().map(tile).collect();
    if !boards.boards[0].tiles.iter().any(|tile| matches!(tile.action, Action::Open(_))) {
        boards.boards.truncate(1);
    }
    boards
}
