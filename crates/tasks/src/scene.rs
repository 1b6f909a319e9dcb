//! What the screen shows, one stretch at a time.

use serde::{Deserialize, Serialize};

use crate::Intent;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Stimulus {
    #[default]
    None,
    /// These keys light up, for the first `lit_s` of the scene.
    Flash { keys: Vec<usize>, lit_s: f64 },
    /// Each tile flickers at its frequency in hertz, from phase zero.
    Flicker(Vec<f64>),
    /// The same, each from its own phase.
    PhasedFlicker(Vec<Flicker>),
}

impl Stimulus {
    pub fn flickering(flickers: Vec<Flicker>) -> Self {
        match flickers.iter().all(|flicker| flicker.phase == 0.0) {
            true => Self::Flicker(flickers.iter().map(|flicker| flicker.hz).collect()),
            false => Self::PhasedFlicker(flickers),
        }
    }

    /// One for each tile.
    pub fn flickers(&self) -> Vec<Flicker> {
        match self {
            Self::Flicker(frequencies_hz) => frequencies_hz.iter().map(|&hz| Flicker { hz, phase: 0.0 }).collect(),
            Self::PhasedFlicker(flickers) => flickers.clone(),
            Self::None | Self::Flash { .. } => Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Flicker {
    pub hz: f64,
    /// How far into its cosine it starts, in radians.
    pub phase: f64,
}

impl Flicker {
    /// How long a flicker from phase zero would have run, to be where this one is after `elapsed_s`.
    pub fn place_s(self, elapsed_s: f64) -> f64 {
        elapsed_s + self.phase / (std::f64::consts::TAU * self.hz)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    pub duration_s: f64,
    /// `None` leaves the last one standing.
    pub caption: Option<String>,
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

    pub fn saying(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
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
