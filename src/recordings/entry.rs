//! A file that is open.

use attune_messages::files::{SourceId, Summary};
use attune_signal::Task;

use crate::import::Brought;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    User,
    Donor,
}

#[derive(Clone)]
pub enum Origin {
    Files(Brought),
    Simulated { task: Task, person: u64 },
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

impl Entry {
    pub(super) fn is_demonstration(&self) -> bool {
        matches!(self.origin, Origin::Simulated { .. })
    }
}
