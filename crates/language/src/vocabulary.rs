//! Words with their frequencies, to be looked up by how they start.

use std::ops::Range;

use crate::letters::{is_word, may_start_with};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Line {0} of the vocabulary is not a count followed by words in capitals.")]
pub struct VocabularyError(pub usize);

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    /// In alphabetical order, each with its count.
    words: Vec<(String, f64)>,
    /// The sum of the counts before each word, and of them all.
    before: Vec<f64>,
    /// The places of the words with an accent.
    accented: Vec<usize>,
}

impl Vocabulary {
    /// Each line is a count and the words that have it. `#` starts a comment.
    pub fn parse(text: &str) -> Result<Self, VocabularyError> {
        let mut words = Vec::new();
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.starts_with('#')) {
            let (mut parts, fault) = (line.split_whitespace(), VocabularyError(index + 1));
            let Some(count) = parts.next() else { continue };
            let count = count.parse::<u32>().ok().filter(|&count| count > 0).ok_or(fault.clone())?;
            for word in parts {
                words.push(is_word(word).then(|| (word.to_owned(), f64::from(count))).ok_or(fault.clone())?);
            }
        }
        Ok(Self::new(words))
    }

    pub(crate) fn new(mut words: Vec<(String, f64)>) -> Self {
        words.sort_by(|a, b| a.0.cmp(&b.0));
        let mut before = vec![0.0];
        words.iter().for_each(|(_, count)| before.push(before[before.len() - 1] + count));
        let accented = (0..words.len()).filter(|&place| !words[place].0.is_ascii()).collect();
        Self { words, before, accented }
    }

    /// Of all the words that start so.
    pub(crate) fn count_from(&self, start: &str) -> f64 {
        let span = self.span(start);
        if span.is_empty() { 0.0 } else { self.before[span.end] - self.before[span.start] }
    }

    pub(crate) fn count(&self, word: &str) -> f64 {
        self.starting(word).first().filter(|(first, _)| first == word).map_or(0.0, |(_, count)| *count)
    }

    /// Those that start so, or would with their accents.
    pub(crate) fn completing(&self, start: &str) -> impl Iterator<Item = &(String, f64)> {
        let accented = self.accented.iter().map(|&place| &self.words[place]);
        self.starting(start)
            .iter()
            .chain(accented.filter(move |(word, _)| !word.starts_with(start) && may_start_with(word, start)))
    }

    fn starting(&self, start: &str) -> &[(String, f64)] {
        &self.words[self.span(start)]
    }

    fn span(&self, start: &str) -> Range<usize> {
        let first = self.words.partition_point(|(word, _)| word.as_str() < start);
        first..first + self.words[first..].partition_point(|(word, _)| word.starts_with(start))
    }
}
