//! What a person has set, each as JSON in a note of its own name. A field may be added, but never renamed.

use attune_signal::Task;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub trait Setting: Clone + Default + PartialEq + Serialize + DeserializeOwned + Send + Sync + 'static {
    const NOTE: &str;
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Speech {
    /// A tag of BCP 47. Empty for English.
    pub language: String,
    /// Its name on this device. Empty for the best one for the language.
    pub voice: String,
}

impl Setting for Speech {
    const NOTE: &str = "Language and voice";
}

/// Of a language that does not ship.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OwnLanguage {
    pub tag: String,
    pub letters: String,
    pub vocabulary: String,
}

impl Setting for OwnLanguage {
    const NOTE: &str = "Letters and words of a pasted text";
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Scanning {
    pub step_s: f64,
    pub is_spoken: bool,
    /// The own state that selects, if one does.
    pub state: String,
}

impl Default for Scanning {
    fn default() -> Self {
        Self { step_s: 2.0, is_spoken: false, state: String::new() }
    }
}

impl Setting for Scanning {
    const NOTE: &str = "How to scan";
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TaughtSwitch {
    pub gesture: String,
    /// Each channel's name and threshold, in µV.
    pub sensors: Vec<(String, f64)>,
    /// Whether it sends commands beside a task's, and so neither starts nor pauses it.
    pub sends_commands: bool,
}

impl Setting for TaughtSwitch {
    const NOTE: &str = "The switch";
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outputs {
    pub has_socket: bool,
    /// If not the usual one.
    pub port: Option<u16>,
    pub has_midi: bool,
    pub midi_output: String,
}

impl Setting for Outputs {
    const NOTE: &str = "Where commands go";
}

/// How they last talked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Routine {
    /// The name of its driver. Empty for the Space key alone.
    pub headset: String,
    /// `None` for scanning with a switch.
    pub task: Option<Task>,
    pub starts_at_keyboard: bool,
    /// Unix time.
    pub last_ms: f64,
}

impl Setting for Routine {
    const NOTE: &str = "How to continue";
}

/// How far they are in a lesson.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Progress {
    pub lesson: u8,
    pub step: usize,
    pub prediction: String,
}

impl Setting for Progress {
    const NOTE: &str = "A lesson and its prediction";
}
