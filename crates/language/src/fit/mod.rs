//! Makes a vocabulary: from a list of words and their counts, or from a text.

mod listed;
mod pasted;

use std::collections::BTreeMap;

pub use listed::vocabulary;
pub use pasted::{Alphabet, Unfit, alphabet};

/// Counts are raised to this power, since one person's words are never quite those of the list.
const FLATTENING: f64 = 0.9;
/// They are then rounded to steps of this ratio, so that many words share a line.
const STEP: f64 = 1.1;

/// The commonest words, as [`crate::Vocabulary::parse`] reads them.
fn write(totals: BTreeMap<String, u64>, most_words: usize) -> String {
    let mut ranked: Vec<(String, u64)> = totals.into_iter().collect();
    ranked.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let mut lines = BTreeMap::<u32, Vec<String>>::new();
    for (word, count) in ranked.into_iter().take(most_words) {
        let rounded = STEP.powf((FLATTENING * (count as f64).log(STEP)).round()).round();
        lines.entry(rounded as u32).or_default().push(word);
    }
    let line = |(count, mut words): (u32, Vec<String>)| {
        words.sort();
        format!("{count} {}\n", words.join(" "))
    };
    lines.into_iter().rev().map(line).collect()
}
