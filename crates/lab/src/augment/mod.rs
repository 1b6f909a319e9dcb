//! More trials, made from the user's labelled ones, for any method. Trials that are decoded never come here.

pub mod code;
pub mod edit;
pub mod emd;
pub(crate) mod fourier;
pub mod mix;
pub mod subspaces;

use std::rc::Rc;

use attune_calibrate::{AnyLearner, Error, Job, Pending, Problem, Result, Setup, Visit};
use attune_signal::Trial;
use attune_signal::random::seeded;
use ndarray::Array2;

use crate::history::{History, Refit, Refitting};
use code::Coder;

/// Channels x samples.
pub type Samples = Array2<f32>;

const MOST_COPIES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Augmentation {
    Crop,
    Shift,
    Noise,
    Amplitude,
    Mirror,
    RecombineTime,
    RecombineFrequency,
    Mixup,
    Smote,
    Emd,
    Vae,
    Wgan,
    Assom,
    Lsgan,
    Dcgan,
}

/// Each one's name, what it does, and its paper.
pub fn augmentations() -> impl Iterator<Item = (Augmentation, &'static str, &'static str, &'static str)> {
    AUGMENTATIONS.into_iter().chain(MORE_AUGMENTATIONS)
}

/// The first twelve of [`augmentations`].
const AUGMENTATIONS: [(Augmentation, &str, &str, &str); 12] = [
    (
        Augmentation::Crop,
        "crop",
        "Keeps a random window of a trial, and fills the rest with its reflection.",
        "Schirrmeister et al., 2017",
    ),
    (Augmentation::Shift, "shift", "Starts a trial a little earlier or later.", "Zhang et al., 2020"),
    (Augmentation::Noise, "noise", "Adds faint random noise to a trial.", "Parvan et al., 2019"),
    (Augmentation::Amplitude, "amplitude", "Makes a whole trial a little larger or smaller.", "Freer and Yang, 2020"),
    (
        Augmentation::Mirror,
        "mirror",
        "Swaps the left and right electrodes, and with them the left and right hand.",
        "Deiss et al., 2018",
    ),
    (
        Augmentation::RecombineTime,
        "recombine-time",
        "Joins stretches of time from several trials of one class.",
        "Lotte, 2015",
    ),
    (
        Augmentation::RecombineFrequency,
        "recombine-frequency",
        "Joins frequency bands from several trials of one class.",
        "Lotte, 2015",
    ),
    (
        Augmentation::Mixup,
        "mixup",
        "Blends a trial with a little of any other, and keeps its class.",
        "Zhang et al., 2018",
    ),
    (
        Augmentation::Smote,
        "smote",
        "Picks a point between a trial and one of the nearest of its class.",
        "Chawla et al., 2002",
    ),
    (
        Augmentation::Emd,
        "emd",
        "Splits trials into their own modes of oscillation, and joins modes from several of one class.",
        "Dinarès-Ferran et al., 2018",
    ),
    (
        Augmentation::Vae,
        "cvae",
        "A small network learns to squeeze trials into a few numbers, and then unfolds random ones.",
        "Sohn et al., 2015",
    ),
    (
        Augmentation::Wgan,
        "wgan",
        "A small network learns to make trials that a critic cannot tell from real ones of their class.",
        "Gulrajani et al., 2017",
    ),
];

const MORE_AUGMENTATIONS: [(Augmentation, &str, &str, &str); 3] = [
    (
        Augmentation::Assom,
        "assom",
        "Lets a map of subspaces organise itself on each class, and rebuilds a trial from one that is near it.",
        "Liu et al., 2016",
    ),
    (
        Augmentation::Lsgan,
        "lsgan",
        "Like wgan, but the critic scores real trials 1 and made ones 0, by least squares.",
        "Mao et al., 2017; Pascual et al., 2019",
    ),
    (
        Augmentation::Dcgan,
        "dcgan",
        "Like wgan, with convolutions, so that neighbouring moments or frequencies of a made trial go together.",
        "Radford et al., 2015; Hartmann et al., 2018",
    ),
];

/// What a generating network is asked for: `copies` new codes for each real one, of its class, copy by copy.
pub struct Order<'a> {
    pub network: Augmentation,
    pub codes: &'a [Vec<f32>],
    pub classes: &'a [usize],
    pub copies: usize,
    pub problem: &'a Problem,
}

/// The networks live in a crate of their own.
pub type Generate = for<'a> fn(Order<'a>, &'a Job) -> Pending<'a, Vec<Vec<f32>>>;

pub struct Augmenter {
    problem: Problem,
    steps: Vec<Augmentation>,
    copies: usize,
    generate: Generate,
}

fn named(name: &str) -> Result<Augmentation> {
    let known = augmentations().find(|(_, known, ..)| *known == name.trim());
    known.map(|(augmentation, ..)| augmentation).ok_or_else(|| {
        let names = augmentations().map(|(_, name, ..)| name).collect::<Vec<&str>>().join(", ");
        Error::Unsuitable(format!("there is no augmentation '{name}'; there are {names}"))
    })
}

