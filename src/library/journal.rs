//! Keeps what a calibration needs in order to resume after a reload or a crash.

use attune_store::library::journal;
use leptos::prelude::*;

use super::draft::{Draft, JOURNAL_CLAIM};
use super::state::new_entry;
use super::{Content, Entry, Library, LibraryError};
use crate::platform::store::Result;

impl Library {
    /// The user's: the one that this tab is writing, or else their newest that no other tab is.
    pub fn journal(self) -> Option<Entry> {
        let is_claimed = |id: &str| self.claims.read().iter().any(|name| name.strip_prefix(JOURNAL_CLAIM) == Some(id));
        let is_free = |entry: &Entry| self.drafts.read().contains_key(&entry.id) || !is_claimed(&entry.id);
        let (user, own) = (Some(self.user().id), self.own_journal());
        let theirs = self.entries().into_iter().filter(|entry| entry.is_journal() && entry.person == user);
        theirs.filter(is_free).max_by_key(|entry| Some(&entry.id) == own.as_ref())
    }

    /// The id of the journal that this tab is writing.
    pub fn own_journal(self) -> Option<String> {
        let drafts = self.drafts.read();
        drafts.values().find(|draft| draft.is_open && draft.entry.is_journal()).map(|draft| draft.entry.id.clone())
    }

    /// Starts a journal of the user with `page`.
    pub fn start_journal(self, page: &[u8]) {
        self.leave_journal();
        if untrack(|| self.is_nobody()) {
            return;
        }
        let owner = untrack(|| self.user());
        let entry = new_entry("Unfinished calibration", Some(&owner), Content::Journal { recording: None });
        self.drafts.write().insert(entry.id.clone(), Draft::new(entry, owner));
        self.append_journal(page, None);
    }

    /// Pages are stored in order, with the recording that holds their signal. Failures show in [`Self::save_error`].
    pub fn append_journal(self, page: &[u8], recording: Option<String>) {
        let Some(id) = untrack(|| self.own_journal()) else { return };
        self.change_draft(&id, |draft| {
            draft.entry.content = Content::Journal { recording };
            draft.push(&journal::seal(page));
        });
    }

    /// Stops writing this tab's journal, which stays its person's to take up.
    pub fn leave_journal(self) {
        if let Some(id) = untrack(|| self.own_journal()) {
            self.change_draft(&id, |draft| draft.is_open = false);
        }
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

    /// Goes on writing [`Self::journal`], and returns the id of its recording.
    pub fn resume_journal(self) -> Option<String> {
        let entry = untrack(|| self.journal())?;
        let Content::Journal { recording } = entry.content.clone() else { return None };
        let owner = untrack(|| self.user());
        self.drafts.write().entry(entry.id.clone()).or_insert_with(|| Draft::new(entry, owner)).is_open = true;
        recording
    }

    /// There is nothing left to resume of it. Its recording stays. It leaves this tab at once, and the disk when awaited.
    pub fn delete_journal(self, id: String) -> impl Future<Output = ()> {
        self.drafts.write().remove(&id);
        self.stored.write().iter_mut().for_each(|stored| stored.entries.retain(|entry| entry.id != id));
        // At worst the offer to resume stays.
        async move { drop(self.delete(&id).await) }
    }
}
