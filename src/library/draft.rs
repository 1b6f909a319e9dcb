//! What this tab is writing, and the claims that tell other tabs so.

use js_sys::Uint8Array;

use super::{Entry, LibraryError};
use crate::platform::web;

pub(super) const RECORDING_CLAIM: &str = "attune-recording-";
pub(super) const JOURNAL_CLAIM: &str = "attune-journal-";

/// A recording or a journal that this tab is writing.
pub(super) struct Draft {
    /// As it will be once all is stored.
    pub entry: Entry,
    pub owner: Entry,
    /// Its last parts.
    pub unsaved: Vec<Uint8Array>,
    /// Whether more may come.
    pub is_open: bool,
    /// Why the last try to store it failed.
    pub error: Option<LibraryError>,
    /// Where this sitting starts in a recording that was resumed.
    pub(super) offset_s: f64,
    pub(super) has_news: bool,
    pub(super) is_saving: bool,
    _claim: web::Claim,
}

impl Draft {
    pub fn new(entry: Entry, owner: Entry) -> Self {
        let prefix = if entry.is_journal() { JOURNAL_CLAIM } else { RECORDING_CLAIM };
        let _claim = web::Claim::new(&format!("{prefix}{}", entry.id));
        Self {
            entry,
            owner,
            unsaved: Vec::new(),
            is_open: true,
            error: None,
            offset_s: 0.0,
            has_news: false,
            is_saving: false,
            _claim,
        }
    }

    pub fn is_recording(&self) -> bool {
        self.is_open && !self.entry.is_journal()
    }

    pub fn push(&mut self, part: &[u8]) {
        self.entry.parts += 1;
        self.entry.bytes += part.len() as u64;
        self.unsaved.push(part.into());
    }

    /// Copies to `stored` what the writer knows best; its name may have been changed meanwhile.
    pub fn bring_up_to_date(&self, stored: &mut Entry) {
        if stored.id == self.entry.id {
            (stored.content, stored.parts, stored.bytes) =
                (self.entry.content.clone(), self.entry.parts, self.entry.bytes);
        }
    }

    pub fn saved_parts(&self) -> u32 {
        self.entry.parts - self.unsaved.len() as u32
    }
}
