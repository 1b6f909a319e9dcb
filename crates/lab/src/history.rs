//! The user's trials as they came, for a learner that must start over at each fit.

use std::rc::Rc;

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Pending, Visit};
use attune_signal::Trial;

pub type SharedTrials = Vec<(Rc<Trial>, Option<usize>)>;

#[derive(Clone)]
pub struct History {
    /// Never empty.
    pub sittings: Vec<SharedTrials>,
}

impl History {
    pub fn new() -> Self {
        Self { sittings: vec![Vec::new()] }
    }

    pub fn add(&mut self, trial: &Trial, class: Option<usize>) {
        if let Some(sitting) = self.sittings.last_mut() {
            sitting.push((Rc::new(trial.clone()), class));
        }
    }

    pub fn start_visit(&mut self) {
        self.sittings.push(Vec::new());
    }

    /// The labelled trials of each sitting.
    pub fn visits(&self) -> Vec<Visit> {
        let visit = |sitting: &SharedTrials| {
            let (trials, classes) =
                sitting.iter().filter_map(|(trial, class)| Some((Trial::clone(trial), (*class)?))).unzip();
            Visit { trials, classes }
        };
        self.sittings.iter().map(visit).collect()
    }

    /// All the trials of each sitting, as if they were of one class.
    pub(crate) fn without_labels(&self) -> Vec<Visit> {
        let visit = |sitting: &SharedTrials| Visit {
            trials: sitting.iter().map(|(trial, _)| Trial::clone(trial)).collect(),
            classes: vec![0; sitting.len()],
        };
        self.sittings.iter().map(visit).collect()
    }

    pub fn teach(&self, learner: &mut dyn AnyLearner) {
        for (index, sitting) in self.sittings.iter().enumerate() {
            if index > 0 {
                learner.start_next_visit();
            }
            sitting.iter().for_each(|(trial, class)| learner.add_trial(trial, *class));
        }
    }
}

/// What makes a decoder from the whole [`History`].
pub trait Refit: 'static {
    /// A learner that has been taught and is ready to fit.
    fn taught<'a>(&'a self, history: &'a History, job: &'a Job) -> Pending<'a, Box<dyn AnyLearner>>;
}

#[derive(Clone)]
pub(crate) struct Refitting {
    history: History,
    refit: Rc<dyn Refit>,
    admitted: Option<Rc<dyn AnyDecoder>>,
}

impl Refitting {
    pub fn boxed(refit: impl Refit) -> Box<dyn AnyLearner> {
        Box::new(Self { history: History::new(), refit: Rc::new(refit), admitted: None })
    }
}

impl AnyLearner for Refitting {
    fn add_trial(&mut self, trial: &Trial, class: Option<usize>) {
        self.history.add(trial, class);
    }

    fn start_next_visit(&mut self) {
        self.history.start_visit();
    }

    fn admit_decoder(&mut self, decoder: Box<dyn AnyDecoder>) {
        self.admitted = Some(decoder.into());
    }

    fn fork(&self) -> Box<dyn AnyLearner> {
        Box::new(self.clone())
    }

    fn fit_decoder<'a>(&'a self, job: &'a Job) -> Pending<'a, Box<dyn AnyDecoder>> {
        Box::pin(async move {
            let mut learner = self.refit.taught(&self.history, job).await?;
            self.admitted.iter().for_each(|decoder| learner.admit_decoder(decoder.fork()));
            learner.fit_decoder(job).await
        })
    }
}
