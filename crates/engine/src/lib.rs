//! The method registry, profiles, calibration jobs and evaluation.
//!
//! A [`Plan`] and people's files become a [`Calibration`], which yields a [`Profile`] and learning curves.

pub mod borrow;
mod calibration;
mod classes;
mod committee;
pub mod curve;
pub mod cutting;
mod decode;
pub mod donors;
pub mod evaluate;
mod matching;
pub mod overview;
pub mod pack;
mod plan;
mod profile;
pub mod registry;
pub mod savings;
mod sensors;
pub mod session;
mod source;
mod tasks;
pub mod trials;

pub use calibration::{Calibration, teach};
pub use classes::{ClassMap, UNLABELLED};
pub use decode::{Decoded, Row, decode};
pub use plan::{Layout, Plan};
pub use profile::Profile;
pub use source::{Content, Person, Source, TrialSet};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// Something is wrong with the files or the settings; the text says what, and what to do.
    #[error("{0}")]
    Input(String),
    #[error(transparent)]
    Stored(#[from] attune_store::envelope::EnvelopeError),
    #[error(transparent)]
    Method(#[from] attune_calibrate::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

/// "a, b, c", cut short where the list is long.
fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 24;
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    match items.len() {
        0 => "none".to_owned(),
        1..=SHOWN => items.join(", "),
        n => format!("{} and {} more", items[..SHOWN].join(", "), n - SHOWN),
    }
}
