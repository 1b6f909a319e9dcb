//! Every method, by name. The page and the command line list what is here.

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Loader, Options, Pending, Problem};
use attune_signal::Task;
use attune_signal::code::TABLE_OPTION;
use attune_store::StoredDecoder;

use crate::{Error, Result};

/// Turns `|problem, job| expression`, whose value is any `Learner`, into a method's `prepare`.
/// The expression may use `?` and `.await`.
macro_rules! prepare {
    (|$problem:pat_param, $job:pat_param| $learner:expr) => {
        |$problem, $job| Box::pin(async move { Ok(Box::new($learner) as Box<dyn attune_calibrate::AnyLearner>) })
    };
}

mod classic;
mod lab;
pub mod later;
mod networks;
mod papers;
mod steps;

pub(crate) use steps::generate;

/// The tasks that the power of rhythms carries.
const RHYTHMS: &[Task] = &[Task::MotorImagery, Task::States];
const RHYTHMS_AND_P300: &[Task] = &[Task::MotorImagery, Task::P300, Task::States];

pub const DEFAULT_METHOD: &str = "auto";
/// The option that says how many seconds after its marker a trial starts.
pub const START: &str = "start";
/// The option that has a long marker cut into several trials.
pub const SPLIT_BLOCKS: &str = "split-blocks";
/// The option with which a method sees the test trials, without their labels, before it is fitted.
pub const OFFLINE: &str = "offline";

pub(crate) type Prepare = for<'a> fn(&'a Problem, &'a Job) -> Pending<'a, Box<dyn AnyLearner>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needs {
    pub donors: bool,
    /// Labelled trials of each class, whatever the donors.
    pub trials: usize,
    /// Every flicker must start with its trial.
    pub phase_lock: bool,
}

impl Needs {
    const NOTHING: Self = Self { donors: false, trials: 0, phase_lock: false };
    const DONORS: Self = Self { donors: true, trials: 0, phase_lock: false };
    const TRIALS: Self = Self { donors: false, trials: 1, phase_lock: false };
    const BOTH: Self = Self { donors: true, trials: 1, phase_lock: false };

    const fn phase_locked(self) -> Self {
        Self { phase_lock: true, ..self }
    }
}

pub struct Method {
    pub name: &'static str,
    pub tasks: &'static [Task],
    pub family: &'static str,
    pub needs: Needs,
    /// Whether it trains a network, which takes seconds and belongs in the training worker.
    pub trains: bool,
    /// Two or three plain sentences.
    pub summary: &'static str,
    pub paper: &'static str,
    /// The name of each option, and what it takes.
    pub options: &'static [(&'static str, &'static str)],
    pub(crate) prepare: Prepare,
    /// Every form that its decoder has been released in, so that old profiles open.
    pub stored_as: &'static [Loader],
}

/// Options that describe the run and not the method, so that every method accepts them.
pub const COMMON_OPTIONS: &[(&str, &str)] = &[
    ("phase-locked", "true if each SSVEP flicker starts with its trial, as in the page; false by default"),
    (
        TABLE_OPTION,
        "for c-VEP, the codes of classes other than gold1 to gold32: a table with class, frame_rate and bits",
    ),
    ("effort", "quick cuts training to a token amount, to try a method out"),
    (
        "augment",
        "makes more of the user's trials by crop, shift, noise, amplitude, mirror, recombine-time, recombine-frequency, \
         mixup, smote, emd, cvae, wgan, assom, lsgan or dcgan; join several with +",
    ),
    ("copies", "how many trials an augmentation makes of each real one; 2 by default"),
    (
        "select",
        "ranks the donors for the user by transferability, accuracy, distance, bhattacharyya or rest, and keeps the better half",
    ),
    ("donors", "how many of the ranked donors to keep; 0 turns transfer off"),
    (START, "how many seconds after its marker a trial of a recording starts; 0 by default"),
    (SPLIT_BLOCKS, "true cuts each long marker into several trials"),
];

impl Method {
    /// Fails if the method does not serve the task, or does not know an option.
    pub fn check(&self, task: Task, options: &Options) -> Result<()> {
        if !self.tasks.contains(&task) {
            let others = methods().filter(|method| method.tasks.contains(&task)).map(|method| method.name).collect();
            return Err(Error::MethodNotFor { method: self.name, task, others });
        }
        let known = || self.options.iter().chain(COMMON_OPTIONS).map(|(name, _)| *name);
        match options.0.keys().find(|name| !known().any(|known| known == *name)) {
            Some(name) => Err(Error::NoOption { method: self.name, name: name.clone(), known: known().collect() }),
            None => Ok(()),
        }
    }

    /// Shows the method the donors.
    pub async fn prepare(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        self.check(problem.setup.task, &problem.options)?;
        if steps::OPTIONS.iter().any(|option| problem.options.0.contains_key(*option)) {
            return (later::part()?.with_steps)(self, problem, job).await;
        }
        self.check_donors(problem.donors.len())?;
        Ok((self.prepare)(problem, job).await?)
    }

    fn check_donors(&self, count: usize) -> Result<()> {
        match self.needs.donors && count == 0 {
            true => Err(Error::NeedsDonor(self.name)),
            false => Ok(()),
        }
    }
}

pub fn methods() -> impl Iterator<Item = &'static Method> {
    classic::METHODS.iter().chain(later::methods())
}

pub fn find(name: &str) -> Result<&'static Method> {
    methods()
        .find(|method| method.name.eq_ignore_ascii_case(name))
        .ok_or_else(|| Error::NoMethod { name: name.to_owned(), known: methods().map(|method| method.name).collect() })
}

pub fn load(stored: &StoredDecoder) -> Result<Box<dyn AnyDecoder>> {
    let Some(loader) = methods().flat_map(|method| method.stored_as).find(|loader| loader.kind == stored.kind) else {
        later::part()?;
        return Err(Error::NewerDecoder(stored.kind.clone()));
    };
    Ok((loader.load)(&stored.state)?)
}
