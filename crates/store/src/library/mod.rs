//! What the library stores, as bytes. Every piece is an [`envelope`](crate::envelope).

pub mod backup;
pub mod boards;
pub mod chunk;
mod donations;
mod entry;
pub mod journal;
pub mod own_words;
pub mod settings;

pub use entry::{Content, Entry, Judgement, RecordingFacts};
