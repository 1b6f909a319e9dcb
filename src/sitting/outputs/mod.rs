//! The ways in which commands reach other programs.

mod consent;
mod sending;
mod settings;

pub use consent::{VoiceConsent, say};
pub use sending::Outputs;
pub use settings::OutputSettings;
