//! Short texts that are kept for a person under a name, such as a choice of theirs or what they were writing.

use attune_store::library::settings::Setting;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::state::new_entry;
use super::{Content, Entry, Library};
use crate::platform::store::{Result, Transaction};

/// A person has one note of each name, even after two libraries are merged.
fn id_of(owner: &Entry, name: &str) -> String {
    format!("{}-note-{name}", owner.id)
}

impl Library {
    /// The user's note of this name, or an empty text. Reactive.
    pub fn note(self, name: &str) -> String {
        self.note_of(&self.user(), name)
    }

    /// The user's. Reactive.
    pub fn setting<T: Setting>(self) -> T {
        self.setting_of(&self.user())
    }

    pub fn setting_of<T: Setting>(self, owner: &Entry) -> T {
        serde_json::from_str(&self.note_of(owner, T::NOTE)).unwrap_or_default()
    }

    /// Where it cannot be stored, it lasts as long as this tab. The usual value leaves no note.
    pub fn change_setting<T: Setting>(self, change: impl FnOnce(&mut T)) {
        let (before, owner) = untrack(|| (self.setting::<T>(), self.user()));
        let mut setting = before.clone();
        change(&mut setting);
        if setting != before {
            let text = serde_json::to_string(&setting).ok().filter(|_| setting != T::default());
            let keeping = self.keep_note(&owner, T::NOTE, text.unwrap_or_default());
            spawn_local(async move { drop(keeping.await) });
        }
    }

    fn note_of(self, owner: &Entry, name: &str) -> String {
        let id = id_of(owner, name);
        let unstored = self.unstored_notes.read().get(&id).cloned();
        unstored.unwrap_or_else(|| match self.entry(&id).map(|entry| entry.content) {
            Some(Content::Note { text }) => text,
            _ => String::new(),
        })
    }

    /// In place of their earlier one; an empty text deletes it. The library lists it as `name`.
    ///
    /// It holds in this tab at once, and reaches the disk when awaited.
    pub fn keep_note(self, owner: &Entry, name: &str, text: String) -> impl Future<Output = Result<()>> + use<> {
        let (id, owner) = (id_of(owner, name), owner.clone());
        self.unstored_notes.write().insert(id.clone(), text.clone());
        let content = Content::Note { text: text.clone() };
        let entry = Entry { id, bytes: text.len() as u64, ..new_entry(name, Some(&owner), content) };
        let is_nobody = untrack(|| self.is_nobody() && self.user() == owner);
        async move {
            if is_nobody {
                return Ok(());
            }
            let transaction = Transaction::write().await?;
            if text.is_empty() {
                transaction.delete(&entry.id)?;
            } else {
                self.put_owner(&transaction, &owner).await?;
                transaction.put(&entry)?;
            }
            self.commit(transaction).await?;
            // A later text may be on its way.
            self.unstored_notes.write().retain(|id, latest| *id != entry.id || *latest != text);
            Ok(())
        }
    }
}
