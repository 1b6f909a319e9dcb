//! Calibration and decoding from a live source. Times are seconds of the source's stream.

pub mod course;
pub mod journal;
pub mod keyboard;
pub mod report;

pub use attune_tasks::imagery::{LEFT, RIGHT};
pub use attune_tasks::{Begun, REST, Shown};

use attune_signal::quality::sensor_in_words;
use attune_signal::watch::Fault;
use attune_signal::{Recording, Task, Trial};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::training::{Fitted, Person};
use course::{Extension, Margin, Outlook, Step};
use journal::Journal;
use report::{Report, Standing};

/// The stimuli of [`attune_tasks`], side by side.
pub mod stimulus {
    pub use attune_tasks::p300::{DELETE, FLASH_S, KEYS, ROUNDS_PER_CUE, SIDE, SPACE, flash_round};
    pub use attune_tasks::screen::{Frames, SLOWEST_REFRESH_HZ, refresh_hz};
    pub use attune_tasks::ssvep::{flicker_frequencies_hz, flicker_opacity};
    pub use attune_tasks::{PREPARE_S, RECENTRE_S, classes, cue_s};
}

pub use attune_tasks::suitability;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Methods(Task),
    /// Starts or resumes a calibration with these donors, in place of any earlier one.
    Begin(Box<Journal>, Vec<Person>),
    /// The signal that follows starts at `start_s`, and does not continue any earlier signal.
    Listen {
        channels: Vec<String>,
        rate_hz: f64,
        start_s: f64,
    },
    Samples(Array2<f32>),
    Gap(usize),
    /// The user sat still over this span, or practised every class, so it shows the middle of today's signal.
    Recentre {
        from_s: f64,
        to_s: f64,
    },
    NextCue,
    /// Predicts what followed a cue, and then learns from it. Its signal has been sent.
    Learn {
        cue: usize,
        shown: Vec<Shown>,
    },
    /// Decodes from now on with a network that was trained elsewhere.
    Adopt(Fitted),
    /// Gives such a network a share in the method's vote.
    Admit(Fitted),
    /// Ends the calibration, at whatever point it is.
    Finish,
    /// One window of imagery, one flicker, or one round of flashes.
    Decode(Vec<Shown>),
    /// The profile, with all that the decoder has adapted to since.
    Profile,
    /// Takes a profile into use as it is, in place of any calibration.
    Open(Bytes),
    /// Forgets any command in the making.
    Restart,
    /// Goes through a whole calibration in which a recording answers the cues, in place of any earlier one.
    Recorded(Box<Recorded>),
    /// [`Self::Begin`], with the margin of each lesson that has one.
    Resume(Box<Journal>, Vec<Option<Margin>>, Vec<Person>),
    /// [`Self::NextCue`], for a run that can also rest and give feedback.
    NextStep,
    /// [`Self::Learn`], for a run that keeps the margins.
    Study {
        cue: usize,
        shown: Vec<Shown>,
    },
    /// The user rested for one trial.
    Rest(Shown),
    /// What the decoder makes of the short window that ends now.
    Feedback {
        end_s: f64,
    },
    /// Takes a finished calibration further.
    Extend(Extension),
    /// Gives a borrowed style a share in the method's vote.
    Borrow(Fitted),
    Outlook,
    /// One selection starts, and must be made by `to_s`.
    Question {
        from_s: f64,
        to_s: f64,
    },
    /// From 0, for the fastest commands, to 1, for the surest.
    Certainty(f64),
    /// What is wrong with the sensors at this moment.
    Sensors,
    Keyboard(keyboard::Order),
    /// What flickers from now on. A command's choice is then among the classes of its board.
    Surface(attune_tasks::board::Surface),
    /// Its decision is open while the flicker should go on.
    Glimpse(Glimpse),
    /// How likely each class is, after the newest reading.
    Meters,
    /// Whether the signal from now on is that of a headset whose driver negates it. A profile or a journal from
    /// before drivers did so gets it as it was.
    Negated(bool),
    /// The sensor, if any, that keeps this span from showing what is usual now.
    Unsound {
        from_s: f64,
        to_s: f64,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Done,
    Methods(Vec<MethodChoice>),
    Begun(Begun, Standing),
    /// The windows that the decoder was centred on.
    Centred(Vec<Trial>),
    /// A class, or for P300 a key of the speller. `None` once the calibration is over.
    Cue(Option<usize>),
    Learnt(Result<Lesson, Spoiled>, Standing),
    Report(Box<Report>),
    Reading(Reading),
    Profile(Bytes),
    /// `None` once the calibration is over.
    Step(Option<Step>),
    Studied(Result<(Lesson, Margin), Spoiled>, Standing),
    /// From -1 to 1.
    Feedback(f64),
    Outlook(Outlook),
    /// Sentences for the user.
    Sensors(Vec<String>),
    Transcript(Box<keyboard::Transcript>),
    Meters(Vec<f64>),
    Unsound(Option<Spoiled>),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Live;
}

