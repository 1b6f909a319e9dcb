//! All that is needed to take a calibration up again, as entries that are only ever appended.

use attune_signal::{Task, Trial};
use serde::{Deserialize, Serialize};

use crate::Fitted;
use crate::envelope::encode;

/// The first byte of the first entry.
const VERSION: u8 = 1;

/// What to calibrate. A returning user's profile overrides the classes, channels and method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub task: Task,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub method: String,
    pub simulated: bool,
    /// For the order of the cues and the flashes.
    pub seed: u64,
    /// In place of the task's own limit. For P300 it counts the attended flashes.
    pub max_trials: Option<usize>,
    pub max_minutes: Option<f64>,
}

/// The usable trials that followed one cue, which is a class or, for P300, a key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CueTrials {
    pub cue: usize,
    pub examples: Vec<Example>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Example {
    pub trial: Trial,
    pub class: usize,
    pub keys: Vec<usize>,
    /// Its place among all that were shown, the spoiled ones included.
    pub position: usize,
}

/// What happened since the cue before, and cannot be worked out again from the trials.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// For each example, as the decoder of that moment gave them. Empty if there was no decoder yet.
    pub probabilities: Vec<Vec<f64>>,
    pub rest: Vec<Trial>,
    pub extension: Option<Extension>,
    /// A borrowed style that joined the vote.
    pub borrowed: Option<Fitted>,
}

/// More trials after a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Extension {
    /// Until the verdict is sure, or the day's limit is reached.
    GoOn,
    /// One whole round, with feedback.
    Practice,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Journal {
    pub config: Config,
    /// The profile that a returning user started from.
    pub profile: Option<Vec<u8>>,
    /// What the decoder was centred on before the first cue.
    pub centre: Vec<Trial>,
    /// The first release kept no records.
    pub cues: Vec<(CueTrials, Option<Record>)>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum JournalError {
    #[error("The unfinished calibration is of version {0}, from a newer Attune; update to resume it.")]
    Newer(u8),
    #[error("The unfinished calibration is damaged, and cannot be resumed.")]
    Damaged,
}

impl Journal {
    pub fn new(config: Config, profile: Option<Vec<u8>>) -> Self {
        Self { config, profile, centre: Vec::new(), cues: Vec::new() }
    }

    /// Whether it is from before drivers negated any signal. Records came with the same release.
    pub fn expects_counts(&self) -> bool {
        self.cues.first().is_some_and(|(_, record)| record.is_none())
    }

    /// The opening, and then one for each cue. Only those that are asked for are written.
    pub fn entries(&self, from: usize) -> impl Iterator<Item = Vec<u8>> {
        (from..=self.cues.len()).map(|index| match index.checked_sub(1).map(|cue| &self.cues[cue]) {
            None => encode(&(VERSION, &self.config, &self.profile, &self.centre, Vec::<CueTrials>::new())),
            Some((trials, Some(record))) => encode(&(trials, record)),
            Some((trials, None)) => encode(trials),
        })
    }

    /// A damaged entry ends the journal, and those before it are kept.
    pub fn from_entries(entries: &[Vec<u8>]) -> Result<Self, JournalError> {
        let (config, profile, centre, first): (_, _, _, Vec<CueTrials>) =
            match entries.first().and_then(|opening| opening.split_first()) {
                Some((&VERSION, opening)) => postcard::from_bytes(opening).map_err(|_| JournalError::Damaged)?,
                Some((&version, _)) if version > VERSION => return Err(JournalError::Newer(version)),
                _ => return Err(JournalError::Damaged),
            };
        let appended = entries[1..].iter().map_while(|entry| {
            let (trials, record) = postcard::take_from_bytes(entry).ok()?;
            Some((trials, postcard::from_bytes(record).ok()))
        });
        let cues = first.into_iter().map(|trials| (trials, None)).chain(appended).collect();
        Ok(Self { config, profile, centre, cues })
    }
}
