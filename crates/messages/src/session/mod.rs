//! What goes into a session, and what comes out. Times are seconds of the source's stream.

pub mod keyboard;
pub mod report;

use attune_signal::{Marker, Recording, Task, Trial};
use attune_store::Fitted;
use attune_store::journal::{CueTrials, Extension, Journal, Record};
use attune_tasks::board::Surface;
use attune_tasks::{Begun, Caption, Scene, Shown, Spoiled};
use ndarray::Array2;
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::commands::Message;
use crate::training::{Course, Person, Trials};
use keyboard::{Order, Transcript};
use report::{Outlook, Report, Standing};

/// How a session opens.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Start {
    /// A first calibration, a return, or either of them taken up again.
    Calibration(Box<Journal>),
    /// A profile's file, taken into use as it is.
    Profile(Bytes),
}

/// A button ends any run that is under way. To pause, a host only ceases to show and to send.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Input {
    /// Starts a run of the calibration, from wherever it stands.
    Calibrate(Feed),
    /// Asks for the verdict, at whatever point the calibration is.
    Finish,
    /// Goes to use with no calibration.
    Skip,
    /// Takes the calibration further after a verdict.
    Extend(Extension),
    /// Frees a calibration that ended too soon of the limits that ended it.
    LiftLimits,
    /// Gives a borrowed style a share in the vote, and asks for the verdict again.
    Borrow(Fitted),
    /// Starts a run of use.
    Use(Feed, Usage),

    /// Channels x samples.
    Samples(Array2<f32>),
    Gap(usize),
    SignalEnded,
    /// When each scene of an [`Event::Show`] began, once the last is over. While that one lingers, again whenever the
    /// screen starts or ceases to keep time.
    Shown {
        serial: u32,
        shown: Vec<Shown>,
    },
    /// What is selected from, from the next selection on.
    LayOut(Surface),
    /// The user asks a question.
    Question,
    /// Answers [`Event::Train`]; `None` if there is no network yet.
    Trained(Option<Fitted>),
}

/// The signal that a run will get.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Feed {
    pub channels: Vec<String>,
    pub rate_hz: f64,
    /// The time of its first sample.
    pub start_s: f64,
    /// Whether its end is final, as a recording's is.
    pub is_recorded: bool,
    /// Whether its driver negates it. What was stored before drivers did so gets the signal as it was.
    pub is_negated: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Usage {
    pub mode: Mode,
    pub recentre: bool,
    /// From 0, for the fastest commands, to 1, for the surest.
    pub certainty: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mode {
    /// The task's usual way.
    Free,
    /// Each [`Input::Question`] gets at most one command.
    Questions,
    /// Flashes or flickers select from this, until an [`Input::LayOut`].
    Selecting(Surface),
    /// The markers of the recording of this name stand for the stimuli, and nothing is shown.
    Replay(String, Vec<Marker>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Event {
    /// The first run may start.
    Ready(Begun),
    Standing(Standing),
    /// The host has the network fitted to these trials, at its own pace.
    Train(Begun, Trials),
    /// The windows that the decoder was centred on.
    Centred(Vec<Trial>),
    Learnt(CueTrials, Record),
    LimitsLifted,
    /// The calibration is over, and its verdict follows.
    Finishing,
    Outlook(Outlook),
    /// The profile is to be kept.
    Save(Bytes),
    /// The journal is needed no more, unless that profile could not be kept.
    CloseJournal,
    Verdict(Box<Report>),

    /// One after the other, in place of any that are still showing.
    Show {
        serial: u32,
        scenes: Vec<Scene>,
    },
    Caption(Caption),
    Practising(bool),
    /// The sensors that are faulty now, whenever that changes.
    Faults(Vec<Spoiled>),
    /// What the decoder makes of the trial under way, from -1 to 1. `None` between trials.
    Feedback(Option<f64>),
    Reading(Reading),
    /// Whether a question is waiting for its answer.
    Asking(bool),
    /// For other programs, with the time of the last sample that it depends on.
    Message(Message, f64),
    /// A selection among tiles has ended: in the one in this place, or in none.
    Selected(Option<usize>),
    /// A keyboard's text, after each round of it.
    Transcript(Box<Transcript>),
    /// The run has ended by itself.
    Ended(End),
}

impl Event {
    /// Keeps the journal that the session opened with up to date, so that another can open where this one stands.
    pub fn write_into(&self, journal: &mut Journal) {
        match self {
            // The donors may have had their say in the classes.
            Self::Ready(begun) => journal.config.classes.clone_from(&begun.classes),
            Self::LimitsLifted => (journal.config.max_trials, journal.config.max_minutes) = (None, None),
            Self::Centred(windows) if journal.cues.is_empty() => journal.centre.extend_from_slice(windows),
            Self::Learnt(trials, record) => journal.cues.push((trials.clone(), Some(record.clone()))),
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum End {
    /// The calibration has no more cues, or the recording no more selections.
    Complete,
    OutOfSignal,
    /// Too many trials in a row were spoiled.
    Spoiled(Spoiled),
    /// Lights have flashed for minutes, and nothing was chosen.
    Unused,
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

impl Decision {
    pub fn choice(self) -> Option<usize> {
        if let Self::Command { choice, .. } = self { Some(choice) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub decision: Decision,
    /// For imagery, from -1 (left) to 1 (right); a command starts at [`Reading::COMMAND_LEVEL`]. Otherwise the
    /// probability of the leading choice.
    pub level: f64,
}

impl Reading {
    pub const COMMAND_LEVEL: f64 = 0.5;

    /// With nothing leading.
    pub const fn of(decision: Decision) -> Self {
        Self { decision, level: 0.0 }
    }
}

/// The options of every method in a session, which starts each flicker with its trial.
pub fn method_options() -> Vec<(String, String)> {
    vec![("phase-locked".to_owned(), "true".to_owned())]
}

impl Course {
    /// Of a session's calibration.
    pub fn new(begun: &Begun, method: String, donors: Vec<Person>) -> Self {
        let Begun { task, classes, channels, trial_s, .. } = begun.clone();
        Self { method, task, classes, markers: Vec::new(), channels, trial_s, options: method_options(), donors }
    }
}

/// The calls of a session, from the page to its worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Methods(Task),
    /// With these donors, in place of any earlier session.
    Open(Start, Vec<Person>),
    /// The same, and the recording's trials answer all the cues at once.
    OpenRecorded(Box<Recorded>),
    Send(Vec<Input>),
    Keyboard(Order),
    Profile,
    /// What the library shows of a profile, with no need for the readers of files. It needs no session.
    Describe(Bytes),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Methods(Vec<MethodChoice>),
    Events(Vec<Event>),
    Transcript(Box<Transcript>),
    Profile(Bytes),
    Described(Box<crate::import::Reply>),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Session;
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
