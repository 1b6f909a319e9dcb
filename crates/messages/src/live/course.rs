//! What lies around the lessons of a calibration: rest, further rounds, and what use will be like.

use attune_signal::Trial;
use serde::{Deserialize, Serialize};

use crate::training::Fitted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// A class, or for P300 a key.
    Cue(usize),
    /// The same, while the user sees what the decoder makes of it.
    Feedback(usize),
    Rest,
}

/// More trials after a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Extension {
    /// Until the verdict is sure, or the day's limit is reached.
    GoOn,
    /// One whole round, with feedback.
    Practice,
}

/// What happened since the lesson before, and cannot be worked out again from the lessons. This form is stored.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Margin {
    /// For each example, as the decoder of that moment gave them. Empty if there was no decoder yet.
    pub probabilities: Vec<Vec<f64>>,
    pub rest: Vec<Trial>,
    pub extension: Option<Extension>,
    /// A borrowed style that joined the vote.
    pub borrowed: Option<Fitted>,
}

/// What a user may do after a verdict, and what they can expect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outlook {
    pub offers: Vec<Extension>,
    /// Whether a borrowed style could join the method's vote.
    pub may_borrow: bool,
    /// In free use, at the usual certainty.
    pub false_commands_per_minute: Option<f64>,
    /// Whether answering questions will serve better than free use.
    pub prefers_questions: bool,
    /// What explains the result better than the brain does.
    pub warning: Option<String>,
    pub left_out: Vec<String>,
    /// Trials of earlier days that count toward the verdict.
    pub n_earlier: usize,
    /// Whether the response to a flicker is strong enough to tell the keys of a keyboard apart.
    pub carries_keyboard: bool,
}
