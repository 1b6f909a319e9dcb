//! Open Board Format: a board as JSON (`.obf`), or several in a zip (`.obz`). Nothing is ever fetched.

mod package;
mod read;
mod write;

pub use package::{MOST_FILE_BYTES, ObfError};
pub use read::{Imported, read};
pub use write::write;

use attune_store::library::boards::Action;

/// The actions that the format lacks.
const OWN_ACTIONS: [(Action, &str); 2] =
    [(Action::Call, ":ext_attune_call"), (Action::Keyboard, ":ext_attune_keyboard")];
const HOME_ACTION: &str = ":home";
const OWN_COMMAND: &str = "ext_attune_command";
