//! The text that a keyboard writes, whichever way its keys are chosen.

use attune_tasks::Pace;
use serde::{Deserialize, Serialize};

/// Each is answered with the [`Transcript`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Order {
    Read,
    /// Starts a new text.
    Clear,
    /// Goes on from this text, in place of any other.
    Resume(String),
    /// The text of a vocabulary, or `None` to turn the language model off; and that of the user's own words.
    Language {
        vocabulary: Option<String>,
        own_words: String,
    },
    /// Lays the keyboard out in two layers, for this alphabet. Until then it has one, in English.
    Letters(String),
    Pace(Pace),
    /// The key in this place was chosen by scanning.
    Press(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Transcript {
    /// What the settled keys have written.
    pub text: String,
    /// The same after the provisional keys.
    pub draft: String,
    /// On offer for the next selection.
    pub completions: Vec<String>,
    /// The name of the key in each place, and of that on the other layer. A blank one has none.
    pub keys: Vec<String>,
    pub hidden_keys: Vec<String>,
    /// Whether the decoder is still on its first word, so that keys may be provisional.
    pub is_learning: bool,
    pub pace: Pace,
    pub timing: Option<Timing>,
    pub events: Events,
}

/// What has happened since the transcript before.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Events {
    /// The names of the characters and deletions that were settled, each with its probability.
    pub strokes: Vec<(String, f64)>,
    /// Whether a selection has ended in a key, settled or not, so that the user goes on to the next.
    pub has_moved_on: bool,
    /// What the user wants said aloud.
    pub speech: Option<String>,
    /// The user's own words, if they have changed.
    pub own_words: Option<String>,
    pub exit: Option<Exit>,
}

/// Where the user leaves the keyboard for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    Board,
    Rest,
}

/// How the user's response lies against the textbook's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub delay_s: f64,
    pub is_inverted: bool,
    pub probability: f64,
}
