//! What another page may ask of Attune, as JSON. `client/attune.js` is the other end.

use attune_signal::Task;
use serde::Deserialize;

pub const LONGEST_CALL: usize = 1000;
const LONGEST_LABEL: usize = 100;
const MOST_CALLS_A_SECOND: u32 = 200;

#[derive(Debug, PartialEq, Deserialize)]
pub struct Call {
    pub id: u32,
    #[serde(flatten)]
    pub request: Request,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Request {
    /// What it would like to get.
    Hello(Grants),
    Clock,
    Calibrate {
        task: Task,
    },
    Start,
    Stop,
    Record,
    /// `time_ms` is on the clock of Attune's own frames.
    Mark {
        label: String,
        time_ms: f64,
    },
    /// Ends the recording that it started, and hands it over.
    Collect,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
pub struct Grants {
    pub commands: bool,
    pub recording: bool,
}

impl Grants {
    pub fn any(self) -> bool {
        self.commands || self.recording
    }
}

impl Call {
    /// A refusal comes with the call's id, if it has one.
    pub fn read(json: &str) -> Result<Self, (Option<u32>, String)> {
        #[derive(Deserialize)]
        struct Numbered {
            id: u32,
        }
        if json.len() > LONGEST_CALL {
            return Err((None, format!("A call may have {LONGEST_CALL} bytes at most.")));
        }
        let id = serde_json::from_str(json).ok().map(|Numbered { id }| id);
        serde_json::from_str(json).map_err(|error| (id, format!("This call is not understood: {error}.")))
    }
}

impl Request {
    pub fn check(&self, grants: Grants) -> Result<(), String> {
        match self {
            Self::Calibrate { .. } | Self::Start | Self::Stop if !grants.commands => {
                Err("The user has not allowed commands.".into())
            }
            Self::Record | Self::Mark { .. } | Self::Collect if !grants.recording => {
                Err("The user has not allowed a recording.".into())
            }
            Self::Mark { label, .. }
                if label.trim().is_empty()
                    || label.chars().count() > LONGEST_LABEL
                    || label.contains(char::is_control) =>
            {
                Err(format!("A label is one line of 1 to {LONGEST_LABEL} characters."))
            }
            _ => Ok(()),
        }
    }
}

/// Counts the calls of each second.
#[derive(Default)]
pub struct Pace {
    second_ms: f64,
    count: u32,
}

impl Pace {
    pub fn admit(&mut self, now_ms: f64) -> Result<(), String> {
        if now_ms >= self.second_ms + 1000.0 {
            *self = Self { second_ms: now_ms, count: 0 };
        }
        self.count += 1;
        (self.count <= MOST_CALLS_A_SECOND)
            .then_some(())
            .ok_or_else(|| format!("Over {MOST_CALLS_A_SECOND} calls came in a second."))
    }
}
