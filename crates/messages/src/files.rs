//! Calibration on recordings from files.

use attune_formats::Question;
use attune_signal::score::{Prediction, Score};
use attune_signal::{Marker, Task};
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::import::Opening;
use crate::training::{Course, Trials};

/// The page's number for something that the worker holds.
pub type SourceId = u32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Open(SourceId, Opening),
    /// Person 0 is the new user.
    Simulate {
        id: SourceId,
        task: Task,
        person: u64,
    },
    Close(Vec<SourceId>),
    Excerpt {
        id: SourceId,
        start_s: f64,
        span_s: f64,
        channels: std::ops::Range<usize>,
    },
    Methods,
    /// `k` is the number of trials of each class to calibrate on; for P300, of targets.
    Calibrate {
        settings: Settings,
        k: usize,
    },
    /// What the last calibration was given, for the training worker.
    Material {
        k: usize,
    },
    /// What a calibration with these settings would read of these users, each with their name.
    Overview(Settings, Vec<(String, Vec<SourceId>)>),
    /// For the user of the last calibration.
    Savings,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Opened(Summary),
    /// It opens once this is answered.
    Question(Box<Question>),
    Closed,
    Excerpt(Excerpt),
    Methods(Vec<Method>),
    Calibrated(Box<Report>),
    Material(Course, Trials),
    /// Sentences for the user.
    Overview(Vec<String>),
    Savings(Option<Savings>),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Files;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub channels: Vec<String>,
    /// `None` for a profile or a donor pack, which hold only trials.
    pub signal: Option<Extent>,
    /// How often each marker or class occurs.
    pub labels: Vec<(String, usize)>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    pub rate_hz: f64,
    pub duration_s: f64,
    pub first_marker_s: Option<f64>,
}

/// A stretch of signal, thinned for drawing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Excerpt {
    pub start_s: f64,
    pub span_s: f64,
    /// Each channel's name and its values about their median, evenly spread over the span; NaN where there is none.
    pub traces_uv: Vec<(String, Vec<f32>)>,
    /// A distance between rows at which most traces stay in their own.
    pub spacing_uv: f64,
    pub markers: Vec<Marker>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub name: String,
    pub tasks: Vec<Task>,
    pub needs_phase_lock: bool,
    pub summary: String,
    /// The name of each option, and what it takes.
    pub options: Vec<(String, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub user: Vec<SourceId>,
    /// Each donor's name and files.
    pub donors: Vec<(String, Vec<SourceId>)>,
    pub task: Task,
    /// Pairs of class and marker.
    pub classes: Vec<(String, String)>,
    pub method: String,
    pub options: Vec<(String, String)>,
    pub channels: Option<Vec<String>>,
    pub trial_s: Option<f64>,
    pub builtin: bool,
    pub simulated: bool,
}

/// The score after each number of trials at which there is one.
pub type Curve = Vec<(usize, Score)>;

/// A standard decoder on the user's own trials, then the chosen method without donors, and then with them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Savings {
    pub ways: Vec<Way>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Way {
    /// The score after so many minutes of calibration.
    pub by_minutes: Vec<(f64, Score)>,
    /// How much later the standard decoder reaches the score that this starts with, if it ever does.
    pub saved_minutes: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub task: Task,
    pub classes: Vec<String>,
    pub k: usize,
    pub n_donors: usize,
    pub has_crowd: bool,
    pub simulated: bool,
    pub curve: Curve,
    /// Empty where there were no donors, or the method cannot do without.
    pub curve_without_donors: Curve,
    /// The trials that were not calibrated on, as the profile's decoder takes them.
    pub replay: Vec<Prediction>,
    pub score: Option<Score>,
    /// What other than the brain follows the cues, so that no score counts.
    pub other_explanation: Option<String>,
    pub profile: Bytes,
    pub profile_summary: String,
    pub notes: Vec<String>,
    pub timing: Timing,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    /// Filtering everyone's recordings and cutting their trials.
    pub cutting_ms: f64,
    /// Aligning the donors and learning from them.
    pub donors_ms: f64,
    /// From the user's trials to the profile.
    pub fit_ms: f64,
    pub decode_ms_per_trial: f64,
}
