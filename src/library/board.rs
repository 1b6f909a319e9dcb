//! The words that a person has put on their flickering tiles.

use super::state::new_entry;
use super::{Content, Entry, Library};
use crate::platform::store::{Result, Transaction};

/// A person has one board, even after two libraries are merged.
fn id_of(owner: &Entry) -> String {
    format!("{}-board", owner.id)
}

impl Library {
    /// The user's, if they have made one. Reactive.
    pub fn board(self) -> Option<Vec<String>> {
        let Content::Board { words } = self.entry(&id_of(&self.user()))?.content else { return None };
        Some(words)
    }

    /// In place of their earlier one.
    pub async fn keep_board(self, owner: &Entry, words: Vec<String>) -> Result<()> {
        let bytes = words.concat().len() as u64;
        let entry = Entry { id: id_of(owner), bytes, ..new_entry("Board", Some(owner), Content::Board { words }) };
        let transaction = Transaction::write().await?;
        self.put_owner(&transaction, owner).await?;
        transaction.put(&entry)?;
        self.commit(transaction).await
    }
}