impl Augmenter {
    /// What the options `augment` and `copies` ask for, if anything.
    pub fn chosen(problem: &Problem, generate: Generate) -> Result<Option<Self>> {
        let (names, copies) =
            (problem.options.get_or("augment", "none".to_owned())?, problem.options.get_or("copies", 2)?);
        if !(1..=MOST_COPIES).contains(&copies) {
            return Err(Error::Unsuitable(format!("the option 'copies' takes 1 to {MOST_COPIES}, not {copies}")));
        }
        if names == "none" {
            return Ok(None);
        }
        let steps: Vec<Augmentation> = names.split('+').map(named).collect::<Result<_>>()?;
        if steps.contains(&Augmentation::Mirror) {
            edit::mirrored(&problem.setup, &Visit::default())?;
        }
        Ok(Some(Self { problem: Problem { donors: Vec::new(), ..problem.clone() }, steps, copies, generate }))
    }

    /// The new trials that every step makes from one sitting's.
    pub async fn more(&self, real: &Visit, job: &Job) -> Result<Visit> {
        let mut more = Visit::default();
        for &step in self.steps.iter().filter(|_| !real.trials.is_empty()) {
            let made = self.made_by(step, real, job).await?;
            more.trials.extend(made.trials);
            more.classes.extend(made.classes);
        }
        Ok(more)
    }

    async fn made_by(&self, step: Augmentation, real: &Visit, job: &Job) -> Result<Visit> {
        let setup: &Setup = &self.problem.setup;
        let (n, random) = (real.trials.len(), &mut seeded(self.problem.seed.wrapping_add(step as u64)));
        let each = (0..self.copies * n).map(|at| at % n);
        let samples = |at: usize| &real.trials[at].samples_uv;
        let made: Vec<Samples> = match step {
            Augmentation::Mirror => return edit::mirrored(setup, real),
            Augmentation::Crop => each.map(|at| edit::cropped(samples(at), random)).collect(),
            Augmentation::Shift => each.map(|at| edit::shifted(samples(at), setup.task, random)).collect(),
            Augmentation::Noise => each.map(|at| edit::noisy(samples(at), random)).collect(),
            Augmentation::Amplitude => each.map(|at| edit::amplified(samples(at), random)).collect(),
            Augmentation::RecombineTime => each.map(|at| mix::in_time(real, at, random)).collect(),
            Augmentation::RecombineFrequency => {
                each.map(|at| mix::in_frequency(real, at, setup.task, random)).collect()
            }
            Augmentation::Mixup => each.map(|at| mix::mixup(real, at, setup.task, random)).collect(),
            Augmentation::Smote => each.map(|at| mix::smote(real, at, setup.task, random)).collect(),
            Augmentation::Emd => {
                let modes: Vec<Vec<Samples>> = (0..n).map(|at| emd::modes(samples(at))).collect();
                each.map(|at| mix::in_modes(real, &modes, at, random)).collect()
            }
            Augmentation::Assom => {
                let (coder, codes) = Coder::new(setup.task, real);
                let made = subspaces::rebuilt(&codes, &real.classes, self.copies, random);
                each.zip(made).map(|(at, code)| coder.samples(&code, samples(at))).collect()
            }
            Augmentation::Vae | Augmentation::Wgan | Augmentation::Lsgan | Augmentation::Dcgan => {
                let (coder, codes) = Coder::new(setup.task, real);
                let (classes, copies, problem) = (&real.classes, self.copies, &self.problem);
                let made =
                    (self.generate)(Order { network: step, codes: &codes, classes, copies, problem }, job).await?;
                each.zip(made).map(|(at, code)| coder.samples(&code, samples(at))).collect()
            }
        };
        let trial = |(samples_uv, model): (Samples, &Trial)| Trial { samples_uv, onset_s: model.onset_s };
        let trials = made.into_iter().zip(real.trials.iter().cycle()).map(trial).collect();
        Ok(Visit { trials, classes: real.classes.repeat(self.copies) })
    }

    /// `learner`, taught each sitting's new trials along with its real ones.
    pub fn around(self, learner: Box<dyn AnyLearner>) -> Box<dyn AnyLearner> {
        Refitting::boxed(Augmented { augmenter: self, learner })
    }
}

struct Augmented {
    augmenter: Augmenter,
    learner: Box<dyn AnyLearner>,
}

impl Refit for Augmented {
    fn taught<'a>(&'a self, history: &'a History, job: &'a Job) -> Pending<'a, Box<dyn AnyLearner>> {
        Box::pin(async move {
            let mut enlarged = history.clone();
            for (sitting, real) in enlarged.sittings.iter_mut().zip(history.visits()) {
                let Visit { trials, classes } = self.augmenter.more(&real, job).await?;
                // The real trials come last, since running means favour the newest.
                sitting.splice(..0, trials.into_iter().map(Rc::new).zip(classes.into_iter().map(Some)));
            }
            let mut learner = self.learner.fork();
            enlarged.teach(learner.as_mut());
            Ok(learner)
        })
    }
}
