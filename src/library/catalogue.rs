//! Adding, changing and deleting entries.

use attune_formats::ImportOptions;
use attune_signal::Task;
use leptos::prelude::*;

use super::state::{ERASED, new_entry};
use super::{Content, Entry, Judgement, Library, LibraryError};
use crate::import::{self, Opened};
use crate::platform::browser::blob;
use crate::platform::offline::forget_hosted_files;
use crate::platform::store::{self, Result, Transaction};
use crate::platform::web;

impl Library {
    /// Keeps `owner`'s profile, in place of an earlier one from the same recording.
    pub async fn save_profile(self, name: &str, owner: &Entry, from: Option<String>, bytes: Vec<u8>) -> Result<Entry> {
        let mut opened = import::open_profile(self.worker, bytes).await?;
        if let Content::Profile { recording, .. } = &mut opened.content {
            *recording = from;
        }
        self.add(name, owner, opened).await
    }

    /// Keeps any file that opens without questions.
    pub async fn save_file(self, name: &str, owner: &Entry, bytes: Vec<u8>) -> Result<Entry> {
        self.add(name, owner, self.open(name, blob(&bytes, "")).await?).await
    }

    /// Keeps a pack that was made here of a person or of another pack. A person's pack is theirs, and goes when they do.
    pub async fn save_pack(self, of: &Entry, task: Task, pack: web_sys::Blob) -> Result<Entry> {
        let (name, owner) = (of.pack_name(task), Some(of).filter(|of| of.content == Content::Person));
        self.put(&name, owner, self.open(&name, pack).await?).await
    }

    /// Notes what a calibration in this recording came to. That it was not the brain stays noted.
    pub async fn judge_recording(self, id: &str, judgement: Judgement) -> Result<()> {
        let judge = |entry: &mut Entry| {
            entry.judgement = entry.judgement.filter(|old| *old == Judgement::NotTheBrain).or(Some(judgement));
        };
        self.change_draft(id, |draft| judge(&mut draft.entry));
        self.edit(id, judge).await
    }

    /// All that is this person's, and nothing for any other entry.
    pub(super) fn belongings(self, id: &str) -> Vec<Entry> {
        let entries = untrack(|| self.entries());
        let owner = entries.iter().find(|entry| entry.id == id);
        // An entry that cannot be read has only its id to go by.
        let is_theirs =
            |entry: &&Entry| owner.map_or(entry.person.as_deref() == Some(id), |owner| entry.belongs_to(owner));
        entries.iter().filter(is_theirs).cloned().collect()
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
        self.put(name, Some(owner).filter(|_| !matches!(opened.content, Content::Pack { .. })), opened).await
    }

    async fn put(self, name: &str, owner: Option<&Entry>, opened: Opened) -> Result<Entry> {
        drop(web::ask_to_persist());
        let mut entry = Entry {
            simulated: opened.simulated,
            judgement: opened.judgement,
            parts: opened.parts.len() as u32,
            bytes: size(&opened.parts),
            ..new_entry(name, owner, opened.content)
        };
        let source = |entry: &Entry| match &entry.content {
            Content::Profile { recording, task, .. } => {
                let is_brain = entry.judgement != Some(Judgement::NotTheBrain);
                Some((recording.clone()?, *task, entry.person.clone(), is_brain))
            }
            _ => None,
        };
        let replaced =
            untrack(|| self.entries()).into_iter().find(|old| source(old).is_some() && source(old) == source(&entry));
        if let Some(old) = replaced {
            (entry.id, entry.name) = (old.id, old.name);
        }
        let transaction = Transaction::write().await?;
        if let Some(owner) = owner {
            self.put_owner(&transaction, owner).await?;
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
        let ids: Vec<String> = self.belongings(id).into_iter().map(|entry| entry.id).chain([id.to_owned()]).collect();
        // This tab's own recording of a person ends with their sitting.
        let ends_here = |other: &String| other != id && self.drafts.read().contains_key(other);
        if untrack(|| ids.iter().any(|other| self.is_being_recorded(other) && !ends_here(other))) {
            return Err(LibraryError::InUse);
        }
        if untrack(|| self.entry(id)).is_some_and(|entry| entry.content == Content::Person) {
            self.forget(id);
        }
        self.drafts.write().retain(|id, _| !ids.contains(id));
        self.unstored_notes.write().remove(id);
        let outcome = async {
            let transaction = Transaction::write().await?;
            ids.iter().try_for_each(|id| transaction.delete(id))?;
            self.commit(transaction).await
        };
        outcome.await.inspect_err(|_| _ = self.deleted.write_value().remove(id))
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
        forget_hosted_files().await;
        web::forget_settings()?;
        self.tell_other_tabs(ERASED);
        Ok(())
    }
}

fn size(parts: &[js_sys::Uint8Array]) -> u64 {
    parts.iter().map(|part| u64::from(part.length())).sum()
}
