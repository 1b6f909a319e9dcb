//! Writes a recording piece by piece as it arrives.

use attune_signal::Recording;
use attune_store::library::chunk;
use gloo::events::{EventListener, EventListenerOptions};
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::draft::{Draft, RECORDING_CLAIM};
use super::state::new_entry;
use super::{Content, Entry, Library, LibraryError, RecordingFacts};
use crate::platform::store::{Result, Transaction};
use crate::platform::web;

const RETRY_MS: u32 = 2000;
/// The gap that stands for the time between a recording and its continuation.
const BREAK_S: f64 = 1.0;

/// Dropping it finishes the recording. Failures show in [`Library::save_error`].
pub struct RecordingWriter {
    library: Library,
    id: String,
}

impl RecordingWriter {
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The gaps of `piece` count from its own first sample, and its markers from the first that this writer got.
    pub fn append(&self, piece: &Recording) {
        self.library.change_draft(&self.id, |draft| {
            let Some(facts) = draft.entry.recording_mut() else { return };
            let mut piece = piece.clone();
            piece.markers.iter_mut().for_each(|marker| marker.onset_s += draft.offset_s);
            let part = chunk::encode(&piece, facts.n_samples);
            facts.add(&piece);
            draft.push(&part);
        });
    }
}

impl Drop for RecordingWriter {
    fn drop(&mut self) {
        self.library.change_draft(&self.id, |draft| {
            draft.is_open = false;
            draft.entry.recording_mut().into_iter().for_each(|facts| facts.finished = true);
        });
    }
}

impl Library {
    /// A new recording of the user, or more of their recording `earlier` if this signal can continue it.
    pub fn begin_recording(
        self,
        name: &str,
        earlier: Option<String>,
        rate_hz: f64,
        channels: &[String],
        simulated: bool,
    ) -> RecordingWriter {
        if untrack(|| self.is_nobody()) {
            // It has no draft to write to.
            return RecordingWriter { library: self, id: String::new() };
        }
        drop(web::ask_to_persist());
        let owner = untrack(|| self.user());
        let continues = |entry: &Entry| {
            entry.recording().is_some_and(|facts| facts.rate_hz == rate_hz && facts.channels == channels)
                && entry.simulated == simulated
                && entry.person.as_ref() == Some(&owner.id)
                && !untrack(|| self.is_being_recorded(&entry.id))
        };
        let resumed = earlier.and_then(|id| untrack(|| self.entry(&id))).filter(continues);
        let facts = RecordingFacts { rate_hz, channels: channels.to_vec(), ..RecordingFacts::default() };
        let mut entry =
            resumed.unwrap_or_else(|| Entry { simulated, ..new_entry(name, Some(&owner), Content::Recording(facts)) });
        let offset_s = entry.recording_mut().map_or(0.0, |facts| {
            facts.finished = false;
            facts.n_samples += if facts.n_samples > 0 { (BREAK_S * rate_hz).ceil() as u64 } else { 0 };
            facts.duration_s()
        });
        let id = entry.id.clone();
        self.drafts.update(|drafts| {
            let draft = drafts.entry(id.clone()).or_insert_with(|| Draft::new(entry.clone(), owner));
            (draft.entry, draft.offset_s, draft.is_open) = (entry, offset_s, true);
        });
        RecordingWriter { library: self, id }
    }

    /// By this tab or another.
    pub fn is_being_recorded(self, id: &str) -> bool {
        let is_claimed = || self.claims.read().iter().any(|name| name.strip_prefix(RECORDING_CLAIM) == Some(id));
        self.drafts.read().get(id).map_or_else(is_claimed, Draft::is_recording)
    }

    /// Whether some of it is only in this tab's memory, because storing it failed.
    pub fn is_unsaved(self, id: &str) -> bool {
        self.drafts.read().get(id).is_some_and(|draft| draft.error.is_some() && !draft.unsaved.is_empty())
    }

    pub(super) async fn is_any_tab_recording(self) -> bool {
        let claims = web::claims().await;
        let drafts = self.drafts.read_untracked();
        let mut claimed = claims.iter().filter_map(|name| name.strip_prefix(RECORDING_CLAIM));
        drafts.values().any(Draft::is_recording) || claimed.any(|id| !drafts.contains_key(id))
    }

    pub(super) fn warn_before_losing_drafts(self) {
        let warn = move |event: &web_sys::Event| {
            if untrack(|| self.drafts.read().keys().any(|id| self.is_unsaved(id))) {
                event.prevent_default();
            }
        };
        EventListener::new_with_options(
            &window(),
            "beforeunload",
            EventListenerOptions::enable_prevent_default(),
            warn,
        )
        .forget();
    }

    pub(super) fn change_draft(self, id: &str, change: impl FnOnce(&mut Draft)) {
        let was_saving = self.with_draft(id, |draft| {
            change(draft);
            draft.has_news = true;
            std::mem::replace(&mut draft.is_saving, true)
        });
        if was_saving == Some(false) {
            spawn_local(self.keep_saving(id.to_owned()));
        }
    }

    fn with_draft<T>(self, id: &str, act: impl FnOnce(&mut Draft) -> T) -> Option<T> {
        self.drafts.try_update(|drafts| drafts.get_mut(id).map(act)).flatten()
    }

    async fn keep_saving(self, id: String) {
        while self.with_draft(&id, |draft| std::mem::take(&mut draft.has_news)) == Some(true) {
            let error = self.save_draft(&id).await.err();
            let failed = error.is_some();
            self.with_draft(&id, |draft| (draft.error, draft.has_news) = (error, draft.has_news || failed));
            if failed {
                TimeoutFuture::new(RETRY_MS).await;
            }
        }
        let is_open = self.with_draft(&id, |draft| {
            draft.is_saving = false;
            draft.is_open
        });
        if is_open == Some(false) {
            self.drafts.write().remove(&id);
            self.claims.write().retain(|name| !name.ends_with(&id));
        }
    }

    async fn save_draft(self, id: &str) -> Result<()> {
        let waiting = self.with_draft(id, |draft| (draft.entry.parts > 0).then(|| draft.owner.clone()));
        let Some(owner) = waiting.flatten() else { return Ok(()) };
        let transaction = Transaction::write().await?;
        self.put_owner(&transaction, &owner).await?;
        let stored = transaction.entry(id).await?;
        let count = self.with_draft(id, |draft| {
            let mut entry = stored.unwrap_or_else(|| draft.entry.clone());
            draft.bring_up_to_date(&mut entry);
            transaction.put(&entry)?;
            transaction.put_parts(id, draft.saved_parts(), &draft.unsaved)?;
            Ok::<_, LibraryError>(draft.unsaved.len())
        });
        let Some(count) = count.transpose()? else { return Ok(()) };
        self.commit(transaction).await?;
        self.with_draft(id, |draft| drop(draft.unsaved.drain(..count)));
        Ok(())
    }
}
