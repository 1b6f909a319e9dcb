//! Live sources: headsets, the simulator and played files. The [`Receiver`] holds the one that is connected.

pub mod check;
pub mod connect;
mod places;
mod published;
mod receiver;
mod recording;
mod report;
mod runner;
mod source;
mod status;

pub use places::PlaceChannels;
pub use published::Subscription;
pub use receiver::{Receiver, provide};
pub use recording::Tally;
pub use report::SaveReport;
pub use source::{Source, SourceKind, USUAL_EXTRA_PLACE};
pub use status::{SaveCapture, SignalStatus};
