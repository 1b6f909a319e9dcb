//! Training networks.

use attune_signal::{Task, Trial};
use attune_store::Fitted;
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::papers::{Borrowed, Sources};

/// One person's donor packs, profiles or recordings, each with its name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Person {
    pub name: String,
    pub files: Vec<(String, Bytes)>,
}

/// All that a method is given before the user's first trial.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Course {
    pub method: String,
    pub task: Task,
    pub classes: Vec<String>,
    /// Pairs of class and marker, for donors whose markers are not the classes' names.
    pub markers: Vec<(String, String)>,
    pub channels: Vec<String>,
    pub trial_s: f64,
    pub options: Vec<(String, String)>,
    pub donors: Vec<Person>,
}

/// The trials of one sitting in order of time, each with its class if that is known.
pub type Trials = Vec<(Trial, Option<usize>)>;

/// A fixed training job on made-up signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Workload {
    /// The network that ships, on 32 trials of 8 channels and 256 samples.
    Shipped,
    /// The step that pre-training for a headset repeats.
    Headset,
    /// Small enough for a software adapter.
    Tiny,
}

/// A short training on the GPU beside the same on the CPU, from the same weights. Errors are relative.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    pub cpu_losses: Vec<f32>,
    pub gpu_losses: Vec<f32>,
    pub loss_error: f32,
    pub gradient_error: f32,
    pub agrees: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rehearsal {
    pub method: String,
    pub task: Task,
    pub cast: Cast,
    /// Of the new user; for P300, targets.
    pub trials_per_class: usize,
}

/// Whom a rehearsal calibrates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Cast {
    /// Simulated, with five donors.
    Simulated,
    /// Simulated, and as small as can still be trained on.
    Token,
    /// The trials in these files, by pairs of class and marker. The donors are the page's to add.
    Recorded(Person, Vec<(String, String)>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// Makes the WebGPU build train on the GPU from now on, and compares that with the CPU.
    OpenGpu(Workload),
    /// Times steps of Adam on the worker's device.
    Time(Workload),
    /// Pre-trains, and keeps the result for `Fit`.
    Prepare(Course),
    Fit(Trials),
    /// A course and a new user's trials, to try training out on.
    Rehearse(Rehearsal),
    /// Tries style transfer against the course's method.
    BorrowStyle(Course, Trials),
    /// Runs multi-source adaptation over the trials, without their labels.
    AdaptSources(Course, Trials),
    /// [`Self::BorrowStyle`], but the style is always kept, to prove itself in a committee.
    StyleForCommittee(Course, Trials),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Compared(Comparison),
    /// The median over several runs.
    Timed {
        step_ms: f64,
    },
    Prepared,
    /// `None` if the method needs more trials.
    Fitted(Option<Fitted>),
    Rehearsal(Course, Trials),
    Borrowed(Box<Borrowed>),
    Sources(Sources),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Training;
}

/// The network that joins this method's vote once it is trained. The one that ships adds nothing without donors.
pub fn joining_network(method: &str, task: Task, n_donors: usize) -> Option<&'static str> {
    let network = if task == Task::MotorImagery { "reptile" } else { "eegnet-finetune" };
    (method == "auto" && !task.response().follows_flicker() && n_donors > 0).then_some(network)
}
