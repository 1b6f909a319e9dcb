//! What a method is given before the user's first trial.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::str::FromStr;

use attune_signal::classes::{TARGET, frequency_hz};
use attune_signal::{Response, Task, Trial, cutter};
use serde::{Deserialize, Serialize};

use crate::{Crowd, Donor, Error, Result};

/// What is decoded, and from what. Classes are referred to by their index here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub task: Task,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub trial_s: f64,
}

impl Setup {
    pub fn rate_hz(&self) -> f64 {
        self.task.rate_hz()
    }

    /// The number of samples in each trial.
    pub fn trial_len(&self) -> usize {
        cutter::trial_len(self.task, self.trial_s)
    }

    pub fn class(&self, name: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.eq_ignore_ascii_case(name))
    }

    /// The class that holds the P300, if that is the task.
    pub fn target(&self) -> Option<usize> {
        self.class(TARGET).filter(|_| self.task.response() == Response::Evoked)
    }

    /// For each class, the flicker that its name states (`13Hz`), if any.
    pub fn frequencies_hz(&self) -> Vec<Option<f64>> {
        self.classes.iter().map(|class| frequency_hz(class)).collect()
    }
}

/// The labelled trials of one sitting, in order of time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Visit {
    pub trials: Vec<Trial>,
    pub classes: Vec<usize>,
}

impl Visit {
    pub fn labelled(&self) -> impl Iterator<Item = (&Trial, usize)> {
        self.trials.iter().zip(self.classes.iter().copied())
    }
}

/// Settings of a method or a step, such as `preset=paper`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options(pub BTreeMap<String, String>);

impl Options {
    /// Whether training is cut to a token amount.
    pub fn is_quick(&self) -> bool {
        self.0.get("effort").is_some_and(|effort| effort == "quick")
    }

    pub fn get_or<T: FromStr>(&self, name: &str, default: T) -> Result<T> {
        let Some(text) = self.0.get(name) else { return Ok(default) };
        text.parse().map_err(|_| Error::Unsuitable(format!("'{text}' is not a value of the option '{name}'")))
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub setup: Setup,
    pub donors: Vec<Rc<Donor>>,
    pub crowd: Crowd,
    pub seed: u64,
    pub options: Options,
}

impl Problem {
    /// A problem with no donors, no options and seed 0.
    pub fn new(setup: Setup) -> Self {
        Self { setup, donors: Vec::new(), crowd: Crowd::Shipped, seed: 0, options: Options::default() }
    }

    /// The same with nothing that came from other people.
    pub fn alone(&self) -> Self {
        Self { donors: Vec::new(), crowd: Crowd::Absent, ..self.clone() }
    }

    pub(crate) fn donor_visits(&self) -> impl Iterator<Item = &Visit> {
        self.donors.iter().flat_map(|donor| &donor.visits)
    }
}
