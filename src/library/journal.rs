//! Keeps what a calibration needs in order to resume after a reload or a crash.

use attune_formats::library::journal;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::store::Result;
use super::writer::{Draft, JOURNAL_CLAIM};
use super::{Content, Entry, Library, LibraryError, new_entry};

impl Library {
    /// The newest journal that no other tab is writing.
    pub fn journal(self) -> Option<Entry> {
        self.journals().pop()
    }

    fn journals(self) -> Vec<Entry> {
        let is_claimed = |id: &str| self.claims.read().iter().any(|name| name.strip_prefix(JOURNAL_CLAIM) == Some(id));
        let is_free = |entry: &Entry| self.drafts.read().contains_key(&entry.id) || !is_claimed(&entry.id);
        self.entries().into_iter().filter(|entry| entry.is_journal() && is_free(entry)).collect()
    }

    /// Starts this tab's journal with `page`, in place of any earlier one.
    pub fn start_journal(self, page: &[u8]) {
        self.clear_journal();
        let owner = self.person.get_untracked();
        let entry = new_entry("Unfinished calibration", Some(&owner), Content::Journal { recording: None });
        self.drafts.write().insert(entry.id.clone(), Draft::new(entry, owner));
        self.append_journal(page);
    }

    /// Pages are stored in order. Failures show in [`Self::save_error`].
    pub fn append_journal(self, page: &[u8]) {
        let own = self
            .drafts
            .read_untracked()
            .values()
            .find(|draft| draft.entry.is_journal())
            .map(|draft| draft.entry.id.clone());
        let Some(id) = own else { return };
        self.change_draft(&id, |draft| {
            if let Some(recording) = self.latest.get_value() {
                draft.entry.content = Content::Journal { recording: Some(recording) };
            }
            draft.push(&journal::seal(page));
        });
    }

    /// The pages of [`Self::journal`]; none if there is none.
    pub async fn read_journal(self) -> Result<Vec<Vec<u8>>> {
        self.refresh().await;
        let Some(entry) = untrack(|| self.journal()) else { return Ok(Vec::new()) };
        let parts = self.parts(&entry.id).await?;
        if parts.len() < entry.parts as usize {
            return Err(LibraryError::Gone);
        }
        parts.iter().map(|part| Ok(journal::open(&part.to_vec())?.to_vec())).collect()
    }

    /// Takes [`Self::journal`] up: its person becomes the user, pages are added to it, and the next recording
    /// continues its recording after a gap.
    pub fn resume_journal(self) {
        let Some(entry) = untrack(|| self.journal()) else { return };
        if let Some(person) = entry.person.as_ref().and_then(|id| untrack(|| self.entry(id))) {
            self.set_user(person);
        }
        if let Content::Journal { recording } = &entry.content {
            self.to_resume.set_value(recording.clone());
        }
        let owner = self.person.get_untracked();
        self.drafts.write().entry(entry.id.clone()).or_insert_with(|| Draft::new(entry, owner));
    }

    /// There is nothing left to resume. The recording stays.
    pub fn clear_journal(self) {
        let ids: Vec<String> = untrack(|| self.journals()).into_iter().map(|entry| entry.id).collect();
        self.drafts.write().retain(|_, draft| !draft.entry.is_journal());
        self.stored.write().iter_mut().for_each(|stored| stored.entries.retain(|entry| !ids.contains(&entry.id)));
        spawn_local(async move {
            for id in ids {
                // At worst the offer to resume stays.
                let _ = self.delete(&id).await;
            }
        });
    }
}
