//! The task and method that the user has picked.

use attune_signal::Task;
use serde::{Deserialize, Serialize};

pub(super) const CHOICE_KEY: &str = "attune.guided.choice";
pub const DEFAULT_METHOD: &str = "auto";

/// Remembered, so that a network can start training as soon as the headset connects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub task: Task,
    pub method: String,
    pub trains: bool,
}

impl Choice {
    pub fn of(task: Task) -> Self {
        Self { task, method: DEFAULT_METHOD.to_owned(), trains: false }
    }
}
