//! A guided calibration from a live stream, and the use of its decoder.
//!
//! A [`Stream`] turns signal into trials, a [`Guide`] predicts each and then learns from it, and a [`Control`] turns
//! the resulting decoder's output into commands. The [`Service`] holds the three and answers a run's requests. Where
//! there is no page, a [`Player`] drives the run.

mod answers;
mod control;
mod cues;
mod guide;
mod player;
mod recipe;
mod recorded;
mod service;
mod stream;
mod tally;
mod tape;

pub use attune_language::ENGLISH;
pub use control::Control;
pub use guide::Guide;
pub use player::{Player, Subject};
pub use recorded::{Guided, guide_recordings, use_recording, use_recording_at};
pub use service::Service;
pub use stream::Stream;
pub use tally::bits_per_choice;
