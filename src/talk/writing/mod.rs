//! The text that a keyboard writes, whichever way its keys are chosen: its language, its speech and its keeping.

mod state;
mod typist;
mod views;

pub use state::Writing;
pub use typist::Typist;
pub use views::{KeptDraft, Remarks, Settings, Text, Written};
