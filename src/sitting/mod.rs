//! One person's time at the device: their calibration, and its use. The session runs in the worker, and this module
//! hosts it.

pub mod alarm;
pub mod at_once;
pub mod borrow;
pub mod calibration;
pub mod captions;
mod choice;
pub mod commands;
pub mod demonstration;
pub mod flashing;
mod host;
pub mod keep;
mod markers;
pub mod outputs;
pub mod pause;
pub mod presenter;
pub mod result;
pub mod routine;
mod run;
pub mod screen;
pub mod start;
mod state;
pub mod switch;
pub mod unfinished;
pub mod usage;
pub mod voice;
pub mod watch;
pub mod whose;

pub use choice::{Choice, DEFAULT_METHOD};
pub use state::{Consent, Pause, Returning, Sitting, provide};
