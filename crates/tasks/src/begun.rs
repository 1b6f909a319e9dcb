//! What one user's calibration is about.

use attune_signal::Task;
use serde::{Deserialize, Serialize};

use crate::Paradigm;

/// The calibration as it was settled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Begun {
    pub task: Task,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub trial_s: f64,
    /// Each class that flickers, in order, with its frequency in hertz.
    pub flickers: Vec<(usize, f64)>,
    pub method: String,
    /// Whether the page must have the decoder trained, and send it to the engine.
    pub trains: bool,
    pub returning: bool,
    pub n_donors: usize,
    pub notes: Vec<String>,
}

impl Begun {
    pub fn paradigm(&self) -> &'static dyn Paradigm {
        crate::of(self.task)
    }

    pub fn class(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.eq_ignore_ascii_case(name))
    }
}
