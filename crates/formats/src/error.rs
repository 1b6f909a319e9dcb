//! Why a file did not become a recording.

use serde::{Deserialize, Serialize};

use crate::Question;

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
#[error("{file}: {problem}")]
pub struct ImportError {
    pub file: String,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum Problem {
    #[error("the file is empty. Copy or export it again.")]
    Empty,
    /// Holds what the file looks like instead.
    #[error(
        "this is {0}, not an EEG recording. Attune opens EDF, BDF, GDF, BrainVision, XDF, EEGLAB, FIF, MATLAB, \
         BCI2000, Neuroscan and text with a column per channel, also zipped."
    )]
    Foreign(String),
    /// Holds the part in which the file ends.
    #[error("the file is truncated: it ends inside {0}. Copy or export it again.")]
    Truncated(String),
    #[error("the file is damaged: {0}. Copy or export it again.")]
    Damaged(String),
    /// A sound file of a kind that is not read, with what to do about it.
    #[error("{0}")]
    Unsupported(String),
    /// A sound file with nothing to decode in it.
    #[error("{0}")]
    NoEeg(String),
    #[error("{0}. Export a shorter part, or fewer channels.")]
    TooLarge(String),
    #[error("it needs the file {0}, which is missing. Keep the two in one folder and open them together.")]
    MissingCompanion(String),
    /// An import option that does not fit the file.
    #[error("{0}")]
    BadOption(String),
    /// Nothing is wrong, but the file does not say enough: import it again with the answers as options.
    #[error("{0}")]
    Question(Box<Question>),
}

pub(crate) type Result<T> = std::result::Result<T, Problem>;
