//! How a calibration is going, and how it went. Every figure is from trials predicted before they were learnt from.

use std::fmt;

use attune_signal::Task;
use attune_signal::quality::sensor_in_words;
use attune_signal::score::Score;
use attune_store::journal::Extension;
use attune_store::library::Judgement;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Standing {
    /// For P300, the attended flashes.
    pub n_trials: usize,
    pub max_trials: usize,
    /// Trials or flashes that were left out for a gap, a movement or dropped frames.
    pub n_spoiled: usize,
    /// The score of all the predictions so far, after each number of trials.
    pub curve: Vec<(usize, Score)>,
    /// Toward whichever end is nearer, from 0 to 1.
    pub progress: f64,
    /// Whether a returning user's stored decoder is still the one being tried.
    pub checking: bool,
    /// Whether a network has joined the method's vote.
    pub has_network: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    NoSignal,
    /// Shown to beat chance, though not by enough to stop early.
    Reliable,
    GoodEnough,
    /// Neither shown to beat chance nor shown to be useless.
    Unsure,
    /// Shown to beat chance, but something other than the brain explains that.
    NotTheBrain,
    /// It ended before it could have had another.
    TooShort,
}

impl Verdict {
    /// For programs.
    pub fn name(self) -> &'static str {
        match self {
            Self::GoodEnough => "ready",
            Self::Reliable => "reliable",
            Self::Unsure | Self::NotTheBrain => "unsure",
            Self::NoSignal | Self::TooShort => "none",
        }
    }

    pub fn is_proven(self) -> bool {
        matches!(self, Self::GoodEnough | Self::Reliable)
    }

    /// Whether the decoder may be tried.
    pub fn is_usable(self) -> bool {
        !matches!(self, Self::NoSignal | Self::TooShort)
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::GoodEnough => "You are ready",
            Self::Reliable => "A reliable signal",
            Self::Unsure => "Not sure yet",
            Self::NotTheBrain => "This looks like muscle or the eyes",
            Self::NoSignal => "No reliable signal",
            Self::TooShort => "Too short to tell",
        }
    }

    pub fn judgement(self) -> Judgement {
        match self {
            Self::GoodEnough | Self::Reliable => Judgement::Proven,
            Self::Unsure | Self::NoSignal | Self::TooShort => Judgement::Unproven,
            Self::NotTheBrain => Judgement::NotTheBrain,
        }
    }
}

/// What a user may do after a verdict, and what they can expect.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    pub offers: Vec<Extension>,
    /// Whether a borrowed style could join the method's vote.
    pub may_borrow: bool,
    /// In free use, at the usual certainty.
    pub false_commands_per_minute: Option<f64>,
    /// Whether answering questions will serve better than free use.
    pub prefers_questions: bool,
    pub confound: Option<Confound>,
    /// Two states that could not be told apart.
    pub confused: Option<[String; 2]>,
    pub left_out: Vec<String>,
    /// Trials of earlier days that count toward the verdict.
    pub n_earlier: usize,
    /// Whether the response to a flicker is strong enough to tell the keys of a keyboard apart.
    pub carries_keyboard: bool,
}

/// Where something other than the brain follows the cues.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Confound {
    pub task: Task,
    pub channel: String,
    pub band_hz: (f64, f64),
    /// Otherwise it is muscle.
    pub is_of_the_eyes: bool,
}

impl fmt::Display for Confound {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (sensor, (low, high)) = (sensor_in_words(&self.channel), self.band_hz);
        let (follows, brain, cause) = match (self.task, self.is_of_the_eyes) {
            (Task::MotorImagery, _) => {
                ("follows the cues", "your motor rhythms do", "muscle or movement, not to imagery")
            }
            (_, true) => ("tells the states apart", "any brain rhythm does", "blinks or eye movement"),
            (_, false) => ("tells the states apart", "any brain rhythm does", "muscle"),
        };
        write!(formatter, "{sensor} {follows} at {low} to {high} Hz more clearly than {brain}. That points to {cause}.")
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub verdict: Verdict,
    pub score: Option<Score>,
    /// See [`attune_signal::score::separation`].
    pub effect: Option<f64>,
    /// For each cue, whether it was read right.
    pub hits: Vec<bool>,
    pub standing: Standing,
    /// Rows are what was cued, columns what was decoded. For P300 the strongest of every six flashes is the guess.
    pub confusion: Vec<Vec<usize>>,
    /// At the calibration's own pace, by Wolpaw's formula.
    pub bits_per_minute: f64,
    /// The time spent on trials that were kept.
    pub duration_s: f64,
    pub picture: Picture,
    pub gain: Option<Gain>,
}

/// For each of today's cues, whether it was read right before it was learnt from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Gain {
    pub aided: Vec<bool>,
    /// By a standard decoder with no crowd, donor, prior or alignment.
    pub unaided: Vec<bool>,
}

/// Values for one class.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trace {
    pub class: String,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Picture {
    /// For each channel, the power from 8 to 30 Hz in percent above its mean over the classes.
    Desynchronisation { channels: Vec<String>, classes: Vec<Trace> },
    /// The mean response in microvolts, where it is clearest.
    Erp { channel: String, times_s: Vec<f64>, classes: Vec<Trace> },
    /// The same after the light comes on, and after it goes off.
    Edges { channel: String, times_s: Vec<f64>, classes: Vec<Trace> },
    /// The amplitude in microvolts per root hertz, where the flicker is clearest.
    Spectrum { channel: String, frequencies_hz: Vec<f64>, classes: Vec<Trace> },
    /// Where states differ most: the amplitude in microvolts per root hertz at that channel, and for each channel the
    /// power in that band, in percent above its mean over the states.
    States {
        channel: String,
        frequencies_hz: Vec<f64>,
        spectra: Vec<Trace>,
        band_hz: (f64, f64),
        channels: Vec<String>,
        maps: Vec<Trace>,
    },
}
