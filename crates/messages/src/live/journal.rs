//! All that is needed to take a calibration up again, as entries that are only ever appended.

use attune_signal::Trial;
use serde::{Deserialize, Serialize};

use super::course::Margin;
use super::{Lesson, Recipe};
use crate::Bytes;

/// The first byte of a journal. A change to [`Recipe`] or [`Lesson`] needs a new one, and a reader for the old.
const VERSION: u8 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Journal {
    pub recipe: Recipe,
    /// The profile that a returning user started from.
    pub profile: Option<Bytes>,
    /// What the decoder was centred on before the first lesson.
    pub centre: Vec<Trial>,
    pub lessons: Vec<Lesson>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum JournalError {
    #[error("The unfinished calibration is of version {0}, from a newer Attune; update to resume it.")]
    Newer(u8),
    #[error("The unfinished calibration is damaged, and cannot be resumed.")]
    Damaged,
}

impl Journal {
    pub fn trials(&self) -> crate::training::Trials {
        let examples = self.lessons.iter().flat_map(|lesson| &lesson.examples);
        examples.map(|example| (example.trial.clone(), Some(example.class))).collect()
    }

    /// The first entry, which holds the journal as it stands.
    pub fn opening(&self) -> Vec<u8> {
        postcard::to_extend(self, vec![VERSION]).unwrap_or_default()
    }

    pub fn entry(lesson: &Lesson) -> Vec<u8> {
        postcard::to_stdvec(lesson).unwrap_or_default()
    }

    /// The margin follows the lesson, where a reader that knows of none passes over it.
    pub fn entry_with(lesson: &Lesson, margin: &Margin) -> Vec<u8> {
        postcard::to_extend(margin, Self::entry(lesson)).unwrap_or_default()
    }

    /// For each lesson of the journal that these entries make, its margin if it has one.
    pub fn margins(&self, entries: &[Vec<u8>]) -> Vec<Option<Margin>> {
        let margin =
            |entry: &Vec<u8>| Some(postcard::from_bytes(postcard::take_from_bytes::<Lesson>(entry).ok()?.1).ok());
        let appended: Vec<Option<Margin>> = entries.iter().skip(1).map_while(margin).collect();
        std::iter::repeat_n(None, self.lessons.len().saturating_sub(appended.len())).chain(appended).collect()
    }

    /// A damaged lesson ends the journal, and those before it are kept.
    pub fn from_entries(entries: &[Vec<u8>]) -> Result<Self, JournalError> {
        let mut journal: Self = match entries.first().and_then(|opening| opening.split_first()) {
            Some((&VERSION, opening)) => postcard::from_bytes(opening).map_err(|_| JournalError::Damaged)?,
            Some((&version, _)) if version > VERSION => return Err(JournalError::Newer(version)),
            _ => return Err(JournalError::Damaged),
        };
        journal.lessons.extend(entries[1..].iter().map_while(|entry| postcard::from_bytes::<Lesson>(entry).ok()));
        Ok(journal)
    }
}
