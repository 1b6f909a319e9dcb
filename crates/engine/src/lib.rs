//! The method registry, profiles, calibration jobs and evaluation.
//!
//! A [`Plan`] and people's files become a [`Calibration`], which yields a [`Profile`] and learning curves.

pub mod borrow;
mod calibration;
mod classes;
mod committee;
pub mod crowd;
pub mod curve;
mod cutting;
mod decode;
pub mod donors;
mod error;
pub mod evaluate;
mod follower;
mod limits;
mod matching;
pub mod overview;
pub mod pack;
mod plan;
mod profile;
pub mod registry;
mod rejected;
mod repeats;
pub mod savings;
mod sensors;
pub mod session;
mod source;
mod tasks;
mod teaching;
pub mod trials;

pub use calibration::Calibration;
pub use classes::{ClassMap, Epoching, UNLABELLED};
pub use cutting::Cutting;
pub use decode::decode;
use error::listed;
pub use error::{Error, MarkerFault, Note, Remedy, Result, Wording};
pub use pack::TrialSet;
pub use plan::Plan;
pub use profile::Profile;
pub use source::{Content, Participant, People, Source};
pub use teaching::teach;
