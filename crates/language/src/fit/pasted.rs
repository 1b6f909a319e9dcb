//! The letters and words of any alphabetic language, from a text in it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::capitals;
use crate::letters::is_letter;

const MOST_BYTES: usize = 1_000_000;
const FEWEST_WORDS: u64 = 50;
const MOST_WORDS: usize = 4000;
/// On each of a keyboard's two layers.
const LETTERS_OF_A_LAYER: usize = 26;
/// So much of a text may be in letters for which there is no room, as foreign names are.
const STRAY_SHARE: f64 = 0.01;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alphabet {
    /// As [`crate::layers`] takes them.
    pub letters: String,
    pub vocabulary: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfit {
    #[error("The text is over 1 MB. Paste a part of it.")]
    TooLong,
    #[error("The text has {0} words. Paste at least {FEWEST_WORDS}; a few thousand serve better.")]
    TooShort(u64),
    #[error("The text has {0} different letters, and a keyboard has room for 52. It needs an alphabet.")]
    NoAlphabet(usize),
}

/// `text` has its accents composed (NFC), and is in the language of this tag.
pub fn alphabet(text: &str, tag: &str) -> Result<Alphabet, Unfit> {
    if text.len() > MOST_BYTES {
        return Err(Unfit::TooLong);
    }
    let (text, mut words, mut counts) =
        (capitals(text, tag), BTreeMap::<String, u64>::new(), BTreeMap::<char, u64>::new());
    for word in text.split(|character| !is_letter(character)).filter(|word| !word.is_empty()) {
        *words.entry(word.to_owned()).or_default() += 1;
        word.chars().for_each(|letter| *counts.entry(letter).or_default() += 1);
    }
    let share = |is_counted: &dyn Fn(char) -> bool| {
        let counted = counts.iter().filter(|(letter, _)| is_counted(**letter)).map(|(_, count)| count);
        counted.sum::<u64>() as f64 / counts.values().sum::<u64>().max(1) as f64
    };
    // Whoever writes in Latin letters knows where A to Z are.
    let mut letters: Vec<char> =
        if share(&|letter| letter.is_ascii()) > 0.5 { ('A'..='Z').collect() } else { Vec::new() };
    let mut others: Vec<char> = counts.keys().copied().filter(|letter| !letters.contains(letter)).collect();
    others.sort_by_key(|letter| Reverse(counts[letter]));
    letters.extend(others);
    letters.truncate(2 * LETTERS_OF_A_LAYER);
    letters.chunks_mut(LETTERS_OF_A_LAYER).for_each(<[char]>::sort_unstable);
    if share(&|letter| !letters.contains(&letter)) > STRAY_SHARE {
        return Err(Unfit::NoAlphabet(counts.len()));
    }
    words.retain(|word, _| word.chars().all(|letter| letters.contains(&letter)));
    match words.values().sum() {
        n_words if n_words < FEWEST_WORDS => Err(Unfit::TooShort(n_words)),
        _ => Ok(Alphabet { letters: letters.into_iter().collect(), vocabulary: super::write(words, MOST_WORDS) }),
    }
}
