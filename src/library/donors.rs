//! Whose trials a calibration starts from.

use std::collections::BTreeMap;

use attune_messages::Bytes;
use attune_messages::training::Person;
use attune_signal::Task;
use leptos::prelude::*;

use super::{Entry, Library, classes};
use crate::platform::store::Result;

/// A person or a pack that has something for a task. The user stands for their own earlier days.
#[derive(Clone, PartialEq)]
pub struct Candidate {
    pub donor: Entry,
    pub donations: Vec<Entry>,
    pub is_chosen: bool,
}

/// The name of the note that holds a person's ticks.
fn ticks_note(task: Task) -> String {
    format!("Donors for {}", task.title())
}

impl Library {
    /// `simulated` is whether the user's signal is. Reactive.
    ///
    /// The user's own ticks decide. Without one, their earlier days are chosen, and the donors of the whole device.
    pub fn possible_donors(self, task: Task, simulated: bool) -> Vec<Candidate> {
        let (mut entries, user, ticks) = (self.entries(), self.user(), self.ticks(task));
        entries.retain(|entry| !self.is_being_recorded(&entry.id) && !self.is_nobody());
        let is_named =
            |entry: &&Entry| entry.recording().is_none_or(|facts| classes::among(task, &facts.labels).is_some());
        let candidate = |donor: &Entry| {
            let (donations, is_usual) = if donor.id == user.id {
                let days = donor.earlier_days(&entries, task, simulated);
                let has_classes = days.iter().any(is_named);
                (days, has_classes)
            } else {
                (donor.donations(&entries, task, simulated), donor.donor)
            };
            let is_chosen = ticks.get(&donor.id).copied().unwrap_or(is_usual);
            let donations: Vec<Entry> = donations.into_iter().cloned().collect();
            (!donations.is_empty()).then(|| Candidate { donor: donor.clone(), donations, is_chosen })
        };
        let is_offered = |entry: &&Entry| entry.person.is_none() || (entry.is_pack() && entry.donor);
        let mut candidates: Vec<Candidate> = entries.iter().filter(is_offered).filter_map(candidate).collect();
        // Nobody counts twice, as themselves and as their pack.
        let counted = candidates.iter().filter(|one| one.is_chosen).map(|one| one.donor.id.clone());
        let counted: Vec<String> = counted.chain([user.id.clone()]).collect();
        candidates.retain(|one| one.donor.person.as_ref().is_none_or(|person| !counted.contains(person)));
        candidates
    }

    /// Those of [`Self::possible_donors`] that are chosen. Reactive.
    pub fn chosen_donors(self, task: Task, simulated: bool) -> Vec<Candidate> {
        self.possible_donors(task, simulated).into_iter().filter(|one| one.is_chosen).collect()
    }

    /// It holds for the user alone, and for this task.
    pub(super) fn choose_donor(
        self,
        task: Task,
        id: &str,
        is_chosen: bool,
    ) -> impl Future<Output = Result<()>> + use<> {
        let (mut ticks, user) = untrack(|| (self.ticks(task), self.user()));
        ticks.insert(id.to_owned(), is_chosen);
        self.keep_note(&user, &ticks_note(task), serde_json::json!(ticks).to_string())
    }

    fn ticks(self, task: Task) -> BTreeMap<String, bool> {
        serde_json::from_str(&self.note(&ticks_note(task))).unwrap_or_default()
    }

    /// For the worker.
    pub async fn donor(self, donor: &Entry, donations: &[Entry]) -> Result<Person> {
        let mut files = Vec::new();
        for entry in donations {
            files.push((entry.name.clone(), Bytes(self.file(&entry.id).await?)));
        }
        Ok(Person { name: donor.name.clone(), files })
    }

    /// What a person or pack has for `task`: their real signal if there is any, or else the simulated.
    pub(super) fn donations(self, donor: &Entry, task: Task) -> Vec<Entry> {
        real_or_simulated(donor, &untrack(|| self.entries()), task)
    }

    /// The same for a new pack, which comes from a person's earlier packs only if they have nothing else.
    pub(super) fn pack_material(self, donor: &Entry, task: Task) -> Vec<Entry> {
        let mut entries = untrack(|| self.entries());
        entries.retain(|entry| !entry.is_pack());
        let originals = real_or_simulated(donor, &entries, task);
        if originals.is_empty() { self.donations(donor, task) } else { originals }
    }
}

fn real_or_simulated(donor: &Entry, entries: &[Entry], task: Task) -> Vec<Entry> {
    let real = Some(donor.donations(entries, task, false)).filter(|real| !real.is_empty());
    real.unwrap_or_else(|| donor.donations(entries, task, true)).into_iter().cloned().collect()
}
