//! Who there is, and who of them is this tab's user.

use leptos::prelude::*;

use super::state::new_entry;
use super::{Content, Entry, Library, LibraryError, words};
use crate::platform::store::{Result, Transaction};
use crate::platform::tab;

const PERSON_KEY: &str = "attune.person";

impl Library {
    /// The person whose sitting it is.
    pub fn user(self) -> Entry {
        self.nobody.get().unwrap_or_else(|| self.person.get())
    }

    pub fn set_user(self, person: Entry) {
        self.stop_being_nobody();
        self.change_person(person);
    }

    /// Sets the tab's person aside for a user who has nothing, and of whom nothing is stored.
    pub fn be_nobody(self) {
        self.end_sitting();
        self.nobody.set(Some(new_entry(words::NOBODY, None, Content::Person)));
    }

    pub fn stop_being_nobody(self) {
        if untrack(|| self.is_nobody()) {
            self.end_sitting();
            self.nobody.set(None);
        }
    }

    pub fn is_nobody(self) -> bool {
        self.nobody.read().is_some()
    }

    /// `end_sitting` runs at once whenever the user is about to be someone else, or to be deleted.
    pub fn before_user_changes(self, end_sitting: Callback<()>) {
        self.before_user_changes.set_value(Some(end_sitting));
    }

    /// The person of this name: the one there is, or else a new one, who is not yet stored.
    pub fn person_named(self, name: &str) -> Entry {
        let known = untrack(|| self.people()).into_iter().find(|person| is_called(person, name));
        known.unwrap_or_else(|| new_entry(name, None, Content::Person))
    }

    /// Everyone, the tab's person included.
    pub fn people(self) -> Vec<Entry> {
        let mut people = self.entries();
        people.retain(|entry| entry.content == Content::Person);
        let own = self.person.get();
        if !people.iter().any(|person| person.id == own.id) {
            people.insert(0, own);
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

    /// Stores the owner of something along with it, unless they are nobody or were deleted meanwhile.
    pub(super) async fn put_owner(self, transaction: &Transaction, owner: &Entry) -> Result<()> {
        let is_here = transaction.entry_bytes(&owner.id).await?.is_some();
        // The news of another tab's deletion may still be on its way.
        let was_here = self.stored_people().iter().any(|person| person.id == owner.id);
        let is_nobody = self.nobody.read_untracked().as_ref() == Some(owner);
        if is_nobody || self.deleted.read_value().contains(&owner.id) || (was_here && !is_here) {
            return Err(LibraryError::Gone);
        }
        if is_here { Ok(()) } else { transaction.put(owner) }
    }

    /// Lets go of all that this tab holds of someone who is being deleted.
    pub(super) fn forget(self, id: &str) {
        self.deleted.write_value().insert(id.to_owned());
        self.drafts.write().retain(|_, draft| draft.owner.id != id);
        self.unstored_notes.write().retain(|note, _| !note.starts_with(id));
        if untrack(|| self.user()).id == id {
            self.end_sitting();
        }
    }

    /// Keeps the tab's person in step with a rename or a deletion. Whoever is deleted gives way to a newcomer, never to
    /// another person.
    pub(super) fn follow_user(self, entries: &[Entry]) {
        let people: Vec<Entry> = entries.iter().filter(|entry| entry.content == Content::Person).cloned().collect();
        let find = |id: &str| people.iter().find(|person| person.id == id).cloned();
        let Some(before) = self.known_people.write_value().replace(people.clone()) else {
            let person = tab::recall(PERSON_KEY).map_or_else(|| people.first().cloned(), |id| find(&id));
            return self.change_person(person.unwrap_or_else(|| newcomer(&people)));
        };
        let was_known = |id: &str| before.iter().any(|person| person.id == id);
        before.iter().filter(|old| find(&old.id).is_none()).for_each(|old| self.forget(&old.id));
        // A backup can bring someone back.
        self.deleted.write_value().retain(|id| was_known(id) || find(id).is_none());

        let own = self.person.get_untracked();
        let next = match (find(&own.id), people.iter().find(|person| is_called(person, &own.name))) {
            (Some(stored), _) => stored,
            (None, _) if was_known(&own.id) => newcomer(&people),
            // Two tabs began as the same newcomer, and the other has stored them first.
            (None, Some(namesake)) if !was_known(&namesake.id) && !self.has_draft_of(&own) => namesake.clone(),
            (None, Some(_)) => Entry { name: free_name(words::GUEST_NAME, &people), ..own.clone() },
            (None, None) => return,
        };
        if next != own || !was_known(&next.id) {
            self.change_person(next);
        }
    }

    pub(super) fn stored_people(self) -> Vec<Entry> {
        self.known_people.get_value().unwrap_or_default()
    }

    fn has_draft_of(self, person: &Entry) -> bool {
        self.drafts.read_untracked().values().any(|draft| draft.owner.id == person.id)
    }

    fn change_person(self, person: Entry) {
        if self.person.read_untracked().id != person.id && !untrack(|| self.is_nobody()) {
            self.end_sitting();
        }
        tab::remember(PERSON_KEY, &person.id);
        self.person.set(person);
    }

    fn end_sitting(self) {
        if let Some(end_sitting) = self.before_user_changes.get_value() {
            untrack(|| end_sitting.run(()));
        }
    }
}

/// Someone who has not given a name yet, and is none of `people`.
pub(super) fn newcomer(people: &[Entry]) -> Entry {
    let is_usual_taken = people.iter().any(|person| is_called(person, words::USER_NAME));
    let name = if is_usual_taken { words::GUEST_NAME } else { words::USER_NAME };
    new_entry(&free_name(name, people), None, Content::Person)
}

/// `wanted`, with a number if one of `people` is called so.
pub(super) fn free_name(wanted: &str, people: &[Entry]) -> String {
    let mut names = std::iter::once(wanted.to_owned()).chain((2..).map(|number: u32| format!("{wanted} {number}")));
    names.find(|name| !people.iter().any(|person| is_called(person, name))).unwrap_or_default()
}

fn is_called(person: &Entry, name: &str) -> bool {
    person.name.to_lowercase() == name.trim().to_lowercase()
}
