//! What the page and the engine both know of each task: words, electrodes, stimuli and timing. It holds no decoder, so
//! the page can link it.

mod begun;
pub mod board;
mod caption;
pub mod cvep;
pub mod flash_guideline;
pub mod imagery;
mod intent;
mod names;
pub mod p300;
mod scene;
pub mod screen;
pub mod ssvep;
pub mod states;
pub mod suitability;
mod words;

use attune_signal::Task;
use serde::{Deserialize, Serialize};

pub use begun::Begun;
pub use caption::{Caption, Spoiled};
use flash_guideline::Together;
pub use intent::{Imagery, Intent};
pub use scene::{Flicker, Scene, Shown, Stimulus};
use screen::Frames;
use suitability::{Electrodes, Suitability};
pub use words::Words;

pub const REST: &str = "rest";
/// On the control that trades speed, at 0, against certainty, at 1.
pub const USUAL_CERTAINTY: f64 = 0.5;
/// Flashing stops when it has given no choice for this long.
pub const UNUSED_FLASHING_S: f64 = 300.0;

pub fn of(task: Task) -> &'static dyn Paradigm {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
        Task::States => &states::States,
        Task::Cvep => &cvep::Type,
    }
}

/// The usual classes of every task, which the name of a file may hold.
pub fn usual_classes() -> Vec<String> {
    let classes = Task::every().flat_map(|task| of(task).naming().usual).map(|(class, _)| (*class).to_owned());
    std::collections::BTreeSet::from_iter(classes).into_iter().collect()
}

pub fn name(task: Task) -> &'static str {
    of(task).words().name
}

/// With the field's term, for the pages of research.
pub fn full_name(task: Task) -> String {
    if name(task) == task.title() { name(task).into() } else { format!("{} ({})", name(task), task.title()) }
}

/// How fast the stimuli follow each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pace {
    Slow,
    #[default]
    Usual,
    Fast,
}

/// How a recording's markers become a task's classes.
pub struct Naming {
    /// The classes on offer, each with its words.
    pub usual: &'static [(&'static str, &'static str)],
    /// Marker codes that a standard gives a class.
    pub codes: &'static [(&'static str, &'static str)],
    /// Up to this many classes may have any name.
    pub most_free: usize,
    /// Whether a class may be named by its flicker, as in `13Hz`.
    pub by_frequency: bool,
    /// Classes that would do, with their markers.
    pub example: &'static str,
}

/// How one task is described and recognised. What it does is in the engine.
pub trait Paradigm: Sync {
    fn words(&self) -> &'static Words;

    fn suitability(&self, electrodes: &Electrodes) -> Suitability;

    fn naming(&self) -> &'static Naming;

    /// The class that a marker's words or its code stand for, as in `Left hand`, `left_trial3` or `769`.
    fn class_named_by<'a>(&self, marker: &'a str) -> Option<&'a str> {
        let (naming, spelled) = (self.naming(), marker.to_ascii_lowercase().replace(['-', '_', ' '], ""));
        let bare = spelled
            .trim_end_matches(|letter: char| letter.is_ascii_digit())
            .trim_end_matches("trial")
            .trim_end_matches("hand");
        let usual = naming
            .usual
            .iter()
            .map(|(class, _)| *class)
            .find(|class| [bare, &spelled].contains(&&*class.replace(' ', "")));
        let coded = naming.codes.iter().find(|(code, _)| *code == marker).map(|(_, class)| *class);
        usual.or(coded).or((naming.by_frequency && self.is_shown_by(marker)).then_some(marker))
    }

    /// Whether a marker's words show that a recording is of this task.
    fn is_shown_by(&self, marker: &str) -> bool;

    /// What a decoder needs of its classes, if these will not do.
    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str>;

    /// Those of a calibration on a screen of this rate.
    fn classes(&self, refresh_hz: f64) -> Vec<String>;

    /// The length of a trial in a calibration of these classes, if not the task's usual one.
    fn trial_s(&self, _classes: &[String]) -> Option<f64> {
        None
    }

    /// Those of these classes that a run would cue, or what it needs instead.
    fn cued_classes(&self, classes: &[String]) -> Result<Vec<String>, &'static str> {
        Ok(classes.to_vec())
    }

    /// A class, in the words that the user saw.
    fn class_label(&self, begun: &Begun, class: &str) -> String;

    /// Whether use can begin with no calibration, as the decoder learns from the commands themselves.
    fn starts_at_once(&self) -> bool;

    /// Which of its lights flash at one time, if it has any. They need the user's consent.
    fn lights(&self) -> Option<Together>;

    fn flashes(&self) -> bool {
        self.lights().is_some()
    }

    /// With no lights to watch, a command lasts until the next, and needs no screen.
    fn holds_commands(&self) -> bool {
        !self.flashes()
    }

    /// Whether the timing was as good as the response needs.
    fn keeps_time(&self, frames: &Frames) -> bool;

    /// The trials of a first calibration, however well it starts. For P300, the attended flashes.
    fn fewest_trials(&self) -> usize;
}
