//! What the screen shows, one stretch at a time.

use serde::{Deserialize, Serialize};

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
