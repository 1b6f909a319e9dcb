//! Makes a vocabulary from a list of English words and their counts.

use std::collections::BTreeMap;

use crate::is_word;

const MOST_WORDS: usize = 25_000;
/// Counts are raised to this power, since one person's words are never quite those of the list.
const FLATTENING: f64 = 0.9;
/// They are then rounded to steps of this ratio, so that many words share a line.
const STEP: f64 = 1.1;
/// Lists split contractions at the apostrophe, which the keyboards do not have. These are left of `don't`...
const BEFORE_T: [&str; 16] = [
    "DON", "DIDN", "DOESN", "ISN", "WASN", "AREN", "WEREN", "HASN", "HAVEN", "HADN", "WOULDN", "COULDN", "SHOULDN",
    "MUSTN", "NEEDN", "AIN",
];
/// ...and these of `we'll`, as are the single letters that are no word.
const AFTER_APOSTROPHE: [&str; 4] = ["LL", "RE", "VE", "EM"];
/// Obscenities and slurs are not suggested until the user has written them: these, wherever in a word...
const COARSE_PARTS: [&str; 12] =
    ["FUCK", "SHIT", "BITCH", "CUNT", "NIGG", "FAGG", "WHORE", "SLUT", "ASSHOLE", "COCKSUCK", "BLOWJOB", "GODDAM"];
/// ...and these, as words or their plurals.
const COARSE_WORDS: [&str; 18] = [
    "ASS", "ASSE", "BASTARD", "CHINK", "COCK", "DICK", "DICKHEAD", "DYKE", "FAG", "GOOK", "KIKE", "PRICK", "PUSSY",
    "RETARD", "RETARDED", "SPIC", "TIT", "TWAT",
];

/// The text that [`crate::Vocabulary::parse`] reads.
pub fn vocabulary<'a>(counts: impl IntoIterator<Item = (&'a str, u64)>) -> String {
    let mut totals = BTreeMap::<String, u64>::new();
    for (word, count) in counts {
        if let Some(word) = spelt(word).filter(|_| count > 0) {
            *totals.entry(word).or_default() += count;
        }
    }
    let mut ranked: Vec<(String, u64)> = totals.into_iter().collect();
    ranked.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let mut lines = BTreeMap::<u32, Vec<String>>::new();
    for (word, count) in ranked.into_iter().take(MOST_WORDS) {
        let rounded = STEP.powf((FLATTENING * (count as f64).log(STEP)).round()).round();
        lines.entry(rounded as u32).or_default().push(word);
    }
    let line = |(count, mut words): (u32, Vec<String>)| {
        words.sort();
        format!("{count} {}\n", words.join(" "))
    };
    lines.into_iter().rev().map(line).collect()
}

/// As a keyboard writes it, if it is to be suggested.
fn spelt(word: &str) -> Option<String> {
    let word = word.to_ascii_uppercase();
    let is_fragment = AFTER_APOSTROPHE.contains(&word.as_str()) || (word.len() == 1 && word != "A" && word != "I");
    let is_coarse = COARSE_PARTS.iter().any(|part| word.contains(part))
        || COARSE_WORDS.iter().any(|coarse| word == *coarse || word.strip_suffix('S') == Some(coarse));
    let ending = if BEFORE_T.contains(&word.as_str()) { "T" } else { "" };
    (is_word(&word) && !is_fragment && !is_coarse).then(|| word + ending)
}
