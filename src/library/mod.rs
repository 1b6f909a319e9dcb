//! What is kept on this device: people, their recordings and profiles, and donor packs.

pub mod backup;
mod boards;
mod catalogue;
pub mod classes;
mod components;
mod donor_picker;
mod donors;
mod draft;
mod files;
mod journal;
mod namesakes;
mod notes;
mod own_words;
pub mod page;
mod people;
mod person_picker;
mod results;
mod start;
mod state;
pub mod words;
mod writer;

pub use attune_store::library::{Content, Entry, Judgement, RecordingFacts, settings};

pub use crate::platform::store::LibraryError;
pub use components::{LibraryPicker, Picked, SaveToLibrary, StorageAlert};
pub use donor_picker::DonorPicker;
pub use donors::Candidate;
pub use person_picker::{NameDialog, NameForm, PersonPicker};
pub use start::{provide, provide_channel};
pub use state::{Library, new_id};
pub use writer::RecordingWriter;
