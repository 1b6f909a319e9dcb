//! All that is needed to take a calibration up again, as entries that are only ever appended.

use attune_signal::Trial;
use serde::{Deserialize, Serialize};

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
