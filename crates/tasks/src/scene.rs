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
