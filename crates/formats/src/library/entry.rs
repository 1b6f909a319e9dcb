//! A line of the library's catalogue.

use attune_signal::{Recording, Task};
use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;
/// Enough to show, while an entry stays small.
const MOST_LABELS: usize = 32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// Random, so that libraries can be merged.
    pub id: String,
    /// The id of its person. People and donor packs have none.
    pub person: Option<String>,
    pub name: String,
    /// Unix time.
    pub created_ms: f64,
    pub simulated: bool,
    /// Whether the user chose this person or pack as a donor.
    pub donor: bool,
    /// How many parts hold its data, and their size in all.
    pub parts: u32,
    pub bytes: u64,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Person,
    /// Its parts are [chunks](super::chunk).
    Recording(RecordingFacts),
    /// Its one part is the `.attune` file. `recording` is the id of the recording that holds the same trials.
    Profile {
        task: Task,
        summary: String,
        recording: Option<String>,
    },
    /// Its one part is the pack's file.
    Pack {
        task: Task,
        summary: String,
    },
    /// What a calibration needs in order to resume. Its parts are [pages](super::journal).
    Journal {
        recording: Option<String>,
    },
    /// Its one part is the [words](super::own_words) that its person has spelt.
    OwnWords {
        count: u32,
    },
    /// The words on its person's flickering tiles. It has no parts.
    Board {
        words: Vec<String>,
    },
    /// A short text of its person's, which the entry's name tells from their others. It has no parts.
    Note {
        text: String,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RecordingFacts {
    pub rate_hz: f64,
    pub channels: Vec<String>,
    /// Gaps included.
    pub n_samples: u64,
    pub n_markers: u64,
    /// The first few different labels of its markers.
    pub labels: Vec<String>,
    /// False while it is written, and for good if that was cut short.
    pub finished: bool,
}

impl RecordingFacts {
    /// Counts in the next piece of the recording.
    pub fn add(&mut self, piece: &Recording) {
        self.rate_hz = piece.rate_hz;
        self.channels.clone_from(&piece.channels);
        self.n_samples += piece.n_samples() as u64;
        self.n_markers += piece.markers.len() as u64;
        for marker in &piece.markers {
            if self.labels.len() < MOST_LABELS && !self.labels.contains(&marker.label) {
                self.labels.push(marker.label.clone());
            }
        }
    }

    pub fn duration_s(&self) -> f64 {
        if self.n_samples == 0 { 0.0 } else { self.n_samples as f64 / self.rate_hz }
    }
}

impl Entry {
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal_value(Kind::LibraryEntry, VERSION, self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        envelope::open(bytes, Kind::LibraryEntry, VERSION)?.value()
    }

    pub fn recording(&self) -> Option<&RecordingFacts> {
        if let Content::Recording(facts) = &self.content { Some(facts) } else { None }
    }

    pub fn is_journal(&self) -> bool {
        matches!(self.content, Content::Journal { .. })
    }

    /// Whether it is a recording, a profile or a pack.
    pub fn holds_signal(&self) -> bool {
        matches!(self.content, Content::Recording(_) | Content::Profile { .. } | Content::Pack { .. })
    }

    pub fn recording_mut(&mut self) -> Option<&mut RecordingFacts> {
        if let Content::Recording(facts) = &mut self.content { Some(facts) } else { None }
    }

    /// What this person or pack has to offer for `task`, among `entries`. No trial is offered twice.
    ///
    /// Simulated signal never mixes with real signal, and a calibration that may still resume is not its own donor.
    pub fn donations<'a>(&self, entries: &'a [Self], task: Task, simulated: bool) -> Vec<&'a Self> {
        let own = || {
            let is_own = |entry: &&Self| entry.id == self.id || entry.person.as_ref() == Some(&self.id);
            entries.iter().filter(is_own).filter(|entry| entry.simulated == simulated)
        };
        let is_taken = |id: &String| {
            entries.iter().any(|entry| match &entry.content {
                Content::Profile { recording, .. } | Content::Journal { recording } => recording.as_ref() == Some(id),
                _ => false,
            })
        };
        own()
            .filter(|entry| match &entry.content {
                Content::Profile { task: its, .. } | Content::Pack { task: its, .. } => *its == task,
                Content::Recording(facts) => facts.n_markers > 0 && !is_taken(&entry.id),
                _ => false,
            })
            .collect()
    }
}
