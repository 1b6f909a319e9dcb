//! Alignment, features, classifiers, priors, augmentation and the stopping rule.

pub mod align;
pub mod channels;
pub mod classify;
pub mod crowd;
pub mod cvep;
mod donor;
pub mod evidence;
pub mod imagery;
mod job;
mod method;
pub mod p300;
pub mod pooling;
mod problem;
pub mod ssvep;
pub mod states;
pub mod stopping;
pub mod timing;
pub mod tsne;

pub use crowd::Crowd;
pub use donor::Donor;
pub use job::{Job, Progress};
pub use method::{AnyDecoder, AnyLearner, Decoder, Learner, Loader, Pending};
pub use problem::{Options, Problem, Setup, Visit};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The method cannot work on this input at all.
    #[error("{0}")]
    Unsuitable(String),
    /// The method can work once it has more of the user's trials.
    #[error("{0}")]
    TooFewTrials(String),
    #[error("the stored decoder is damaged: {0}")]
    Storage(String),
    #[error("the crowd's file {0} is damaged, or was fitted by another version of Attune")]
    DamagedCrowd(&'static str),
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;
