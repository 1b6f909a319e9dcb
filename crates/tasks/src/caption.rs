//! What the stage tells its user. The page has the words.

use attune_signal::watch::Fault;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Caption {
    #[default]
    GetReady,
    Relax,
    PracticeOver,
    /// While the decoder is centred.
    KeepStill {
        left_s: usize,
    },
    /// No part of that was usable.
    Disturbed,
    WaitingFor(Spoiled),
    WillRepeat(Spoiled),

    /// The hand.
    Imagine(String),
    Rest,
    /// The key's name.
    Watch(String),
    /// The tile's place, or `None` for the dot.
    LookAt(Option<usize>),
    CountDown {
        from: i32,
        step: i32,
    },

    Blank,
    Idle,
    Spoiled(Spoiled),
    /// A command or a state, by its name.
    Named(String),
    /// A word as the user wrote it.
    Word(String),
    ReadyForQuestion,
    ImagineAnswer,
    Answer {
        is_yes: bool,
    },
    NoAnswer,
    NextKey,
    StillLearning,
}

/// Why a trial cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spoiled {
    Gap,
    DroppedFrames,
    Movement,
    Flat,
    Sensor {
        channel: usize,
        fault: Fault,
    },
    /// The signal is no longer like the one that the decoder was fitted to.
    Unfit,
}
