//! Which boards the user has: the usual ones, the words that they typed, or their own.

use attune_talk::{Boards, Phrases, of_words, usual};

use crate::library::{Content, Entry, Library};

/// `entry` is theirs in the library, if they have one.
pub async fn boards_of(library: Library, entry: Option<&Entry>, phrases: Phrases) -> Result<Boards, String> {
    match entry {
        None => Ok(usual(phrases)),
        Some(Entry { content: Content::Board { words }, .. }) => Ok(of_words(words, phrases)),
        Some(entry) => library.boards(entry).await.map_err(|error| format!("Your boards could not be read: {error}")),
    }
}
