//! The ways of giving a command, and the signal that each one needs.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Task {
    #[default]
    #[serde(rename = "mi")]
    MotorImagery,
    #[serde(rename = "p300")]
    P300,
    #[serde(rename = "ssvep")]
    Ssvep,
    #[serde(rename = "states")]
    States,
    #[serde(rename = "cvep")]
    Cvep,
}

/// What carries a task's information. A method that serves several tasks goes by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// The power of a rhythm changes.
    Rhythm,
    /// One wave follows a rare event.
    Evoked,
    /// The signal follows a flicker.
    Steady,
    /// One wave follows each edge of a light that flickers by a code.
    Coded,
}

impl Response {
    pub fn follows_flicker(self) -> bool {
        matches!(self, Self::Steady | Self::Coded)
    }
}

/// Where and when a task's response shows.
#[derive(Debug)]
pub struct Physiology {
    pub response: Response,
    pub band_hz: (f64, f64),
    pub sites: [&'static str; 3],
    /// The one of the sites to show, where there is room for one.
    pub clearest_site: &'static str,
    /// How much its timing varies from trial to trial.
    pub jitter_s: f64,
}

struct Row {
    name: &'static str,
    title: &'static str,
    rate_hz: f64,
    band_hz: (f64, f64),
    filter_order: usize,
    usual_trial_s: f64,
    shortest_trial_s: f64,
    /// Short trials vary more by chance.
    burst_ratio: f32,
    physiology: Physiology,
}

/// In the order of [`Task`].
static ROWS: [Row; Task::EVERY.len()] = [
    Row {
        name: "mi",
        title: "Motor imagery",
        rate_hz: 128.0,
        band_hz: (2.0, 40.0),
        filter_order: 4,
        usual_trial_s: 4.0,
        shortest_trial_s: 1.5,
        burst_ratio: 4.0,
        physiology: Physiology {
            response: Response::Rhythm,
            band_hz: (8.0, 30.0),
            sites: ["C3", "Cz", "C4"],
            clearest_site: "C4",
            jitter_s: 0.3,
        },
    },
    Row {
        name: "p300",
        title: "P300",
        rate_hz: 64.0,
        band_hz: (0.5, 20.0),
        filter_order: 2,
        usual_trial_s: 0.8,
        shortest_trial_s: 0.4,
        burst_ratio: 5.0,
        physiology: Physiology {
            response: Response::Evoked,
            band_hz: (1.0, 15.0),
            sites: ["Fz", "Cz", "Pz"],
            clearest_site: "Pz",
            jitter_s: 0.03,
        },
    },
    Row {
        name: "ssvep",
        title: "SSVEP",
        rate_hz: 256.0,
        band_hz: (4.0, 90.0),
        filter_order: 4,
        usual_trial_s: 3.0,
        shortest_trial_s: 0.5,
        burst_ratio: 4.0,
        physiology: Physiology {
            response: Response::Steady,
            band_hz: (6.0, 45.0),
            sites: ["O1", "Oz", "O2"],
            clearest_site: "Oz",
            jitter_s: 0.004,
        },
    },
    Row {
        name: "states",
        title: "Own states",
        rate_hz: 128.0,
        band_hz: (1.0, 45.0),
        filter_order: 4,
        usual_trial_s: 4.0,
        shortest_trial_s: 1.0,
        // One state may well be several times the size of another, and open eyes blink.
        burst_ratio: 15.0,
        physiology: Physiology {
            response: Response::Rhythm,
            band_hz: (4.0, 30.0),
            sites: ["O1", "Fz", "O2"],
            clearest_site: "O2",
            jitter_s: 0.3,
        },
    },
    Row {
        name: "cvep",
        title: "c-VEP",
        // Two samples for each frame of a code.
        rate_hz: 120.0,
        band_hz: (6.0, 40.0),
        filter_order: 4,
        usual_trial_s: 3.0,
        shortest_trial_s: 0.5,
        burst_ratio: 4.0,
        physiology: Physiology {
            response: Response::Coded,
            band_hz: (6.0, 40.0),
            sites: ["O1", "Oz", "O2"],
            clearest_site: "Oz",
            jitter_s: 0.004,
        },
    },
];

impl Task {
    pub const EVERY: &'static [Self] = &[Self::MotorImagery, Self::P300, Self::Ssvep, Self::States, Self::Cvep];

    pub fn every() -> impl Iterator<Item = Self> + Clone {
        Self::EVERY.iter().copied()
    }

    /// The word for it on the command line and in links.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    pub fn title(self) -> &'static str {
        self.row().title
    }

    /// The rate of every [`crate::Trial`] of this task, whatever the headset's.
    pub fn rate_hz(self) -> f64 {
        self.row().rate_hz
    }

    /// The band that its trials hold. Profiles store trials, so a change here needs a new profile version.
    pub fn band_hz(self) -> (f64, f64) {
        self.row().band_hz
    }

    /// The trial length where neither the user nor the markers give one.
    pub fn usual_trial_s(self) -> f64 {
        self.row().usual_trial_s
    }

    /// A marker that is shorter is a cue, and not the trial itself.
    pub fn shortest_trial_s(self) -> f64 {
        self.row().shortest_trial_s
    }

    pub fn physiology(self) -> &'static Physiology {
        &self.row().physiology
    }

    pub fn response(self) -> Response {
        self.physiology().response
    }

    pub(crate) fn filter_order(self) -> usize {
        self.row().filter_order
    }

    pub(crate) fn burst_ratio(self) -> f32 {
        self.row().burst_ratio
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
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
        Self::every()
            .find(|task| task.name().eq_ignore_ascii_case(text))
            .ok_or_else(|| format!("there is no task '{text}'; choose mi, p300 or ssvep, or else states or cvep"))
    }
}
