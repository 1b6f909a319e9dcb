//! What the engine knows of each task: its committee, its rule for commands and its picture.

mod imagery;
mod p300;
mod pairs;
mod picture;
mod ssvep;

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::report::Picture;
use attune_messages::live::{Reading, Shown};
use attune_signal::{Task, Trial};

use crate::live::Stream;

pub fn of(task: Task) -> &'static dyn Decoding {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
    }
}

/// A member of the committee, and what it counts for beside the main method before the user's first trial.
pub type Seat = (f64, Box<dyn AnyLearner>);

pub trait Decoding: Sync {
    /// The leading member of the default method's committee.
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>>;

    fn other_members(&self, _problem: &Problem, _job: &Job) -> Result<Vec<Seat>> {
        Ok(Vec::new())
    }

    /// A standard decoder of the task, on the user's trials alone.
    fn baseline(&self) -> &'static str;

    /// Numbers of trials that a learning curve is usually drawn at.
    fn budgets(&self) -> [usize; 4] {
        [0, 5, 10, 20]
    }

    /// How many trials of each class a simulated person gives.
    fn simulated_trials(&self) -> usize {
        40
    }

    /// Moves a fitted decoder's idea of the middle to these windows of the user at rest.
    fn recentre(&self, decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
        decoder.start_next_visit();
        windows.iter().for_each(|window| drop(decoder.decode_trial(window)));
    }

    /// `visit` holds the user's cued trials, and `score` is how well they were predicted.
    fn rule(&self, setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit, score: f64) -> Box<dyn Rule>;

    /// What the user's response looks like.
    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture;
}

/// From a decoder's output to commands. It also decides what the decoder adapts to.
pub trait Rule {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading;

    /// Forgets any command in the making.
    fn restart(&mut self);

    /// The decoder has a new middle, so trials from before are of no more use.
    fn forget_trials(&mut self) {}
}
