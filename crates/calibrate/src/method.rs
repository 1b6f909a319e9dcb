//! The stages of every method: donors make a [`Learner`], the user's trials fit a [`Decoder`].

use std::future::Future;
use std::pin::Pin;

use attune_signal::Trial;
use attune_store::StoredDecoder;
use serde::{Serialize, de::DeserializeOwned};

use crate::timing::Grid;
use crate::{Error, Job, Result};

/// Fitting is asynchronous because a GPU answers that way. On the CPU it never waits.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + 'a>>;

/// A method that has seen the donors and collects the user's trials.
pub trait Learner: Clone + 'static {
    type Decoder: Decoder;

    /// The user's next trial, in order of time; `None` if it has no label.
    fn add(&mut self, trial: &Trial, class: Option<usize>);

    /// The trials that follow come from another sitting.
    fn start_visit(&mut self) {}

    /// Offers a decoder that was trained elsewhere, on the trials so far or on fewer. It replaces any of its kind.
    fn admit(&mut self, _decoder: Box<dyn AnyDecoder>) {}

    /// A decoder from all that was added so far. Called again after each new trial of a guided run.
    fn fit(&self, job: &Job) -> impl Future<Output = Result<Self::Decoder>>;
}

/// Fitted state: a trial in, class probabilities out.
pub trait Decoder: Clone + Serialize + DeserializeOwned + 'static {
    /// Names the stored form. Profiles hold it, so a released type keeps its kind and its fields;
    /// a changed form is a new type.
    const KIND: &'static str;

    /// One probability per class. The decoder may adapt to the trial; to look without that, decode with a clone.
    fn decode(&mut self, trial: &Trial) -> Vec<f64>;

    /// For dynamic stopping, from the start of a trial: each class's log likelihood ratio against no response at all.
    /// `None` if it needs whole trials.
    fn early_evidence(&self, _start: &Trial) -> Option<Vec<f64>> {
        None
    }

    /// The log likelihood of a trial of any class, at each delay and sign of a grid. `None` if neither matters to it.
    fn timing_evidence(&mut self, _trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        None
    }

    /// Does now any slow work that the next `n_trials` would set off. Once it is done, asking again costs nothing.
    fn get_ready(&mut self, _n_trials: usize) {}

    /// The start of a trial was taken for this class, and may be learnt from.
    fn confirm(&mut self, _start: &Trial, _class: usize) {}

    /// The trials that follow come from another sitting, so what was learnt about the last one counts less.
    fn start_visit(&mut self) {}

    fn load(state: &[u8]) -> Result<Self> {
        read(state)
    }
}

pub(crate) fn read<T: DeserializeOwned>(state: &[u8]) -> Result<T> {
    postcard::from_bytes(state).map_err(|error| Error::Storage(error.to_string()))
}

/// Any [`Decoder`], for code that does not know the method.
pub trait AnyDecoder {
    /// See [`Decoder::early_evidence`].
    fn early_evidence_of(&self, _start: &Trial) -> Option<Vec<f64>> {
        None
    }

    fn timing_evidence_of(&mut self, _trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        None
    }

    fn confirm_start(&mut self, _start: &Trial, _class: usize) {}

    fn get_ready_for(&mut self, _n_trials: usize) {}

    fn decode_trial(&mut self, trial: &Trial) -> Vec<f64>;
    fn start_next_visit(&mut self);
    fn fork(&self) -> Box<dyn AnyDecoder>;
    fn store(&self) -> Result<StoredDecoder>;

    /// See [`Decoder::KIND`].
    fn kind(&self) -> String {
        self.store().map(|stored| stored.kind).unwrap_or_default()
    }
}

impl Clone for Box<dyn AnyDecoder> {
    fn clone(&self) -> Self {
        self.fork()
    }
}

impl<D: Decoder> AnyDecoder for D {
    fn early_evidence_of(&self, start: &Trial) -> Option<Vec<f64>> {
        self.early_evidence(start)
    }

    fn timing_evidence_of(&mut self, trial: &Trial) -> Option<(Grid, Vec<f64>)> {
        self.timing_evidence(trial)
    }

    fn confirm_start(&mut self, start: &Trial, class: usize) {
        self.confirm(start, class);
    }

    fn get_ready_for(&mut self, n_trials: usize) {
        self.get_ready(n_trials);
    }

    fn decode_trial(&mut self, trial: &Trial) -> Vec<f64> {
        self.decode(trial)
    }

    fn start_next_visit(&mut self) {
        self.start_visit();
    }

    fn fork(&self) -> Box<dyn AnyDecoder> {
        Box::new(self.clone())
    }

    fn store(&self) -> Result<StoredDecoder> {
        let state = postcard::to_stdvec(self).map_err(|error| Error::Storage(error.to_string()))?;
        Ok(StoredDecoder { kind: D::KIND.to_owned(), state })
    }
}

/// Reads one kind of [`StoredDecoder`].
#[derive(Clone, Copy)]
pub struct Loader {
    pub kind: &'static str,
    pub load: fn(&[u8]) -> Result<Box<dyn AnyDecoder>>,
}

impl Loader {
    pub const fn of<D: Decoder>() -> Self {
        Self { kind: D::KIND, load: |state| Ok(Box::new(D::load(state)?)) }
    }
}

/// Any [`Learner`], for code that does not know the method.
pub trait AnyLearner {
    fn add_trial(&mut self, trial: &Trial, class: Option<usize>);
    fn start_next_visit(&mut self);
    fn admit_decoder(&mut self, decoder: Box<dyn AnyDecoder>);
    fn fork(&self) -> Box<dyn AnyLearner>;
    fn fit_decoder<'a>(&'a self, job: &'a Job) -> Pending<'a, Box<dyn AnyDecoder>>;
}

impl Clone for Box<dyn AnyLearner> {
    fn clone(&self) -> Self {
        self.fork()
    }
}

impl<L: Learner> AnyLearner for L {
    fn add_trial(&mut self, trial: &Trial, class: Option<usize>) {
        self.add(trial, class);
    }

    fn start_next_visit(&mut self) {
        self.start_visit();
    }

    fn admit_decoder(&mut self, decoder: Box<dyn AnyDecoder>) {
        self.admit(decoder);
    }

    fn fork(&self) -> Box<dyn AnyLearner> {
        Box::new(self.clone())
    }

    fn fit_decoder<'a>(&'a self, job: &'a Job) -> Pending<'a, Box<dyn AnyDecoder>> {
        Box::pin(async move { Ok(Box::new(self.fit(job).await?) as Box<dyn AnyDecoder>) })
    }
}
