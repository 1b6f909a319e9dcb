//! The ways in which commands reach other programs.

mod consent;
mod sending;
mod settings;

pub use consent::{Consent, VoiceConsent};
pub use sending::{Outputs, Tap};
pub use settings::OutputSettings;
