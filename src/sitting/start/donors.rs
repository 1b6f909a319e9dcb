//! The donors of a calibration. None of them holds a trial that it is tested on.

use attune_messages::Bytes;
use attune_messages::training::Person;
use attune_signal::Task;
use attune_store::journal::Journal;
use leptos::prelude::*;

use crate::library::{Candidate, Entry};
use crate::sitting::Sitting;
use crate::sitting::host::{Outcome, failed};

/// Which of the user's earlier days serve as a donor.
#[derive(Clone, Copy, PartialEq)]
pub enum OwnDays {
    All,
    /// The profile that the calibration starts from brings the others.
    Recordings,
    None,
}

impl Sitting {
    pub(in crate::sitting) async fn donors_for(self, journal: &Journal) -> Outcome<Vec<Person>> {
        let days = if journal.profile.is_some() { OwnDays::Recordings } else { OwnDays::All };
        self.donors(journal.config.task, &journal.config.classes, days).await
    }

    /// Those chosen in the library, and those of a teacher's link. The user's own days serve if they have these `classes`.
    pub(in crate::sitting) async fn donors(
        self,
        task: Task,
        classes: &[String],
        days: OwnDays,
    ) -> Outcome<Vec<Person>> {
        let (candidates, user) = untrack(|| (self.candidates(task, days), self.library.user()));
        let mut donors = Vec::new();
        for Candidate { donor, donations, .. } in candidates {
            let mut fitting = Vec::new();
            for entry in donations {
                let has_classes = |labels: Vec<String>| {
                    classes.iter().all(|class| labels.iter().any(|label| label.eq_ignore_ascii_case(class)))
                };
                if donor.id != user.id || self.library.labels(&entry).await.is_ok_and(has_classes) {
                    fitting.push(entry);
                }
            }
            if !fitting.is_empty() {
                donors.push(self.library.donor(&donor, &fitting).await.map_err(failed)?);
            }
        }
        let person = |(name, bytes): (String, Vec<u8>)| Person { files: vec![(name.clone(), Bytes(bytes))], name };
        donors.extend(self.link.packs_for(task).into_iter().map(person));
        Ok(donors)
    }

    /// What a calibration that is not prepared yet will most likely take. Reactive.
    pub(in crate::sitting) fn likely_own_days(self, task: Task) -> OwnDays {
        let is_returning = self.returning.read().is_some() && !self.profiles_for(task).is_empty();
        if is_returning { OwnDays::Recordings } else { OwnDays::All }
    }

    /// Reactive.
    pub(in crate::sitting) fn candidates(self, task: Task, days: OwnDays) -> Vec<Candidate> {
        let (user, played) = (self.library.user(), self.receiver.played());
        let today = self.state.with_value(|state| state.recording.clone()).and_then(|id| self.library.entry(&id));
        let serves_user = |entry: &Entry| {
            let is_earlier = today.as_ref().is_none_or(|today| entry.created_ms < today.created_ms);
            // What is played may be in any of their profiles.
            let is_wanted = days == OwnDays::All || (days == OwnDays::Recordings && entry.recording().is_some());
            is_earlier && is_wanted && played.is_none()
        };
        let is_played = |entry: &Entry| {
            let both = played.as_ref().zip(entry.recording());
            both.is_some_and(|(played, facts)| {
                played.name == entry.name && played.recording.n_samples() as u64 == facts.n_samples
            })
        };
        let players: Vec<String> =
            self.library.entries().into_iter().filter(is_played).filter_map(|entry| entry.person).collect();
        let mut candidates = self.library.chosen_donors(task, self.has_simulated_source());
        candidates.iter_mut().filter(|one| one.donor.id == user.id).for_each(|own| own.donations.retain(serves_user));
        candidates.retain(|Candidate { donor, donations, .. }| {
            !donations.is_empty() && !players.contains(donor.person.as_ref().unwrap_or(&donor.id))
        });
        candidates
    }

    /// The ids of the user's donors other than themselves. Reactive.
    pub(in crate::sitting) fn other_donors(self) -> Vec<String> {
        let candidates = self.chosen().map(|choice| self.candidates(choice.task, OwnDays::None));
        candidates.into_iter().flatten().map(|one| one.donor.id).collect()
    }

    /// A calibration that waits is prepared anew when a donor is ticked, unticked or deleted, here or in another tab.
    pub fn follow_donors(self) {
        let others = Memo::new(move |_| self.other_donors());
        let follow = move |_: &_, _: Option<&_>, _| {
            let is_busy = self.running.get_untracked() || self.finishing.get_untracked();
            let is_over = self.report.read_untracked().is_some() || self.is_opened.get_untracked();
            if self.can_go_on() && !is_busy && !is_over {
                self.begun.set(None);
            }
        };
        Effect::watch(move || others.get(), follow, false);
    }
}
