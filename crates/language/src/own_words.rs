//! The words that one person has written, and how often.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::Vocabulary;
use crate::letters::is_word;

/// Beyond these, the rarest of the oldest words is forgotten.
const MOST_WORDS: usize = 1000;
/// Beyond these, half of the youngest words age. The latest message thus always hides among hundreds of words.
const MOST_YOUNG: usize = 400;
const LONGEST_WORD: usize = 24;

/// Its text is stored, so it keeps no order of writing. It has a line for each word, by the alphabet: its count, the
/// word, and its age if it has one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OwnWords(BTreeMap<String, Usage>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Usage {
    count: u32,
    age: u8,
}

impl OwnWords {
    /// A damaged line costs only its own word.
    pub fn parse(text: &str) -> Self {
        let read = |line: &str| {
            let mut fields = line.split(' ');
            let (count, word) = (fields.next()?.parse().ok()?, fields.next()?);
            let age = fields.next().map_or(Ok(0), str::parse).ok()?;
            is_kept(word, count).then(|| (word.to_owned(), Usage { count, age }))
        };
        Self(text.lines().filter_map(read).take(MOST_WORDS).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn change(&mut self, word: &str, by: i32) {
        let count = self.0.remove(word).map_or(0, |usage| usage.count).saturating_add_signed(by);
        if is_kept(word, count) {
            self.make_room();
            self.0.insert(word.to_owned(), Usage { count, age: 0 });
        }
    }

    pub(crate) fn vocabulary(&self) -> Vocabulary {
        Vocabulary::new(self.0.iter().map(|(word, usage)| (word.clone(), f64::from(usage.count))).collect())
    }

    fn make_room(&mut self) {
        if self.0.values().filter(|usage| usage.age == 0).count() >= MOST_YOUNG {
            self.grow_older();
        }
        if self.len() >= MOST_WORDS {
            let stalest = self.0.iter().max_by_key(|(_, usage)| (usage.age, Reverse(usage.count)));
            if let Some(word) = stalest.map(|(word, _)| word.clone()) {
                self.0.remove(&word);
            }
        }
    }

    /// Which of the youngest stay young is drawn by lot, anew each time.
    fn grow_older(&mut self) {
        let lots = BuildHasherDefault::<DefaultHasher>::default();
        let round = lots.hash_one(self.to_string());
        for (word, usage) in &mut self.0 {
            if usage.age > 0 || lots.hash_one((round, word)) % 2 == 0 {
                usage.age = usage.age.saturating_add(1);
            }
        }
    }
}

fn is_kept(word: &str, count: u32) -> bool {
    count > 0 && is_word(word) && (2..=LONGEST_WORD).contains(&word.chars().count())
}

impl fmt::Display for OwnWords {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(word, Usage { count, age })| match age {
            0 => writeln!(formatter, "{count} {word}"),
            _ => writeln!(formatter, "{count} {word} {age}"),
        })
    }
}
