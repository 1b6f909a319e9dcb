//! What this tab knows of the library.

use std::collections::{BTreeMap, BTreeSet};

use attune_store::library::{Content, Entry};
use leptos::prelude::*;
use web_sys::BroadcastChannel;

use super::draft::Draft;
use crate::platform::store::{LibraryError, Result, Transaction};
use crate::platform::web;
use crate::platform::worker::Worker;

/// The name of the claim that each tab holds, and of the channel between tabs.
pub(super) const TABS: &str = "attune-tabs";
pub(super) const ERASED: &str = "erased";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Catalogue {
    /// Oldest first.
    pub entries: Vec<Entry>,
    /// The id of each entry that is damaged or too new, and why.
    pub unreadable: Vec<(String, String)>,
    /// Why the library could not be opened.
    pub error: Option<LibraryError>,
}

#[derive(Clone, Copy)]
pub struct Library {
    /// `None` until first read.
    pub(super) stored: RwSignal<Option<Catalogue>>,
    /// What tabs hold: see [`web::Claim`].
    pub(super) claims: RwSignal<Vec<String>>,
    /// The tab's person, who is stored along with their first recording or profile at the latest.
    pub(super) person: RwSignal<Entry>,
    /// Who is the user in their place: see [`Library::be_nobody`].
    pub(super) nobody: RwSignal<Option<Entry>>,
    /// Those who were stored when the library could last be read.
    pub(super) known_people: StoredValue<Option<Vec<Entry>>>,
    /// Recordings with parts that are still to come or still to be stored.
    pub(super) drafts: RwSignal<BTreeMap<String, Draft>, LocalStorage>,
    /// The text of each note that is not on the disk, by its id.
    pub(super) unstored_notes: RwSignal<BTreeMap<String, String>>,
    /// Ends the user's sitting, while they are still the user.
    pub(super) before_user_changes: StoredValue<Option<Callback<()>>>,
    /// The ids of people who were deleted. Work that was under way must not bring them back.
    pub(super) deleted: StoredValue<BTreeSet<String>>,
    pub(super) channel: StoredValue<Option<BroadcastChannel>, LocalStorage>,
    pub(super) worker: Worker,
}

impl Library {
    pub fn get() -> Self {
        expect_context()
    }

    /// Reactive, like the other getters. `None` while it is first read. It lists unsaved recordings too.
    pub fn catalogue(self) -> Option<Catalogue> {
        let mut catalogue = self.stored.get()?;
        for draft in self.drafts.read().values().filter(|draft| draft.entry.parts > 0) {
            for entry in [&draft.owner, &draft.entry] {
                match catalogue.entries.iter_mut().find(|known| known.id == entry.id) {
                    Some(known) => draft.bring_up_to_date(known),
                    None => catalogue.entries.push(entry.clone()),
                }
            }
        }
        Some(catalogue)
    }

    pub fn entries(self) -> Vec<Entry> {
        self.catalogue().unwrap_or_default().entries
    }

    pub fn entry(self, id: &str) -> Option<Entry> {
        self.entries().into_iter().find(|entry| entry.id == id)
    }

    pub fn is_open_in_another_tab(self) -> bool {
        self.claims.read().iter().filter(|name| *name == TABS).count() > 1
    }

    /// Why the recording under way is not reaching the disk. It is kept in memory, and stored as soon as it can be.
    pub fn save_error(self) -> Option<LibraryError> {
        self.drafts.read().values().find_map(|draft| draft.error.clone())
    }

    pub(super) async fn refresh(self) {
        let mut catalogue = Catalogue::default();
        let claims = web::claims().await;
        match async { Transaction::read().await?.all().await }.await {
            Err(error) => catalogue.error = Some(error),
            Ok(stored) => stored.into_iter().for_each(|(id, bytes)| match Entry::from_bytes(&bytes) {
                Ok(entry) => catalogue.entries.push(entry),
                Err(error) => catalogue.unreadable.push((id, error.to_string())),
            }),
        }
        catalogue.entries.sort_by(|a, b| a.created_ms.total_cmp(&b.created_ms));
        if catalogue.error.is_none() {
            self.follow_user(&catalogue.entries);
        }
        self.claims.set(claims);
        self.stored.set(Some(catalogue));
    }

    /// Commits a change, and shows it in every tab.
    pub(super) async fn commit(self, transaction: Transaction) -> Result<()> {
        transaction.commit().await?;
        self.tell_other_tabs("changed");
        self.refresh().await;
        Ok(())
    }

    pub(super) fn tell_other_tabs(self, news: &str) {
        if let Some(channel) = self.channel.get_value() {
            // They catch up with the next change.
            let _ = channel.post_message(&news.into());
        }
    }
}

pub fn new_id() -> String {
    format!("{:032x}", u128::from_le_bytes(web::random_bytes()))
}

pub(super) fn new_entry(name: &str, person: Option<&Entry>, content: Content) -> Entry {
    Entry {
        id: new_id(),
        person: person.map(|person| person.id.clone()),
        name: name.trim().to_owned(),
        created_ms: js_sys::Date::now(),
        simulated: false,
        donor: false,
        parts: 0,
        bytes: 0,
        content,
        judgement: None,
    }
}
