//! Trains networks in a worker of their own, so that decoding never waits for them.
//!
//! The page keeps the course and the trials. A worker that is lost therefore costs time, and nothing else.

mod attempt;
mod backend;
mod casting;
mod choosing;
mod history;
mod jobs;
mod panel;
mod recorded;
pub mod speed_test;

pub use attempt::Attempt;
pub use backend::{Adapter, Preference, open_gpu, out_of_turn, step_ms};
pub use casting::{Casting, CastingControls};
pub use jobs::{Training, provide};
pub use panel::{BackendChoice, LossChart, TrainingPanel};
