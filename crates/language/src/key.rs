//! What a key does.

use crate::letters::{APOSTROPHE, last_word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// A capital, a digit, a mark or a space.
    Character(char),
    Delete,
    /// Finishes the word as the completion in this place does.
    Completion(usize),
    Speak,
    /// Leaves the keyboard for a rest.
    Pause,
    /// Leaves it for the board.
    Back,
    /// Shows the second layer, for one key.
    More,
    /// Shows the first again.
    Letters,
    Blank,
}

impl Key {
    /// `A`, `7`, `?`, `space`, `delete`, `word1`, `speak`, `pause` and so on.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "space" => Self::Character(' '),
            "delete" => Self::Delete,
            "speak" => Self::Speak,
            "pause" => Self::Pause,
            "back" => Self::Back,
            "more" => Self::More,
            "letters" => Self::Letters,
            _ => match name.strip_prefix("word") {
                Some(place) => Self::Completion(place.parse::<usize>().ok()?.checked_sub(1)?),
                None => Self::Character(name.parse().ok()?),
            },
        })
    }

    pub fn name(self) -> String {
        match self {
            Self::Character(' ') => "space".to_owned(),
            Self::Character(character) => character.to_string(),
            Self::Delete => "delete".to_owned(),
            Self::Completion(place) => format!("word{}", place + 1),
            Self::Speak => "speak".to_owned(),
            Self::Pause => "pause".to_owned(),
            Self::Back => "back".to_owned(),
            Self::More => "more".to_owned(),
            Self::Letters => "letters".to_owned(),
            Self::Blank => String::new(),
        }
    }

    /// The characters and deletions that it amounts to after `text`, with these completions on offer.
    pub fn strokes(self, text: &str, completions: &[String]) -> Vec<Self> {
        match self {
            Self::Character(_) | Self::Delete => vec![self],
            Self::Completion(place) => {
                let Some(word) = completions.get(place) else { return Vec::new() };
                // The letters that it was offered for may have lacked an accent, or been revised since.
                let begun = last_word(text);
                let kept = begun.chars().zip(word.chars()).take_while(|(a, b)| a == b).count();
                let rest = word.chars().skip(kept).chain((!word.ends_with(APOSTROPHE)).then_some(' '));
                std::iter::repeat_n(Self::Delete, begun.chars().count() - kept)
                    .chain(rest.map(Self::Character))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn write(self, text: &mut String, completions: &[String]) {
        for stroke in self.strokes(text, completions) {
            match stroke {
                Self::Character(character) => text.push(character),
                _ => drop(text.pop()),
            }
        }
    }
}
