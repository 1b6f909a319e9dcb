//! Talking by tiles and keys, whichever way they are selected. It has no I/O and no clock.

pub mod boards;
mod keyboard;
pub mod obf;
mod phrases;
mod scan;
mod talker;
mod usual;

pub use attune_store::library::boards::{Action, Board, Boards, Picture, Tile};
pub use keyboard::Keyboard;
pub use phrases::Phrases;
pub use scan::Scan;
pub use talker::{Offer, Talker, Utterance, View};
pub use usual::{of_words, usual};
