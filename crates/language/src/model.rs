//! Which key comes next.

use crate::letters::{APOSTROPHE, is_letter, last_word, may_start_with};
use crate::{Key, OwnWords, Vocabulary};

/// This share of the chances is spread evenly, so that every key stays in reach and none is ever sure.
const EVEN_SHARE: f64 = 0.15;
const DELETE_CHANCE: f64 = 0.04;
/// Of each key that writes nothing.
const ACTION_CHANCE: f64 = 0.01;
/// What follows a word, given that it ends.
const ENDINGS: [(char, f64); 4] = [(' ', 0.83), ('.', 0.1), ('?', 0.04), ('!', 0.03)];
/// In a word that no list has.
const UNKNOWN_END_CHANCE: f64 = 0.2;
/// The user's own words take up to this share, and half of it once they have written this many.
const OWN_SHARE: f64 = 0.4;
const OWN_WORDS_FOR_HALF: f64 = 50.0;
/// How often someone takes a completion that is their word.
const TAKEN_SHARE: f64 = 0.7;
/// That a digit follows a digit, and a space a mark.
const HABIT_CHANCE: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Model {
    common: Vocabulary,
    own: Vocabulary,
}

impl Model {
    pub fn new(common: Vocabulary, own: &OwnWords) -> Self {
        Self { common, own: own.vocabulary() }
    }

    pub(crate) fn know(&mut self, own: &OwnWords) {
        self.own = own.vocabulary();
    }

    /// The likeliest words that the last one of `text` may grow into.
    pub fn completions(&self, text: &str, most: usize) -> Vec<String> {
        let begun = last_word(text);
        let mut words = Vec::new();
        for vocabulary in [&self.common, &self.own] {
            let mut longer: Vec<_> =
                vocabulary.completing(begun).filter(|(word, _)| word.len() > 1 && word != begun).collect();
            if longer.len() > most {
                longer.select_nth_unstable_by(most, |a, b| b.1.total_cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
            }
            words.extend(longer.into_iter().take(most).map(|(word, _)| (self.of_word(word), word)));
        }
        words.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
        words.dedup();
        words.into_iter().take(most).map(|(_, word)| word.clone()).collect()
    }

    /// The chance of each of these keys after `text`. They add up to one, and none is zero.
    pub fn chances(&self, text: &str, keys: &[Key], completions: &[String]) -> Vec<f64> {
        let begun = last_word(text);
        let so_far = self.of_start(begun);
        let ends = if so_far > 0.0 { self.of_word(begun) / so_far } else { UNKNOWN_END_CHANCE };
        let of_character = |character: char| match (text.chars().last(), character) {
            (Some('0'..='9'), '0'..='9') => HABIT_CHANCE / 5.0,
            (Some('0'..='9' | '.' | '?' | '!'), ' ') => 2.0 * HABIT_CHANCE,
            _ if so_far > 0.0 && (is_letter(character) || character == APOSTROPHE) => {
                self.of_start(&format!("{begun}{character}")) / so_far
            }
            _ if is_letter(character) => (1.0 - ends) / 26.0,
            _ => ENDINGS.iter().find(|(ending, _)| *ending == character).map_or(0.0, |(_, share)| share * ends),
        };
        let weight = |key: &Key| match *key {
            Key::Character(character) => of_character(character),
            Key::Delete => DELETE_CHANCE,
            Key::Completion(place) => {
                let word = completions.get(place).filter(|word| may_start_with(word, begun));
                word.map_or(0.0, |word| TAKEN_SHARE * (self.of_word(word) / so_far).min(1.0))
            }
            // It stands for every character that has no key here.
            Key::More => {
                let here = keys.iter().map(|key| if let Key::Character(one) = key { of_character(*one) } else { 0.0 });
                ACTION_CHANCE + (1.0 - here.sum::<f64>()).max(0.0)
            }
            Key::Speak | Key::Pause | Key::Back | Key::Letters => ACTION_CHANCE,
            Key::Blank => 0.0,
        };
        let weights: Vec<f64> = keys.iter().map(|key| weight(key) + f64::EPSILON).collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| (1.0 - EVEN_SHARE) * weight / total + EVEN_SHARE / keys.len() as f64).collect()
    }

    fn of_start(&self, start: &str) -> f64 {
        self.mixed(|vocabulary| vocabulary.count_from(start))
    }

    fn of_word(&self, word: &str) -> f64 {
        self.mixed(|vocabulary| vocabulary.count(word))
    }

    fn mixed(&self, count: impl Fn(&Vocabulary) -> f64) -> f64 {
        (1.0 - OWN_SHARE) * count(&self.common) / self.common.count_from("").max(1.0)
            + OWN_SHARE * count(&self.own) / (self.own.count_from("") + OWN_WORDS_FOR_HALF)
    }
}
