//! Which entries may teach a decoder.

use attune_signal::Task;

use super::{Content, Entry, Judgement};

impl Entry {
    /// What this person or pack has to offer for `task`, among `entries`. A profile stands for its recording, and a
    /// person's newest pack for all that they had when it was made.
    ///
    /// Simulated signal never mixes with real signal, a calibration that may still resume is not its own donor, and
    /// what was not the brain teaches nobody.
    pub fn donations<'a>(&self, entries: &'a [Self], task: Task, simulated: bool) -> Vec<&'a Self> {
        let is_taken = |id: &String| {
            entries.iter().any(|entry| match &entry.content {
                Content::Profile { recording, .. } | Content::Journal { recording } => recording.as_ref() == Some(id),
                _ => false,
            })
        };
        let mut offered: Vec<&Self> = (entries.iter())
            .filter(|entry| entry.id == self.id || entry.person.as_ref() == Some(&self.id))
            .filter(|entry| entry.simulated == simulated && entry.judgement != Some(Judgement::NotTheBrain))
            .filter(|entry| match &entry.content {
                Content::Profile { task: its, .. } | Content::Pack { task: its, .. } => *its == task,
                Content::Recording(facts) => facts.n_markers > 0 && !is_taken(&entry.id),
                _ => false,
            })
            .collect();
        let packed_ms = offered.iter().filter(|entry| entry.is_pack()).map(|pack| pack.created_ms).reduce(f64::max);
        offered.retain(|entry| packed_ms.is_none_or(|packed_ms| entry.created_ms >= packed_ms));
        offered
    }

    /// Those of a person's [donations](Self::donations) that serve the person unasked: nothing of a calibration
    /// that proved nothing, and of the profiles, which each hold the days before them, only the preferred one.
    pub fn earlier_days<'a>(&self, entries: &'a [Self], task: Task, simulated: bool) -> Vec<&'a Self> {
        let mut days = self.donations(entries, task, simulated);
        days.retain(|entry| entry.judgement != Some(Judgement::Unproven));
        let preferred = days.iter().copied().filter(|entry| entry.is_profile()).min_by(|a, b| a.preference(b));
        days.retain(|entry| !entry.is_profile() || preferred == Some(*entry));
        days
    }
}
