//! Who there is, and who of them is the user.

use leptos::prelude::*;

use super::store::{Result, Transaction};
use super::{Content, Entry, Library, LibraryError, new_entry, words};

const PERSON_KEY: &str = "attune.person";

impl Library {
    /// The person whose sitting it is.
    pub fn user(self) -> Entry {
        self.person.get()
    }

    pub fn set_user(self, person: Entry) {
        if let Ok(Some(storage)) = window().local_storage() {
            // Without it the choice lasts as long as the tab.
            let _ = storage.set_item(PERSON_KEY, &person.id);
        }
        self.change_user(person);
    }

    /// `end_sitting` runs at once whenever the user is about to be someone else, or to be deleted.
    pub fn before_user_changes(self, end_sitting: Callback<()>) {
        self.before_user_changes.set_value(Some(end_sitting));
    }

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

    /// Why a person cannot be called so, unless it is the one with the id `own`.
    pub fn refuse_name(self, name: &str, own: Option<&str>) -> Option<String> {
        let known = self.person_named(name);
        let is_taken = Some(known.id.as_str()) != own && self.people().iter().any(|person| person.id == known.id);
        is_taken
            .then(|| format!("Someone here is already called {}. For another person, choose another name.", known.name))
    }

    /// Adds the person and makes them the user.
    pub async fn add_person(self, name: &str) -> Result<()> {
        if let Some(reason) = untrack(|| self.refuse_name(name, None)) {
            return Err(LibraryError::Other(reason));
        }
        let person = new_entry(name, None, Content::Person);
        self.set_user(person.clone());
        let transaction = Transaction::write().await?;
        self.put_owner(&transaction, &person).await?;
        self.commit(transaction).await
    }

    /// Stores the owner of something along with it, unless they were deleted meanwhile.
    pub(super) async fn put_owner(self, transaction: &Transaction, owner: &Entry) -> Result<()> {
        if self.deleted.read_value().contains(&owner.id) {
            return Err(LibraryError::Gone);
        }
        transaction.put_if_missing(owner).await
    }

    /// Lets go of all that this tab holds of someone who is being deleted.
    pub(super) fn forget(self, id: &str) {
        self.deleted.write_value().insert(id.to_owned());
        self.drafts.write().retain(|_, draft| draft.owner.id != id);
        self.unstored_notes.write().retain(|note, _| !note.starts_with(id));
        if self.person.read_untracked().id == id {
            self.end_sitting();
        }
    }

    /// Keeps the user in step with a rename or a deletion. At first it is the one chosen last time, or else
    /// the first person.
    pub(super) fn follow_user(self, entries: &[Entry]) {
        let people = || entries.iter().filter(|entry| entry.content == Content::Person);
        let before = self.stored.get_untracked().unwrap_or_default().entries;
        let is_among = |entries: &[Entry], id: &String| entries.iter().any(|entry| entry.id == *id);
        for person in before.iter().filter(|old| old.content == Content::Person && !is_among(entries, &old.id)) {
            self.forget(&person.id);
        }
        // A backup can bring someone back.
        self.deleted.write_value().retain(|id| is_among(&before, id) || !is_among(entries, id));

        let user = self.person.get_untracked();
        let was_stored = is_among(&before, &user.id);
        let remembered =
            window().local_storage().ok().flatten().and_then(|storage| storage.get_item(PERSON_KEY).ok()?);
        let is_open = was_stored || user.name == words::USER_NAME;
        let usual = people().find(|person| Some(&person.id) == remembered.as_ref()).or_else(|| people().next());
        match people().find(|person| person.id == user.id).or(usual.filter(|_| is_open)) {
            Some(person) if *person != user => self.change_user(person.clone()),
            None if was_stored => self.change_user(new_user()),
            _ => {}
        }
    }

    fn change_user(self, person: Entry) {
        if self.person.read_untracked().id != person.id {
            self.end_sitting();
        }
        self.person.set(person);
    }

    fn end_sitting(self) {
        if let Some(end_sitting) = self.before_user_changes.get_value() {
            untrack(|| end_sitting.run(()));
        }
    }
}

pub(super) fn new_user() -> Entry {
    new_entry(words::USER_NAME, None, Content::Person)
}
