//! Text that is written one key at a time. It knows nothing of how a key is chosen.

mod composer;
pub mod fit;
mod key;
mod model;
mod own_words;
mod vocabulary;

pub use composer::Composer;
pub use key::Key;
pub use model::Model;
pub use own_words::OwnWords;
pub use vocabulary::{Vocabulary, VocabularyError};

/// The vocabulary that ships with Attune. The page fetches the same file, so that only a speller loads it.
pub const ENGLISH: &str = include_str!("../../../public/language/english.txt");

fn is_word(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|letter| letter.is_ascii_uppercase())
}

/// The letters at the end of a text.
fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(|letter: char| letter.is_ascii_uppercase()).len()..]
}
