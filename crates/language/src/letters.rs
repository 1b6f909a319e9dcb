//! What a word is made of. Keyboards write capitals.

/// It ends an elided word, such as the French `L'`.
pub(crate) const APOSTROPHE: char = '\'';
/// Each accented letter follows its plain one.
const ACCENTED: [&str; 8] = ["AÀÁÂÃÄÅĄ", "CÇĆČ", "EÈÉÊËĘĚ", "IÌÍÎÏ", "NÑŃŇ", "OÒÓÔÕÖØŒ", "UÙÚÛÜŮ", "YÝŸ"];

/// Turkish and Azerbaijani keep the dot of an i.
fn keeps_dots(tag: &str) -> bool {
    matches!(tag.split(['-', '_']).next(), Some("tr" | "az"))
}

/// One with no single capital, as ß, stays as it is.
fn capital(letter: char) -> char {
    let mut capitals = letter.to_uppercase();
    capitals.next().filter(|_| capitals.next().is_none()).unwrap_or(letter)
}

/// In the language of this BCP 47 tag.
pub fn capitals(text: &str, tag: &str) -> String {
    text.chars().map(|letter| if letter == 'i' && keeps_dots(tag) { 'İ' } else { capital(letter) }).collect()
}

/// For a voice, which would spell capitals out.
pub fn small_letters(text: &str, tag: &str) -> String {
    if keeps_dots(tag) { text.replace('I', "ı").replace('İ', "i").to_lowercase() } else { text.to_lowercase() }
}

pub(crate) fn is_letter(character: char) -> bool {
    character.is_ascii_uppercase() || (character.is_alphabetic() && capital(character) == character)
}

pub(crate) fn is_word(word: &str) -> bool {
    let letters = word.strip_suffix(APOSTROPHE).unwrap_or(word);
    !letters.is_empty() && letters.chars().all(is_letter)
}

/// The letters at the end of a text.
pub(crate) fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_letter).len()..]
}

/// Whether `word` starts with `begun`, but for accents that were left out of that.
pub(crate) fn may_start_with(word: &str, begun: &str) -> bool {
    let stands_for = |typed: char, letter: char| {
        typed == letter
            || (!letter.is_ascii() && ACCENTED.iter().any(|all| all.starts_with(typed) && all.contains(letter)))
    };
    let mut letters = word.chars();
    begun.chars().all(|typed| letters.next().is_some_and(|letter| stands_for(typed, letter)))
}
