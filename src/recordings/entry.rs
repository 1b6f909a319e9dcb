//! A file that is open, or waits for an answer.

use attune_formats::{ImportOptions, Question};
use attune_messages::files::{SourceId, Summary};
use attune_signal::Task;

use crate::components::DroppedFile;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    User,
    Donor,
}

#[derive(Clone)]
pub enum Origin {
    /// The file itself comes first, then those that it may need.
    Files(Vec<DroppedFile>, ImportOptions),
    Simulated {
        task: Task,
        person: u64,
    },
}

#[derive(Clone)]
pub struct Entry {
    pub id: SourceId,
    pub role: Role,
    /// Donors' entries with the same person are one donor.
    pub person: String,
    pub name: String,
    pub origin: Origin,
    pub simulated: bool,
    pub summary: Summary,
}

/// A file that does not say enough about itself.
#[derive(Clone)]
pub struct Unanswered {
    pub role: Role,
    pub files: Vec<DroppedFile>,
    pub question: Question,
}

impl Entry {
    pub(super) fn is_demonstration(&self) -> bool {
        matches!(self.origin, Origin::Simulated { .. })
    }
}
