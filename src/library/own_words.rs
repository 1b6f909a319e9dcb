//! The words that a person has spelt, which the language model then expects of them.

use attune_store::library::own_words;
use js_sys::Uint8Array;
use leptos::prelude::untrack;

use super::state::new_entry;
use super::{Content, Entry, Library};
use crate::platform::store::{Result, Transaction};

/// A person has one such entry, even after two libraries are merged.
fn id_of(owner: &Entry) -> String {
    format!("{}-words", owner.id)
}

impl Library {
    /// Empty if they have none.
    pub async fn own_words(self, owner: &Entry) -> Result<String> {
        match self.parts(&id_of(owner)).await?.first() {
            Some(part) => Ok(own_words::open(&part.to_vec())?),
            None => Ok(String::new()),
        }
    }

    /// In place of their earlier ones. `words` has a line for each.
    pub async fn keep_own_words(self, owner: &Entry, words: &str) -> Result<()> {
        let (sealed, content) = (own_words::seal(words), Content::OwnWords { count: words.lines().count() as u32 });
        let (id, bytes) = (id_of(owner), sealed.len() as u64);
        let entry = Entry { id, parts: 1, bytes, ..new_entry("Own words", Some(owner), content) };
        let transaction = Transaction::write().await?;
        self.put_owner(&transaction, owner).await?;
        transaction.put(&entry)?;
        transaction.put_parts(&entry.id, 0, &[Uint8Array::from(sealed.as_slice())])?;
        self.commit(transaction).await
    }

    /// Sorts the words that an earlier release left in the order of their writing.
    pub(super) async fn upgrade_own_words(self) {
        let lists =
            untrack(|| self.entries()).into_iter().filter(|list| matches!(list.content, Content::OwnWords { .. }));
        for list in lists {
            let upgrade = async {
                let transaction = Transaction::write().await?;
                let parts = transaction.parts(&list.id).await?;
                if let Some(sorted) = parts.first().and_then(|part| own_words::upgrade(&part.to_vec())) {
                    transaction.put_parts(&list.id, 0, &[sorted.as_slice().into()])?;
                }
                transaction.commit().await
            };
            // They open as they are, and the next visit tries again.
            drop(upgrade.await);
        }
    }
}
