//! What is kept on this device: people, their recordings and profiles, and donor packs.

pub mod backup;
mod board;
mod catalogue;
pub mod classes;
mod components;
mod donor_picker;
mod donors;
mod files;
mod journal;
mod notes;
mod own_words;
pub mod page;
mod people;
mod person_picker;
pub mod words;
mod writer;

use std::collections::{BTreeMap, BTreeSet};

pub use attune_store::library::{Content, Entry, Judgement, RecordingFacts};
use gloo::events::EventListener;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::BroadcastChannel;

use crate::platform::worker::Worker;
use crate::platform::{store, web};
pub use components::{LibraryPicker, Picked, SaveToLibrary, StorageAlert};
pub use donor_picker::DonorPicker;
pub use donors::Candidate;
pub use files::Made;
pub use person_picker::{NameDialog, NameForm, PersonPicker};
pub use store::LibraryError;
use store::{Result, Transaction};
pub use writer::RecordingWriter;

/// The name of the claim that each tab holds, and of the channel between tabs.
const TABS: &str = "attune-tabs";
const ERASED: &str = "erased";
const LOOK_AT_TABS_MS: u32 = 1000;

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
    stored: RwSignal<Option<Catalogue>>,
    /// What tabs hold: see [`web::Claim`].
    claims: RwSignal<Vec<String>>,
    /// The tab's person, who is stored along with their first recording or profile at the latest.
    person: RwSignal<Entry>,
    /// Who is the user in their place: see [`Library::be_nobody`].
    nobody: RwSignal<Option<Entry>>,
    /// Those who were stored when the library could last be read.
    known_people: StoredValue<Option<Vec<Entry>>>,
    /// Recordings with parts that are still to come or still to be stored.
    drafts: RwSignal<BTreeMap<String, writer::Draft>, LocalStorage>,
    /// The text of each note that is not on the disk, by its id.
    unstored_notes: RwSignal<BTreeMap<String, String>>,
    /// Ends the user's sitting, while they are still the user.
    before_user_changes: StoredValue<Option<Callback<()>>>,
    /// The ids of people who were deleted. Work that was under way must not bring them back.
    deleted: StoredValue<BTreeSet<String>>,
    channel: StoredValue<Option<BroadcastChannel>, LocalStorage>,
    worker: Worker,
}

#[derive(Clone, Copy)]
struct TabChannel(StoredValue<Option<BroadcastChannel>, LocalStorage>);

fn is_erasure(event: &web_sys::Event) -> bool {
    web::property(event, "data").as_string().as_deref() == Some(ERASED)
}

/// Apart from [`provide`], since a tab that has only shown the first page must also forget what it holds.
pub fn provide_channel() {
    let channel = BroadcastChannel::new(TABS).ok();
    if let Some(channel) = &channel {
        let hear = |event: &web_sys::Event| {
            if is_erasure(event) {
                // Each tab has settings of its own.
                let _ = web::forget_settings();
                let _ = window().location().reload();
            }
        };
        EventListener::new(channel, "message", hear).forget();
    }
    provide_context(TabChannel(StoredValue::new_local(channel)));
}

pub fn provide() {
    let library = Library {
        stored: RwSignal::default(),
        claims: RwSignal::default(),
        person: RwSignal::new(people::newcomer(&[])),
        nobody: RwSignal::default(),
        known_people: StoredValue::default(),
        drafts: RwSignal::new_local(BTreeMap::new()),
        unstored_notes: RwSignal::default(),
        before_user_changes: StoredValue::default(),
        deleted: StoredValue::default(),
        channel: expect_context::<TabChannel>().0,
        worker: Worker::default(),
    };
    provide_context(library);
    if let Some(channel) = library.channel.get_value() {
        let hear = move |event: &web_sys::Event| {
            if !is_erasure(event) {
                spawn_local(library.refresh());
            }
        };
        EventListener::new(&channel, "message", hear).forget();
    }
    library.warn_before_losing_drafts();
    spawn_local(async move {
        let _this_tab = web::Claim::new(TABS);
        library.refresh().await;
        library.upgrade_own_words().await;
        // A tab that is killed tells nobody.
        loop {
            TimeoutFuture::new(LOOK_AT_TABS_MS).await;
            if web::claims().await != library.claims.get_untracked() {
                library.refresh().await;
            }
        }
    });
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

    async fn refresh(self) {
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
    async fn commit(self, transaction: Transaction) -> Result<()> {
        transaction.commit().await?;
        self.tell_other_tabs("changed");
        self.refresh().await;
        Ok(())
    }

    fn tell_other_tabs(self, news: &str) {
        if let Some(channel) = self.channel.get_value() {
            // They catch up with the next change.
            let _ = channel.post_message(&news.into());
        }
    }
}

fn new_entry(name: &str, person: Option<&Entry>, content: Content) -> Entry {
    Entry {
        id: format!("{:032x}", u128::from_le_bytes(web::random_bytes())),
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
