//! The three ways of giving a command, and the signal that each one needs.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Task {
    #[serde(rename = "mi")]
    MotorImagery,
    #[serde(rename = "p300")]
    P300,
    #[serde(rename = "ssvep")]
    Ssvep,
}

impl Task {
    pub const ALL: [Self; 3] = [Self::MotorImagery, Self::P300, Self::Ssvep];

    /// The word for it on the command line and in links.
    pub fn name(self) -> &'static str {
        match self {
            Self::MotorImagery => "mi",
            Self::P300 => "p300",
            Self::Ssvep => "ssvep",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::MotorImagery => "Motor imagery",
            Self::P300 => "P300",
            Self::Ssvep => "SSVEP",
        }
    }

    /// The rate of every [`crate::Trial`] of this task, whatever the headset's.
    pub fn rate_hz(self) -> f64 {
        match self {
            Self::MotorImagery => 128.0,
            Self::P300 => 64.0,
            Self::Ssvep => 256.0,
        }
    }

    /// The band that its trials hold. Profiles store trials, so a change here needs a new profile version.
    pub fn band_hz(self) -> (f64, f64) {
        match self {
            Self::MotorImagery => (2.0, 40.0),
            Self::P300 => (0.5, 20.0),
            Self::Ssvep => (4.0, 90.0),
        }
    }

    /// The trial length where neither the user nor the markers give one.
    pub fn usual_trial_s(self) -> f64 {
        match self {
            Self::MotorImagery => 4.0,
            Self::P300 => 0.8,
            Self::Ssvep => 3.0,
        }
    }
}

impl fmt::Display for Task {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Task {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL
            .into_iter()
            .find(|task| task.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| format!("there is no task '{text}'; choose mi, p300 or ssvep"))
    }
}
