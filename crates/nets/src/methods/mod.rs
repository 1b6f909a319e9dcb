//! The network methods of the registry.

pub mod crowd;
mod decoder;
pub mod domain;
mod donors;
pub mod meta;
pub mod objectives;
mod preset;
pub mod prototypes;
mod recipe;
pub mod relation;
pub mod scratch;
pub mod sources;
pub mod style;
pub mod test_time;
pub mod transfer;
pub mod voting;

pub use decoder::NetworkDecoder;
pub use donors::Donors;
pub use recipe::{BackboneKind, Layers, Recipe};
