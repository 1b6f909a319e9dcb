//! A guided calibration from a live stream, and the use of its decoder.
//!
//! A [`Stream`] turns signal into trials, a [`Guide`] predicts each and then learns from it, and a [`Control`] turns
//! the resulting decoder's output into commands.

mod centre;
mod control;
mod cues;
mod guide;
mod picture;
mod recipe;
mod stream;
mod tally;

pub use control::Control;
pub use guide::Guide;
pub use stream::Stream;
pub use tally::bits_per_choice;
