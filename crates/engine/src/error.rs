//! What the engine refuses or leaves out, and what the user can do about it.
//!
//! Each host has controls of its own, so `Display` gives the fault alone, and `worded` adds a [`Remedy`] in the host's
//! words.

use std::ops::RangeInclusive;

use attune_messages::session::report::Confound;
use attune_signal::Task;

/// What to do, by a control that each host names in its own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Classes as in this example.
    ClassesLike(&'static str),
    /// `needs_escapes` if a marker holds a comma or an equals sign.
    MapClasses {
        needs_escapes: bool,
    },
    NameMarkerSource,
    NameTrialMarker,
    NameChannels,
    ChooseChannels {
        most: usize,
    },
    SetLength,
    SetLengthOrSplit,
    KeepBlocksWhole,
    FewerTrials,
}

/// A host's words for each remedy, with no full stop.
pub type Wording = fn(Remedy) -> String;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    // The settings.
    #[error("The task {0} has no crowd to fit.")]
    NoCrowdFor(Task),
    #[error("There is no method '{name}'; there are {}.", listed(.known))]
    NoMethod { name: String, known: Vec<&'static str> },
    #[error("The method {method} is not for {task}; these are: {}.", listed(.others))]
    MethodNotFor { method: &'static str, task: Task, others: Vec<&'static str> },
    #[error("{method} has no option '{name}'; it has {}.", listed(.known))]
    NoOption { method: &'static str, name: String, known: Vec<&'static str> },
    #[error("The method {0} needs at least one donor.")]
    NeedsDonor(&'static str),
    #[error("The option {option} is for evaluation. To adapt to trials without labels, mark them '{marker}'.")]
    ForEvaluation { option: &'static str, marker: &'static str },
    #[error("'{0}' has an empty class or marker; write it like left=T1,right=T2.")]
    EmptyClass(String),
    #[error("There are {count} different markers, and the limit is {most}.")]
    TooManyMarkers { count: usize, most: usize },
    #[error("The marker '{0}' is given to two classes; give it to one.")]
    MarkerTwice(String),
    #[error("{needs}. The classes here are: {}.", listed(.classes))]
    UnfitClasses { needs: &'static str, example: &'static str, classes: Vec<String> },
    #[error("With no recording and no donor, the channels are not known.")]
    UnknownChannels,
    #[error(
        "{n_targets} of {n_flashes} flashes are targets, which are the rare ones, so the two classes seem swapped."
    )]
    MostlyTargets { n_targets: usize, n_flashes: usize },
    #[error(
        "In {file}, trials of '{class}' overlap at {onset_s:.1} s, so the same signal would answer several cues. Give each cue one marker."
    )]
    OverlappingTrials { file: String, class: String, onset_s: f64 },
    #[error(
        "In {file} the response is delayed by {:+.0} or {:+.0} ms against the calibration, and flashes this regular cannot \
         tell which. Move its markers, or calibrate on this set-up.", .delays_ms[0], .delays_ms[1]
    )]
    AmbiguousDelay { file: String, delays_ms: [f64; 2] },
    #[error("There are {count} channels")]
    ChannelCount { count: usize, most: usize },
    #[error("The channel '{0}' is named twice; name it once.")]
    ChannelTwice(String),
    #[error("A trial of {trial_s} s is outside {} to {} s", .allowed_s.start(), .allowed_s.end())]
    TrialLength { trial_s: f64, allowed_s: RangeInclusive<f64> },
    #[error("A trial cannot start {start_s} s after its marker; the most is {most_s} s.")]
    TrialStart { start_s: f64, most_s: f64 },

    // The files.
    #[error("There are {count} {what}, and the limit is {most}. Use a part of them.")]
    PastLimit { what: &'static str, count: usize, most: usize },
    /// In the host's own words.
    #[error("{0}")]
    Unreadable(String),
    #[error("{file}: {error}")]
    InFile { file: String, error: Box<Error> },
    #[error("These files have no channel in common: {}.", listed(.0))]
    NoSharedChannel(Vec<String>),
    #[error("No channel '{channel}' in {file}; it has {}.", listed(.found))]
    NoChannel { channel: String, file: String, found: Vec<String> },
    #[error("{file} has no channel in common with {}, nor one near them; it has {}.", listed(.wanted), listed(.found))]
    NoChannelNear { file: String, wanted: Vec<String>, found: Vec<String> },
    #[error("Every channel of {0} is flat or not a number, so there is nothing to decode.")]
    AllFlat(String),
    #[error("{file} has {rate_hz} samples a second; decoding needs {} to {}.", .allowed_hz.start(), .allowed_hz.end())]
    Rate { file: String, rate_hz: f64, allowed_hz: RangeInclusive<f64> },
    #[error("No marker '{marker}' in {}; it has {}.", listed(.files), listed(.found))]
    NoMarker { marker: String, files: Vec<String>, found: Vec<String> },
    #[error("No marker {} or {unlabelled} in {file}; it has {}.", listed(.wanted), listed(.found))]
    NoTrialMarker { wanted: Vec<String>, unlabelled: &'static str, file: String, found: Vec<String> },
    #[error("No trial '{marker}' in {} has {trial_s} s of usable signal; is the recording cut short?", listed(.files))]
    NoUsableTrial { marker: String, files: Vec<String>, trial_s: f64 },
    #[error("{file} holds trials of {}, not of {}.", .found.title(), .wanted.title())]
    TrialsOfOtherTask { file: String, found: Task, wanted: Task },
    #[error("The trials of {file} last {found_s} s, too short for trials of {wanted_s} s.")]
    TrialsTooShort { file: String, found_s: f64, wanted_s: f64 },
    /// The notes say why.
    #[error("Everyone was left out.")]
    NobodyLeft(Vec<Note>),

    // What was stored.
    #[error("there is no task '{0}'; choose mi, p300 or ssvep, or else states")]
    NoTask(String),
    #[error("Its trials do not fit its channels and classes. Use another copy.")]
    DamagedTrials,
    #[error("This decoder is of the kind '{0}', from a newer Attune; update to open it.")]
    NewerDecoder(String),
    #[error("The saved trials are from another task or headset; start a new calibration.")]
    ForeignJournal,
    #[error("{0} Choose another profile, or start afresh.")]
    UnfitProfile(Box<Error>),
    #[error("This profile is for {}, not for {}.", .found.title(), .wanted.title())]
    ProfileOfOtherTask { found: Task, wanted: Task },
    #[error("This profile is from a {} signal, and the one connected is {}.", origin(*.simulated), origin(!*.simulated))]
    ProfileOfOtherSignal { simulated: bool },
    #[error("A run needs the classes {} alone; this profile has {}.", listed(.cued), listed(.classes))]
    ProfileHasMoreClasses { cued: Vec<String>, classes: Vec<String> },
    #[error("{needs}; this profile has {}.", listed(.classes))]
    ProfileLacksClasses { needs: &'static str, classes: Vec<String> },

    // Evaluation.
    #[error("{person} has {available} trials a class, so a budget of {budget} leaves none to test on")]
    NoTestTrials { person: String, available: usize, budget: usize },
    #[error("The first trials of {0} lack a class; choose more trials.")]
    FirstTrialsLackClass(String),
    #[error("Borrowing a style takes at least {fewest} trials of each imagined movement; there are {available}.")]
    TooFewToBorrow { fewest: usize, available: usize },
    #[error("The held-out trials are all flat, so nothing can be compared.")]
    HeldOutFlat,

    // A session.
    #[error("The calibration was interrupted. Start it again; the trials so far are kept.")]
    Interrupted,
    #[error("A board needs a tile.")]
    EmptyBoard,
    #[error("A selection of {limit_s} s is shorter than the {trial_s} s that this profile's method reads at once.")]
    ShortSelection { limit_s: f64, trial_s: f64 },
    #[error("A guided calibration needs a recording of the user.")]
    NoRecording,
    #[error("{0} holds trials that are already cut, and a run needs a recording.")]
    AlreadyCut(String),
    #[error("One run has one headset, but these recordings have {} samples a second.", listed(.0))]
    MixedRates(Vec<f64>),
    #[error("A verdict cannot rest on pieces of one block")]
    SplitBlocks,
    #[error("{needs}; the classes here are {}.", listed(.classes))]
    NoCuedClasses { needs: &'static str, classes: Vec<String> },
    #[error("In {file}, {fault}. Its markers are {}.", listed(.found))]
    Markers { file: String, fault: MarkerFault, found: Vec<String> },

    #[error(transparent)]
    Import(#[from] attune_formats::ImportError),
    #[error(transparent)]
    Stored(#[from] attune_store::envelope::EnvelopeError),
    #[error(transparent)]
    Method(#[from] attune_calibrate::Error),
    #[error(transparent)]
    Vocabulary(#[from] attune_language::VocabularyError),
}

/// Why a recording's markers cannot drive a task.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MarkerFault {
    #[error("no marker '{0}' says when a flicker starts")]
    NoSelection(&'static str),
    #[error("the selection at {from_s} s is shorter than the {window_s} s that the profile reads at once")]
    ShortSelection { from_s: f64, window_s: f64 },
    #[error("no marker such as '{0} A B C D E F' says which keys flashed")]
    NoFlash(&'static str),
    #[error("the flash at {onset_s} s names '{word}', which is no key")]
    NoSuchKey { onset_s: f64, word: String },
    #[error("the flash at {onset_s} s names more keys than the keyboard's {most}")]
    TooManyKeys { onset_s: f64, most: usize },
}

/// What was left out or changed, though the work went on.
#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    ShortMarkers {
        marked_s: f64,
        trial_s: f64,
    },
    DonorLeftOut(String, Error),
    DonorsFileLeftOut(String, Error),
    UserLeftOut(String, Error),
    /// The profile's method cannot be trained further.
    CheckOnly(Error),
    Confound(Confound),
    /// One that names no control, and is only ever shown.
    Remark(String),
}

impl Error {
    /// The fault, and what to do about it.
    pub fn worded(&self, say: Wording) -> String {
        let (joint, remedy) = match self {
            Self::NobodyLeft(notes) => return Note::all_worded(notes, say).join("\n"),
            Self::UnfitClasses { needs, example, classes } => {
                let example = say(Remedy::ClassesLike(example));
                return format!("{needs}, {example}. The classes here are: {}.", listed(classes));
            }
            Self::UnknownChannels => return format!("With no recording and no donor, {}.", say(Remedy::NameChannels)),
            Self::ChannelCount { most, .. } => ("; ", Remedy::ChooseChannels { most: *most }),
            Self::TrialLength { .. } => ("; ", Remedy::SetLengthOrSplit),
            Self::NoMarker { found, .. } if found.is_empty() => {
                (" If a channel, a column or a table of events holds them, ", Remedy::NameMarkerSource)
            }
            Self::NoMarker { found, .. } => {
                (" ", Remedy::MapClasses { needs_escapes: found.iter().any(|label| label.contains([',', '='])) })
            }
            Self::TooManyMarkers { .. } | Self::NoCuedClasses { .. } => {
                (" ", Remedy::MapClasses { needs_escapes: false })
            }
            Self::NoTrialMarker { .. } => (" ", Remedy::NameTrialMarker),
            Self::NoTestTrials { .. } => ("; ", Remedy::FewerTrials),
            Self::SplitBlocks => (", so ", Remedy::KeepBlocksWhole),
            _ => return self.to_string(),
        };
        format!("{self}{joint}{}.", say(remedy))
    }
}

impl Note {
    pub fn worded(&self, say: Wording) -> String {
        match self {
            Self::ShortMarkers { marked_s, trial_s } => format!(
                "The markers last {marked_s:.2} s, too short for this task, so each is taken as the start of a trial of \
                 {trial_s} s. {}.",
                say(Remedy::SetLength)
            ),
            Self::DonorLeftOut(name, error) => format!("The donor {name} cannot be used. {}", error.worded(say)),
            Self::DonorsFileLeftOut(name, error) => {
                format!("Left out a file of the donor {name}: {}", error.worded(say))
            }
            Self::UserLeftOut(name, error) => format!("{name} cannot be the new user. {}", error.worded(say)),
            Self::CheckOnly(error) => format!("Your profile can be checked, but not improved. {}", error.worded(say)),
            Self::Confound(confound) => confound.to_string(),
            Self::Remark(text) => text.clone(),
        }
    }

    pub fn all_worded(notes: &[Self], say: Wording) -> Vec<String> {
        notes.iter().map(|note| note.worded(say)).collect()
    }
}

fn origin(simulated: bool) -> &'static str {
    if simulated { "simulated" } else { "real" }
}

/// "a, b, c", cut short where the list is long.
pub(crate) fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 24;
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.len() {
        0 => "none".to_owned(),
        1..=SHOWN => items.join(", "),
        n => format!("{} and {} more", items[..SHOWN].join(", "), n - SHOWN),
    }
}
