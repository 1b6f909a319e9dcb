//! Text that is written one key at a time. It knows nothing of how a key is chosen.

mod composer;
pub mod fit;
mod key;
mod languages;
mod layers;
mod letters;
mod model;
mod own_words;
mod vocabulary;

pub use composer::Composer;
pub use key::Key;
pub use languages::{LANGUAGES, Language};
pub use layers::layers;
pub use letters::{capitals, small_letters};
pub use model::Model;
pub use own_words::OwnWords;
pub use vocabulary::{Vocabulary, VocabularyError};

/// The vocabulary of the command line. The page fetches the same file.
pub const ENGLISH: &str = include_str!("../../../public/language/english.txt");
