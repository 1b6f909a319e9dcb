//! What calibrations and alpha tests came to: as the library keeps it, and as a student hands it in.

use attune_signal::Task;
use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Finding {
    /// `None` if too little signal arrived.
    Alpha(Option<(AlphaFigures, Spectra)>),
    Calibration(CalibrationFigures, Hits),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AlphaFigures {
    /// The power from 8 to 13 Hz.
    pub open_uv2: f64,
    pub closed_uv2: f64,
    pub peak_hz: f64,
    /// Cohen's d of that power's logarithm, between the seconds with closed eyes and those with open ones.
    pub effect: f64,
    pub is_clear: bool,
}

impl AlphaFigures {
    pub fn ratio(&self) -> f64 {
        self.closed_uv2 / self.open_uv2.max(1e-9)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spectra {
    pub channels: Vec<String>,
    /// Each frequency, with its power in µV²/Hz with the eyes open and closed.
    pub points: Vec<[f32; 3]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CalibrationFigures {
    pub task: Task,
    /// As the user was told.
    pub verdict: String,
    pub is_proven: bool,
    pub n_cues: u32,
    pub n_right: u32,
    /// By a standard decoder, with no crowd and no alignment.
    pub n_right_unaided: Option<u32>,
    pub duration_s: f64,
    /// Cohen's d of the predicted log odds, between the trials of a class and the others.
    pub effect: Option<f64>,
}

/// For each cue, whether it was read right before it was learnt from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hits {
    pub aided: Vec<bool>,
    /// Empty if no standard decoder was tried.
    pub unaided: Vec<bool>,
}

impl Finding {
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal_value(Kind::Result, VERSION, self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        envelope::open(bytes, Kind::Result, VERSION)?.value()
    }
}

/// An `.attune-result` file. It holds figures, and no signal or spectrum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HandIn {
    /// The random id of its person, which tells two students of one name apart.
    pub student: String,
    pub name: String,
    /// Unix time.
    pub made_ms: f64,
    /// Its number, or 0.
    pub lesson: u8,
    pub prediction: String,
    pub simulated: bool,
    pub alpha: Option<AlphaFigures>,
    pub calibration: Option<CalibrationFigures>,
}

impl HandIn {
    pub const ENDING: &str = "attune-result";
    /// None comes near this.
    pub const MOST_BYTES: usize = 100_000;

    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal_value(Kind::HandIn, VERSION, self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        let read: Self = envelope::open(bytes, Kind::HandIn, VERSION)?.value()?;
        let is_size = |value: f64| (0.0..1e12).contains(&value);
        let is_sound = read.made_ms.is_finite()
            && read
                .alpha
                .iter()
                .all(|it| [it.open_uv2, it.closed_uv2, it.peak_hz, it.effect.abs()].into_iter().all(is_size))
            && read
                .calibration
                .iter()
                .all(|it| it.n_right <= it.n_cues && is_size(it.duration_s) && it.effect.is_none_or(f64::is_finite));
        is_sound.then_some(read).ok_or(EnvelopeError::Content(Kind::HandIn))
    }
}
