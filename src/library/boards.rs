//! The boards that a person talks with: only the words that they have typed, or whole boards.

use attune_talk::{Boards, boards};
use js_sys::Uint8Array;

use super::state::new_entry;
use super::{Content, Entry, Library, LibraryError};
use crate::platform::store::{Result, Transaction};

/// A person has one such entry, even after two libraries are merged.
fn id_of(owner: &Entry) -> String {
    format!("{}-board", owner.id)
}

impl Library {
    /// The user's, if they have made any. Reactive.
    pub fn board_entry(self) -> Option<Entry> {
        self.entry(&id_of(&self.user()))
    }

    /// Those of an entry with [`Content::Boards`].
    pub async fn boards(self, entry: &Entry) -> Result<Boards> {
        Ok(Boards::from_bytes(&self.parts(&entry.id).await?.first().ok_or(LibraryError::Gone)?.to_vec())?)
    }

    /// These two take the place of what the person had.
    pub async fn keep_words(self, owner: &Entry, words: Vec<String>) -> Result<()> {
        let bytes = words.concat().len() as u64;
        self.put_board(owner, Entry { bytes, ..new_entry("Board", Some(owner), Content::Board { words }) }, &[]).await
    }

    pub async fn keep_boards(self, owner: &Entry, boards: &Boards) -> Result<()> {
        let (sealed, content) = (boards.to_bytes(), Content::Boards { summary: boards::summary(boards) });
        let entry = Entry { parts: 1, bytes: sealed.len() as u64, ..new_entry("Boards", Some(owner), content) };
        self.put_board(owner, entry, &[sealed.as_slice().into()]).await
    }

    async fn put_board(self, owner: &Entry, entry: Entry, parts: &[Uint8Array]) -> Result<()> {
        let (entry, transaction) = (Entry { id: id_of(owner), ..entry }, Transaction::write().await?);
        self.put_owner(&transaction, owner).await?;
        transaction.delete(&entry.id)?;
        transaction.put(&entry)?;
        transaction.put_parts(&entry.id, 0, parts)?;
        self.commit(transaction).await
    }
}
