//! Comparing methods.

pub mod results;

use attune_signal::Task;
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::files::{Settings, SourceId};
use results::{Attempt, Outline, Tried};

/// People are named by their place in [`Outline::people`], and `k` is a number of trials of each class.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    Catalogue,
    /// Answered by [`Reply::Begun`] and then, the baseline first, by one reply for each method.
    Compare(Study),
    Pictures {
        data: Data,
        person: usize,
        k: usize,
    },
    Generated {
        data: Data,
        person: usize,
        k: usize,
        augmentation: String,
    },
    Profile {
        data: Data,
        person: usize,
        k: usize,
        method: String,
    },
    /// This and the next two are [`Request::Compare`] in pieces, which several workers can share.
    Outline(Study),
    Try {
        study: Study,
        method: String,
        person: usize,
    },
    /// Scores each person's attempt, against the baseline's if there are any.
    Judge {
        study: Study,
        method: String,
        attempts: Vec<Attempt>,
        baseline: Vec<Attempt>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Catalogue(Catalogue),
    Begun(Outline),
    Tried(Tried),
    Failed { method: String, reason: String },
    Compared,
    Pictures(Pictures),
    Generated(Generated),
    Profile(Bytes),
    Attempted(Attempt),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Lab;
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Recordings {
    Simulated {
        task: Task,
        count: usize,
    },
    /// Each person's name and open files. The settings say how to read them, and name any further donors.
    Files {
        people: Vec<(String, Vec<SourceId>)>,
        settings: Settings,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub recordings: Recordings,
    pub seed: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Study {
    pub data: Data,
    /// This and the methods may carry options: `rcsp:trust=0.8`.
    pub baseline: String,
    pub methods: Vec<String>,
    pub budgets: Option<Vec<usize>>,
}

/// One word of a POSIX shell, whatever it holds.
fn quoted(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.,:=+/".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

impl Study {
    /// The command that gives the same figures. `PEOPLE` stands for a folder that holds each person's folder.
    pub fn command(&self, outline: &Outline) -> String {
        let mut words = vec!["attune evaluate".to_owned()];
        let mut flag = |name: &str, value: &str| words.push(format!("--{name} {}", quoted(value)));
        flag("task", outline.task.name());
        flag("trials", &outline.budgets.iter().map(usize::to_string).collect::<Vec<String>>().join(","));
        flag("seed", &self.data.seed.to_string());
        flag("baseline", &self.baseline);
        self.methods.iter().for_each(|method| flag("method", method));
        match &self.data.recordings {
            Recordings::Simulated { count, .. } => flag("simulated", &count.to_string()),
            Recordings::Files { settings, .. } => {
                let escaped = |name: &str| name.replace(',', "\\,").replace('=', "\\=");
                let pair = |(class, marker): &(String, String)| format!("{}={}", escaped(class), escaped(marker));
                let classes: Vec<String> = settings.classes.iter().map(pair).collect();
                flag("classes", &classes.join(","));
                settings.channels.iter().for_each(|channels| flag("channels", &channels.join(",")));
                settings.trial_s.iter().for_each(|trial_s| flag("seconds", &trial_s.to_string()));
                settings.options.iter().for_each(|(name, value)| flag("option", &format!("{name}={value}")));
                settings.donors.iter().for_each(|(name, _)| flag("donor", name));
                words.extend((!settings.builtin).then(|| "--no-builtin".to_owned()));
                words.push("PEOPLE".to_owned());
            }
        }
        words.join(" ")
    }
}

/// A method or an augmentation, for people to read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Card {
    pub name: String,
    pub summary: String,
    pub paper: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Method {
    pub card: Card,
    pub family: String,
    pub tasks: Vec<Task>,
    pub needs_donors: bool,
    pub needs_phase_lock: bool,
    /// Whether it trains a network, which is slow.
    pub trains: bool,
    /// The name of each option, and what it takes.
    pub options: Vec<(String, String)>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Catalogue {
    pub methods: Vec<Method>,
    pub augmentations: Vec<Card>,
    /// The options that every method takes.
    pub options: Vec<(String, String)>,
    pub baselines: Vec<(Task, String)>,
}

/// One person's trials.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cloud {
    pub person: String,
    /// Channels x channels: the mean of the first class.
    pub covariance: Vec<f64>,
    pub points: Vec<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Patterns {
    /// The trials that they were found from.
    pub from: String,
    /// For each class, a value at each channel.
    pub of_classes: Vec<Vec<(String, f64)>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pictures {
    pub classes: Vec<String>,
    /// Those of the covariances.
    pub channels: Vec<String>,
    /// The user comes first.
    pub before: Vec<Cloud>,
    pub after: Vec<Cloud>,
    /// Empty but for imagery.
    pub patterns: Vec<Patterns>,
}

/// Trials of one class at one channel.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Generated {
    pub class: String,
    pub channel: String,
    pub rate_hz: f64,
    pub real_uv: Vec<Vec<f32>>,
    pub made_uv: Vec<Vec<f32>>,
}
