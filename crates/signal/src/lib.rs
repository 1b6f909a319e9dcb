//! Recordings, montages, filters, trials, spectra and the geometry of covariance matrices.

pub mod bands;
pub mod batched;
pub mod classes;
pub mod code;
pub mod covariance;
pub mod cutter;
pub mod drift;
pub mod filter;
pub mod geometry;
pub mod montage;
pub mod order;
pub mod products;
pub mod quality;
pub mod random;
mod recording;
pub mod resample;
pub mod scalogram;
pub mod score;
pub mod spectrum;
pub mod stand_in;
pub mod switch;
mod task;
mod trial;
pub mod watch;

pub use recording::{Marker, Recording};
pub use task::{Physiology, Response, Task};
pub use trial::{Artefact, ArtefactScreen, FLAT_UV, Trial};
