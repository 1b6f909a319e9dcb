//! A line of the library's catalogue.

use std::cmp::Ordering;

use attune_signal::{Recording, Task};
use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

/// Version 1 ends before [`Entry::judgement`].
const VERSION: u16 = 2;
/// Enough to show, while an entry stays small.
const MOST_LABELS: usize = 32;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// Random, so that libraries can be merged.
    pub id: String,
    /// The id of its person. People have none, and nor have packs that came as files.
    pub person: Option<String>,
    pub name: String,
    /// Unix time.
    pub created_ms: f64,
    pub simulated: bool,
    /// Whether this person or pack is a donor for everyone on the device.
    pub donor: bool,
    /// How many parts hold its data, and their size in all.
    pub parts: u32,
    pub bytes: u64,
    pub content: Content,
    /// Of the calibration that a profile or a recording is from.
    pub judgement: Option<Judgement>,
}

/// What a calibration came to, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Judgement {
    Proven,
    Unproven,
    /// Muscle or the eyes explain it.
    NotTheBrain,
}

impl Judgement {
    /// A profile's file holds its judgement as the fact of this name.
    pub const FACT: &str = "verdict";

    /// This form is stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::Proven => "proven",
            Self::Unproven => "not proven",
            Self::NotTheBrain => "muscle or eyes",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Proven, Self::Unproven, Self::NotTheBrain].into_iter().find(|judgement| judgement.name() == name)
    }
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
    /// The words on its person's tiles, if they have typed no more than those. It has no parts.
    Board {
        words: Vec<String>,
    },
    /// A short text of its person's, which the entry's name tells from their others. It has no parts.
    Note {
        text: String,
    },
    /// In place of a `Board`. Its one part is its person's [boards](super::boards).
    Boards {
        summary: String,
    },
    /// Its one part is a [`Finding`](crate::results::Finding).
    Result {
        summary: String,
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
        for marker in piece.markers.iter().filter(|marker| !marker.is_prediction()) {
            self.n_markers += 1;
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
        let opened = envelope::open(bytes, Kind::LibraryEntry, VERSION)?;
        if opened.version > 1 {
            return opened.value();
        }
        let (id, person, name, created_ms, simulated, donor, parts, bytes, content) = opened.value()?;
        Ok(Self { id, person, name, created_ms, simulated, donor, parts, bytes, content, judgement: None })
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

    pub fn is_profile(&self) -> bool {
        matches!(self.content, Content::Profile { .. })
    }

    pub fn is_result(&self) -> bool {
        matches!(self.content, Content::Result { .. })
    }

    pub fn is_pack(&self) -> bool {
        matches!(self.content, Content::Pack { .. })
    }

    /// What a pack that is made of this person is called.
    pub fn pack_name(&self, task: Task) -> String {
        format!("{} ({})", self.name, task.title())
    }

    /// Whether it goes with `person` when they are deleted or backed up.
    pub fn belongs_to(&self, person: &Self) -> bool {
        match (&self.person, &self.content) {
            (Some(id), _) => *id == person.id,
            // Packs that earlier releases made tell their person by name alone.
            (None, Content::Pack { task, .. }) => {
                person.content == Content::Person && self.name == person.pack_name(*task)
            }
            (None, _) => false,
        }
    }

    /// Orders profiles with the newest proven one first. One that was never judged, as from files, counts as proven.
    pub fn preference(&self, other: &Self) -> Ordering {
        let rank = |entry: &Self| entry.judgement.unwrap_or(Judgement::Proven);
        rank(self).cmp(&rank(other)).then(other.created_ms.total_cmp(&self.created_ms))
    }
}
