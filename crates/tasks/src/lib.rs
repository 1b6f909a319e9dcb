//! What the page and the engine both know of each task: words, electrodes, stimuli and timing. It holds no decoder, so
//! the page can link it.

mod begun;
pub mod board;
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
use attune_signal::random::Random;
use serde::{Deserialize, Serialize};

pub use begun::Begun;
pub use intent::{Imagery, Intent};
pub use scene::{Flicker, Scene, Shown, Stimulus};
use screen::Frames;
use suitability::{Electrodes, Suitability};
pub use words::Words;

pub const REST: &str = "rest";
/// The time before each trial or key, to find the cue and settle.
pub const PREPARE_S: f64 = 1.8;
/// How long a returning user sits still.
pub const RECENTRE_S: f64 = 10.0;
/// On the control that trades speed, at 0, against certainty, at 1.
pub const USUAL_CERTAINTY: f64 = 0.5;
/// The longest that a question waits for its answer.
pub const QUESTION_S: f64 = 16.0;
/// Flashing stops when it has given no choice for this long.
pub const UNUSED_FLASHING_S: f64 = 300.0;

pub fn of(task: Task) -> &'static dyn Paradigm {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
        Task::States => &states::States,
    }
}

/// The time from one cue of a calibration to the next.
pub fn cue_s(task: Task, trial_s: f64) -> f64 {
    of(task).cue_s(trial_s)
}

pub fn classes(task: Task, refresh_hz: f64) -> Vec<String> {
    of(task).classes(refresh_hz)
}

/// Numbers of trials; for P300, of attended flashes.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    /// A decoder that happens to start well still needs some of the user's own trials.
    pub fewest: usize,
    pub most: usize,
    /// A stored decoder that has not passed by now is replaced by one that also learns from today.
    pub check: usize,
}

/// For a task that many users are weak at: its calibration rests now and then, and can go on after a verdict.
#[derive(Clone, Copy, Debug)]
pub struct Rounds {
    /// From this many trials on, a reliable signal ends the run, since weaker users are only slower.
    pub enough: usize,
    /// As far as someone goes on who is not sure yet.
    pub most_in_a_day: usize,
    /// The trials in a round of practice with feedback.
    pub practice: usize,
    /// A cue to rest follows each of these numbers of cues.
    pub rests_after: &'static [usize],
}

/// How commands come about in use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pacing {
    /// The newest signal is decoded this often, with no stimulus, and a command holds.
    Continuous { step_s: f64 },
    /// Rounds of this many trials follow each other with no break, until their evidence is enough.
    Rounds { len: usize },
    /// Each trial is one decision, and ends as soon as that is sure.
    Single,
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
#[non_exhaustive]
pub struct Naming {
    /// The classes on offer, each with its words.
    pub usual: &'static [(&'static str, &'static str)],
    /// Marker codes that a standard gives a class.
    pub codes: &'static [(&'static str, &'static str)],
    /// Up to this many classes may have any name.
    pub most_free: usize,
    /// Whether a class may be named by its flicker, as in `13Hz`.
    pub by_frequency: bool,
}

/// One task, as its user meets it. A cue or a choice is a class or, for a task with [`Self::keys`], a key.
pub trait Paradigm: Sync {
    fn words(&self) -> &'static Words;

    fn suitability(&self, electrodes: &Electrodes) -> Suitability;

    fn naming(&self) -> &'static Naming;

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

    /// The keys that the user chooses among, and how many of the first are cued.
    fn keys(&self) -> Option<(&'static [&'static str], usize)> {
        None
    }

    /// The keys in use, which start with [`Self::keys`].
    fn keyboard(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether use can begin with no calibration, as the decoder learns from the commands themselves.
    fn starts_at_once(&self) -> bool {
        false
    }

    /// Whether it shows flashing light, which needs the user's consent.
    fn flashes(&self) -> bool;

    /// Whether the timing was as good as the response needs.
    fn keeps_time(&self, frames: &Frames) -> bool;

    fn lengths(&self) -> Lengths;

    fn rounds(&self) -> Option<Rounds> {
        None
    }

    /// From this many trials on, a reliable signal ends the run, since weaker users are only slower.
    fn enough(&self) -> Option<usize> {
        self.rounds().map(|rounds| rounds.enough)
    }

    /// The trials of each class that a first calibration must hold.
    fn fewest_of_each(&self) -> usize {
        2
    }

    /// How much signal one reading of continuous use takes.
    fn window_s(&self, trial_s: f64) -> f64 {
        trial_s
    }

    fn cue_s(&self, trial_s: f64) -> f64 {
        PREPARE_S + trial_s
    }

    /// The cues of a newcomer's practice. If they cover every class, the decoder is centred on them.
    fn practice(&self, _begun: &Begun) -> Vec<usize> {
        vec![0]
    }

    /// Whether the signal at rest lies amid the classes. If not, a re-centring goes through the practice instead.
    fn rest_is_neutral(&self) -> bool {
        true
    }

    /// One cue of a calibration, and its trials.
    fn present(&self, begun: &Begun, cue: usize, is_practice: bool, random: &mut Random) -> Vec<Scene>;

    /// A cue to rest, where rest is no class. Its trial has the class after the last.
    fn present_rest(&self, begun: &Begun) -> Vec<Scene> {
        let trial = Scene::trial(begun.trial_s, Stimulus::None).of_class(begun.classes.len());
        let pause = Scene::pause(self.cue_s(begun.trial_s) - begun.trial_s);
        vec![pause.saying("Relax"), trial.saying("Rest, and imagine nothing").asking(Intent::Rest)]
    }

    fn pacing(&self) -> Pacing;

    /// Whether continuous use reports how likely each class is, in place of one level from left to right.
    fn has_meters(&self) -> bool {
        false
    }

    /// Whether a command lasts until the next, and needs no screen.
    fn holds_commands(&self) -> bool {
        matches!(self.pacing(), Pacing::Continuous { .. })
    }

    /// The trials of one decoding in use.
    fn attempt(&self, begun: &Begun, random: &mut Random) -> Vec<Scene>;

    /// The same, for a task whose user may choose its pace.
    fn round(&self, begun: &Begun, _pace: Pace, random: &mut Random) -> Vec<Scene> {
        self.attempt(begun, random)
    }

    /// What the user does in order to give this choice.
    fn intent(&self, begun: &Begun, choice: usize) -> Intent;

    /// The word that other programs get for a choice.
    fn command(&self, begun: &Begun, choice: usize) -> String;

    /// The name of its class or key.
    fn choice(&self, begun: &Begun, choice: usize) -> String {
        self.keyboard().get(choice).map_or_else(|| begun.classes[choice].clone(), |&key| key.to_owned())
    }
}
