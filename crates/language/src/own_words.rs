//! The words that one person has written, and how often.

use std::fmt;

use crate::{Vocabulary, is_word};

/// Beyond these, the word that was last written longest ago is forgotten.
const MOST_WORDS: usize = 1000;
const LONGEST_WORD: usize = 24;

/// The most recent last. Its text is stored: a line for each word, after its count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OwnWords(Vec<(String, u32)>);

impl OwnWords {
    /// A damaged line costs only its own word.
    pub fn parse(text: &str) -> Self {
        let mut words = Self::default();
        for (count, word) in text.lines().filter_map(|line| line.split_once(' ')) {
            words.change(word, count.parse().unwrap_or(0));
        }
        words
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn change(&mut self, word: &str, by: i32) {
        let known = self.0.iter().position(|(known, _)| known == word);
        let count = known.map_or(0, |at| self.0.remove(at).1).saturating_add_signed(by);
        if count > 0 && is_word(word) && (2..=LONGEST_WORD).contains(&word.len()) {
            self.0.push((word.to_owned(), count));
        }
        self.0.drain(..self.0.len().saturating_sub(MOST_WORDS));
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary {
        Vocabulary::new(self.0.iter().map(|(word, count)| (word.clone(), f64::from(*count))).collect())
    }
}

impl fmt::Display for OwnWords {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(word, count)| writeln!(formatter, "{count} {word}"))
    }
}