/// The first `seen_s` of a flicker that is still going, and that can last until `limit_s`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Glimpse {
    pub shown: Shown,
    pub seen_s: f64,
    pub limit_s: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MethodChoice {
    pub name: String,
    pub summary: String,
    pub trains: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub task: Task,
    pub method: String,
    pub name: String,
    pub recording: Recording,
    pub simulated: bool,
    pub donors: Vec<Person>,
}

/// What to calibrate. A returning user's profile overrides the classes, channels and method.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recipe {
    pub task: Task,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub method: String,
    pub simulated: bool,
    /// For the order of the cues.
    pub seed: u64,
    /// In place of the task's own limit. For P300 it counts the attended flashes.
    pub max_trials: Option<usize>,
    pub max_minutes: Option<f64>,
}

impl Recipe {
    /// The options of every method in the page, which starts each flicker with its trial.
    pub fn options() -> Vec<(String, String)> {
        vec![("phase-locked".to_owned(), "true".to_owned())]
    }
}

/// The usable trials that followed one cue. A calibration resumes from its lessons, so this form is stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Spoiled {
    Gap,
    DroppedFrames,
    Movement,
    Flat,
    Sensor { channel: usize, fault: Fault },
}

impl Spoiled {
    /// What happened, naming the sensor among these channels if one is at fault.
    pub fn in_words(self, channels: &[String]) -> String {
        match self {
            Self::Sensor { channel, fault } if channel < channels.len() => {
                format!("{} {}.", sensor_in_words(&channels[channel]), fault.in_words())
            }
            _ => self.what_happened().to_owned(),
        }
    }

    pub fn what_happened(self) -> &'static str {
        match self {
            Self::Gap => "The signal dropped out.",
            Self::DroppedFrames => "The screen stuttered.",
            Self::Movement => "A movement disturbed the signal.",
            Self::Flat => "The sensors gave no signal.",
            Self::Sensor { .. } => "A sensor is faulty.",
        }
    }

    pub fn advice(self) -> &'static str {
        match self {
            Self::Gap => "Move closer to this device, and check the headset's battery.",
            Self::DroppedFrames => "Close other programs and tabs, and turn off battery saving.",
            Self::Movement => "Relax your jaw and shoulders, and keep the wires still.",
            Self::Flat => "Check that the sensors touch your skin.",
            Self::Sensor { .. } => "Move hair aside, press it onto the skin, and check its wire.",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Decision {
    /// The user wants nothing.
    Idle,
    /// More signal is needed.
    Open,
    Spoiled(Spoiled),
    /// A class, or for P300 a key of the speller.
    Command {
        choice: usize,
        confidence: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub decision: Decision,
    /// For imagery, from -1 (left) to 1 (right); a command starts at [`Reading::COMMAND_LEVEL`]. For P300, the
    /// probability of the leading key.
    pub level: f64,
}

impl Reading {
    pub const COMMAND_LEVEL: f64 = 0.5;
}
