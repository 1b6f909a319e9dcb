//! Taking things out of the library: as bytes for a worker, or as downloads.

use attune_messages::Bytes;
use attune_messages::library::{ExportFormat, Reply, Request};
use attune_signal::Task;
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use web_sys::Blob;

use super::{Content, Entry, Library, LibraryError, words};
use crate::platform::browser::download_blob;
use crate::platform::store::{Result, Transaction};
use crate::platform::worker::Update;

/// A file that a worker made, with what the user should know about it.
#[derive(Clone)]
pub struct Made {
    pub blob: Blob,
    pub notes: Vec<String>,
}

impl Library {
    /// Its parts, with those that could not be stored yet.
    pub(super) async fn parts(self, id: &str) -> Result<Vec<Uint8Array>> {
        let draft = self.drafts.read_untracked().get(id).map(|draft| (draft.saved_parts(), draft.unsaved.clone()));
        let mut parts = Vec::new();
        if draft.as_ref().is_none_or(|(saved, _)| *saved > 0) {
            parts = Transaction::read().await?.parts(id).await?;
        }
        if let Some((saved, unsaved)) = draft {
            parts.truncate(saved as usize);
            parts.extend(unsaved);
        }
        Ok(parts)
    }

    /// A profile's or a pack's file, or a recording as a file that `attune_formats::import` reads.
    pub async fn file(self, id: &str) -> Result<Vec<u8>> {
        let parts = self.parts(id).await?;
        let mut bytes = Vec::with_capacity(parts.iter().map(|part| part.length() as usize).sum());
        parts.iter().for_each(|part| bytes.extend(part.to_vec()));
        if bytes.is_empty() { Err(LibraryError::Gone) } else { Ok(bytes) }
    }

    /// Like [`Self::file`], but outside the page's memory.
    pub async fn blob(self, id: &str) -> Result<Blob> {
        let parts: Array = self.parts(id).await?.into_iter().collect();
        if parts.length() == 0 { Err(LibraryError::Gone) } else { Ok(Blob::new_with_u8_array_sequence(&parts)?) }
    }

    /// The user's profiles, the [preferred](Entry::preference) first.
    pub fn profiles(self) -> Vec<Entry> {
        let (mut profiles, user) = (self.entries(), self.user());
        profiles.retain(|entry| entry.is_profile() && entry.belongs_to(&user));
        profiles.sort_by(Entry::preference);
        profiles
    }

    /// The labels of a recording's markers, or the classes of a profile or a pack.
    pub async fn labels(self, entry: &Entry) -> Result<Vec<String>> {
        match entry.recording() {
            Some(facts) => Ok(facts.labels.clone()),
            None => Ok(self.make(Request::Classes(Bytes(self.file(&entry.id).await?)), Vec::new()).await?.notes),
        }
    }

    /// Whether a run with these channels can use the profile.
    pub async fn fits(self, profile: &Entry, channels: &[String]) -> bool {
        let Ok(bytes) = self.file(&profile.id).await else { return false };
        self.make(Request::CheckProfile { profile: Bytes(bytes), channels: channels.to_vec() }, Vec::new())
            .await
            .is_ok()
    }

    /// Offers a recording as a download, and returns notes on it.
    pub async fn export(self, id: &str, format: ExportFormat) -> Result<Vec<String>> {
        let entry = untrack(|| self.entry(id)).ok_or(LibraryError::Gone)?;
        let made = self.exported(id, format).await?;
        download_blob(&self.file_name(&entry, if format == ExportFormat::Edf { "edf" } else { "csv" }), made.blob);
        Ok(made.notes)
    }

    /// A pack names nobody and no day.
    fn file_name(self, entry: &Entry, ending: &str) -> String {
        match entry.person.as_ref().and_then(|id| untrack(|| self.entry(id))).filter(|_| !entry.is_pack()) {
            Some(person) => words::personal_file_name(&person.name, entry.created_ms, &entry.name, ending),
            None => words::file_name(&entry.name, ending),
        }
    }

    pub async fn exported(self, id: &str, format: ExportFormat) -> Result<Made> {
        self.make(Request::Export(format), vec![self.blob(id).await?]).await
    }

    /// A zip of BIDS, of these recordings under these participants' codes.
    pub async fn export_study(self, sessions: &[(String, Entry)]) -> Result<Made> {
        let blobs = futures::future::try_join_all(sessions.iter().map(|(_, entry)| self.blob(&entry.id))).await?;
        let named = sessions.iter().map(|(code, entry)| (code.clone(), entry.name.clone()));
        self.make(Request::ExportStudy(named.collect()), blobs).await
    }

    /// Offers a profile or a donor pack as a download.
    pub async fn export_file(self, entry: &Entry) -> Result<()> {
        let ending = if matches!(entry.content, Content::Pack { .. }) { words::PACK_ENDING } else { "attune" };
        download_blob(&self.file_name(entry, ending), self.blob(&entry.id).await?);
        Ok(())
    }

    /// A donor pack of these entries of `person`. Its one note says what it holds.
    pub async fn make_pack(self, person: &Entry, entries: &[Entry], task: Task, classes: String) -> Result<Made> {
        let simulated = entries.iter().any(|entry| entry.simulated);
        self.make(Request::MakePack { donor: self.donor(person, entries).await?, task, classes, simulated }, Vec::new())
            .await
    }

    async fn make(self, request: Request, attached: Vec<Blob>) -> Result<Made> {
        let parts = Array::new();
        let gather = |update| {
            if let Update::Partial(Reply::Part(part)) = update {
                parts.push(&Uint8Array::from(part.0.as_slice()));
            }
        };
        let notes = match self.worker.stream_with(request, attached, gather).await? {
            Reply::Done(notes) => notes,
            Reply::Part(_) => Vec::new(),
        };
        Ok(Made { blob: Blob::new_with_u8_array_sequence(&parts)?, notes })
    }
}
