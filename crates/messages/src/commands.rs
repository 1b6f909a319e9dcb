//! Commands for other programs, as JSON. `docs/commands.md` is the contract.

use std::collections::BTreeMap;

use attune_signal::Task;
use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Message {
    Command {
        command: String,
        choice: String,
        confidence: f64,
    },
    Idle,
    Steer {
        value: f64,
    },
    /// A key that was settled together with a marked selection's one command, and comes before it.
    Earlier {
        command: String,
        choice: String,
        confidence: f64,
    },
    /// The probability of each state, by its command.
    States {
        levels: BTreeMap<String, f64>,
    },
}

/// JSON names the kind in a field, which the worker's encoding could not read back.
#[derive(Serialize)]
#[serde(remote = "Message", tag = "type", rename_all = "lowercase")]
enum Tagged {
    Command { command: String, choice: String, confidence: f64 },
    Idle,
    Steer { value: f64 },
    Earlier { command: String, choice: String, confidence: f64 },
    States { levels: BTreeMap<String, f64> },
}

#[derive(Serialize)]
struct Envelope<'a> {
    version: u32,
    #[serde(flatten, with = "Tagged")]
    message: &'a Message,
    task: &'static str,
    simulated: bool,
    time_ms: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_s: Option<f64>,
}

/// Writes the messages for one listener.
pub struct Outlet {
    task: &'static str,
    simulated: bool,
    is_idle: bool,
}

impl Outlet {
    pub fn new(task: Task, simulated: bool) -> Self {
        Self { task: task.name(), simulated, is_idle: true }
    }

    /// For the commands of an eye or muscle switch.
    pub fn of_switch(simulated: bool) -> Self {
        Self { task: "switch", simulated, is_idle: true }
    }

    /// The two messages of one trip of such a switch, whatever else this outlet serves.
    pub fn switch_json(&self, gesture: &str, time_ms: u64) -> Vec<String> {
        let command = Message::Command { command: "switch".into(), choice: gesture.into(), confidence: 1.0 };
        let mut outlet = Self::of_switch(self.simulated);
        [command, Message::Idle].iter().filter_map(|message| outlet.json(message, time_ms, None)).collect()
    }

    /// `None` for an `Idle` that follows no command. `time_s` is its place in a recording.
    pub fn json(&mut self, message: &Message, time_ms: u64, time_s: Option<f64>) -> Option<String> {
        match message {
            Message::Idle if self.is_idle => return None,
            Message::Idle => self.is_idle = true,
            Message::Command { .. } => self.is_idle = false,
            Message::Steer { .. } | Message::Earlier { .. } | Message::States { .. } => {}
        }
        let (task, simulated) = (self.task, self.simulated);
        serde_json::to_string(&Envelope { version: VERSION, message, task, simulated, time_ms, time_s }).ok()
    }
}
