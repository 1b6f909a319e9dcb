//! Adding, changing and deleting entries.

use attune_formats::ImportOptions;
use gloo::file::Blob;
use leptos::prelude::*;

use super::store::{self, Result, Transaction};
use super::{Content, ERASED, Entry, Library, LibraryError, new_entry, web};
use crate::import::{self, Opened};

impl Library {
    /// The person of this name: the one there is, or else a new one, who is not yet stored.
    pub fn person_named(self, name: &str) -> Entry {
        let people = untrack(|| self.people());
        let known = people.into_iter().find(|person| person.name.to_lowercase() == name.trim().to_lowercase());
        known.unwrap_or_else(|| new_entry(name, None, Content::Person))
    }

    /// Everyone, the user included.
    pub fn people(self) -> Vec<Entry> {
        let mut people = self.entries();
        people.retain(|entry| entry.content == Content::Person);
        let user = self.user();
        if !people.iter().any(|person| person.id == user.id) {
            people.insert(0, user);
        }
        people
    }

    /// Adds the person and makes them the user.
    pub async fn add_person(self, name: &str) -> Result<()> {
        let person = self.person_named(name);
        self.set_user(person.clone());
        let transaction = Transaction::write().await?;
        transaction.put_if_missing(&person).await?;
        self.commit(transaction).await
    }

    /// Keeps the profile from the recording that this tab made last, in place of an earlier one from it.
    pub async fn save_profile(self, name: &str, bytes: Vec<u8>) -> Result<Entry> {
        let mut opened = self.open(name, Blob::new(&*bytes).into()).await?;
        let latest = self.latest.get_value();
        if let Content::Profile { recording, .. } = &mut opened.content {
            recording.clone_from(&latest);
        }
        self.add(name, &self.person.get_untracked(), opened).await
    }

    /// Keeps any file that opens without questions.
    pub async fn save_file(self, name: &str, bytes: Vec<u8>) -> Result<Entry> {
        self.add(name, &self.person.get_untracked(), self.open(name, Blob::new(&*bytes).into()).await?).await
    }

    /// Keeps a donor pack that was made here, as a chosen donor.
    pub async fn save_pack(self, name: &str, pack: web_sys::Blob) -> Result<()> {
        let entry = self.add(name, &self.person.get_untracked(), self.open(name, pack).await?).await?;
        self.edit(&entry.id, |entry| entry.donor = true).await
    }

    /// Writes a recording again with other names for its channels.
    pub async fn name_channels(self, entry: &Entry, names: Vec<String>) -> Result<()> {
        if untrack(|| self.is_being_recorded(&entry.id) || self.is_unsaved(&entry.id)) {
            return Err(LibraryError::InUse);
        }
        let options = ImportOptions { channel_names: Some(names.clone()), ..ImportOptions::default() };
        let parts = import::open_alone(self.worker, &entry.name, self.blob(&entry.id).await?, options).await?.parts;
        let transaction = Transaction::write().await?;
        let mut entry = transaction.entry(&entry.id).await?.ok_or(LibraryError::Gone)?;
        entry.recording_mut().ok_or(LibraryError::Gone)?.channels = names;
        (entry.parts, entry.bytes) = (parts.len() as u32, size(&parts));
        transaction.delete(&entry.id)?;
        transaction.put(&entry)?;
        transaction.put_parts(&entry.id, 0, &parts)?;
        self.commit(transaction).await
    }

    async fn open(self, name: &str, file: web_sys::Blob) -> Result<Opened> {
        Ok(import::open_alone(self.worker, name, file, ImportOptions::default()).await?)
    }

    /// Keeps a recording or a profile as `owner`'s, or a donor pack as nobody's.
    pub async fn add(self, name: &str, owner: &Entry, opened: Opened) -> Result<Entry> {
        drop(web::ask_to_persist());
        let owner = Some(owner).filter(|_| !matches!(opened.content, Content::Pack { .. }));
        let mut entry = Entry {
            simulated: opened.simulated,
            parts: opened.parts.len() as u32,
            bytes: size(&opened.parts),
            ..new_entry(name, owner, opened.content)
        };
        let source = |entry: &Entry| match &entry.content {
            Content::Profile { recording, task, .. } => Some((recording.clone()?, *task, entry.person.clone())),
            _ => None,
        };
        let replaced =
            untrack(|| self.entries()).into_iter().find(|old| source(old).is_some() && source(old) == source(&entry));
        if let Some(old) = replaced {
            (entry.id, entry.name) = (old.id, old.name);
        }
        let transaction = Transaction::write().await?;
        if let Some(owner) = owner {
            transaction.put_if_missing(owner).await?;
        }
        transaction.put(&entry)?;
        transaction.put_parts(&entry.id, 0, &opened.parts)?;
        self.commit(transaction).await.map(|()| entry)
    }

    /// Changes the entry as it is stored now, so that what another tab has changed is kept.
    pub async fn edit(self, id: &str, change: impl FnOnce(&mut Entry)) -> Result<()> {
        let transaction = Transaction::write().await?;
        let mut entry = transaction.entry(id).await?.ok_or(LibraryError::Gone)?;
        change(&mut entry);
        transaction.put(&entry)?;
        self.commit(transaction).await
    }

    /// Deletes an entry, or a person with all that is theirs.
    pub async fn delete(self, id: &str) -> Result<()> {
        self.refresh().await;
        let theirs = untrack(|| self.entries()).into_iter().filter(|entry| entry.person.as_deref() == Some(id));
        let ids: Vec<String> = theirs.map(|entry| entry.id).chain([id.to_owned()]).collect();
        if untrack(|| ids.iter().any(|id| self.is_being_recorded(id))) {
            return Err(LibraryError::InUse);
        }
        self.drafts.write().retain(|id, _| !ids.contains(id));
        let transaction = Transaction::write().await?;
        ids.iter().try_for_each(|id| transaction.delete(id))?;
        self.commit(transaction).await
    }

    /// Deletes the library and all settings. The caller then reloads the page, as other tabs do, to clear its memory.
    pub async fn delete_everything(self) -> Result<()> {
        if self.is_any_tab_recording().await {
            return Err(LibraryError::InUse);
        }
        self.drafts.write().clear();
        match store::delete_database().await {
            Err(LibraryError::Unavailable) => {}
            outcome => outcome?,
        }
        crate::app::offline::forget_hosted_files().await;
        web::forget_settings()?;
        self.tell_other_tabs(ERASED);
        Ok(())
    }
}

fn size(parts: &[js_sys::Uint8Array]) -> u64 {
    parts.iter().map(|part| u64::from(part.length())).sum()
}
