//! The communicator: boards, the keyboard, speech and the call, whichever way their tiles are selected.

mod editor;
mod language;
mod lights;
mod scanning;
mod settings;
mod source;
mod state;
mod tiles;
mod writing;

pub use editor::BoardsPage;
pub use language::LanguageChoice;
pub use lights::Lights;
pub use scanning::{ScanChoice, Scanner};
pub use settings::TalkSettings;
pub use state::Talk;
pub use tiles::{Spoken, tile};
pub use writing::{KeptDraft, Remarks, Writing};
