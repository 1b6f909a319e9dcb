//! What one user's calibration is about.

use attune_signal::Task;
use serde::{Deserialize, Serialize};

use crate::{Flicker, Paradigm};

/// The calibration as it was settled.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Begun {
    pub task: Task,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub trial_s: f64,
    /// Each class that flickers, in order.
    pub flickers: Vec<(usize, Flicker)>,
    pub method: String,
    /// The method whose network the host trains when the session asks, if any.
    pub network: Option<String>,
    pub returning: bool,
    pub n_donors: usize,
    /// Whether the crowd serves this montage well enough to shorten the calibration.
    pub has_crowd: bool,
    /// The session's notes, which a host puts here in its own words.
    pub notes: Vec<String>,
}

impl Begun {
    pub fn paradigm(&self) -> &'static dyn Paradigm {
        crate::of(self.task)
    }

    /// Whether that network is the decoder, and not one that joins it.
    pub fn is_network_the_decoder(&self) -> bool {
        self.network.as_ref() == Some(&self.method)
    }

    pub fn class(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.eq_ignore_ascii_case(name))
    }
}
