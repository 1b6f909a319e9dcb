//! What a key does.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// A capital, a digit, a mark or a space.
    Character(char),
    Delete,
    /// Finishes the word as the completion in this place does.
    Completion(usize),
    Speak,
    /// Also resumes.
    Pause,
}

impl Key {
    /// `A`, `7`, `?`, `space`, `delete`, `word1`, `speak` or `pause`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "space" => Self::Character(' '),
            "delete" => Self::Delete,
            "speak" => Self::Speak,
            "pause" => Self::Pause,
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
        }
    }

    /// The characters and deletions that it amounts to after `text`, with these completions on offer.
    pub fn strokes(self, text: &str, completions: &[String]) -> Vec<Self> {
        match self {
            Self::Character(_) | Self::Delete => vec![self],
            Self::Completion(place) => {
                let Some(word) = completions.get(place) else { return Vec::new() };
                // The letters that it was offered for may have been revised since.
                let begun = crate::last_word(text);
                let kept = begun.chars().zip(word.chars()).take_while(|(a, b)| a == b).count();
                let rest = word.chars().skip(kept).chain([' ']).map(Self::Character);
                std::iter::repeat_n(Self::Delete, begun.len() - kept).chain(rest).collect()
            }
            Self::Speak | Self::Pause => Vec::new(),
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
