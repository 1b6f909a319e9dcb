//! What the screen shows, one stretch at a time.

use attune_signal::classes::{frequency_hz, phase};
use attune_signal::code::Code;
use serde::{Deserialize, Serialize};

use crate::ssvep::flicker_opacity;
use crate::{Caption, Intent};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Stimulus {
    #[default]
    None,
    /// These keys light up, for the first `lit_s` of the scene.
    Flash { keys: Vec<usize>, lit_s: f64 },
    /// One for each tile.
    Flicker(Vec<Flicker>),
}

/// The course of one light.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Flicker {
    /// Its phase is how far into the cosine it starts, in radians.
    Cosine {
        hz: f64,
        phase: f64,
    },
    Coded(Code),
}

impl Flicker {
    /// For a class such as `13Hz@90`.
    pub fn named(class: &str) -> Self {
        Self::Cosine { hz: frequency_hz(class).unwrap_or_default(), phase: phase(class) }
    }

    /// The most flashes that it gives in a second.
    pub fn hz(&self) -> f64 {
        match self {
            Self::Cosine { hz, .. } => *hz,
            Self::Coded(code) => code.frame_hz / 2.0,
        }
    }

    /// Of white on black, in the frame that starts at this time.
    pub fn opacity(&self, elapsed_s: f64) -> f64 {
        match self {
            Self::Cosine { hz, phase } => flicker_opacity(*hz, elapsed_s + phase / (std::f64::consts::TAU * hz)),
            Self::Coded(code) => f64::from(code.is_lit_at(elapsed_s)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Scene {
    pub duration_s: f64,
    /// `None` leaves the last one standing.
    pub caption: Option<Caption>,
    /// The class or key that is pointed out.
    pub cue: Option<usize>,
    pub stimulus: Stimulus,
    /// What the user should do from here on, if that changes.
    pub asks: Option<Intent>,
    /// Whether a trial starts with it.
    pub is_trial: bool,
    /// The class of that trial, where the user follows a cue.
    pub class: Option<usize>,
    /// The last scene's stimulus goes on for this long after it, unless other scenes are shown.
    pub lingers_s: f64,
}

impl Scene {
    pub fn pause(duration_s: f64) -> Self {
        Self { duration_s, ..Self::default() }
    }

    pub fn trial(duration_s: f64, stimulus: Stimulus) -> Self {
        Self { stimulus, is_trial: true, ..Self::pause(duration_s) }
    }

    pub fn saying(self, caption: Caption) -> Self {
        Self { caption: Some(caption), ..self }
    }

    pub fn pointing_at(self, cue: usize) -> Self {
        Self { cue: Some(cue), ..self }
    }

    pub fn asking(self, intent: Intent) -> Self {
        Self { asks: Some(intent), ..self }
    }

    pub fn of_class(self, class: usize) -> Self {
        Self { class: Some(class), ..self }
    }

    pub fn lingering(self, lingers_s: f64) -> Self {
        Self { lingers_s, ..self }
    }

    /// Its trial, on time at `onset_s`.
    pub fn shown_at(&self, onset_s: f64) -> Shown {
        let keys = if let Stimulus::Flash { keys, .. } = &self.stimulus { keys.clone() } else { Vec::new() };
        Shown { keys, ..Shown::at(onset_s) }
    }
}

/// The start of one trial, as the screen showed it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shown {
    pub onset_s: f64,
    /// The speller's keys that flashed.
    pub keys: Vec<usize>,
    /// Whether the screen kept time well enough.
    pub on_time: bool,
}

impl Shown {
    pub fn at(onset_s: f64) -> Self {
        Self { onset_s, keys: Vec::new(), on_time: true }
    }
}
