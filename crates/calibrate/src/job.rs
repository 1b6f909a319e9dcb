//! Progress and cancellation of long work.

use std::cell::Cell;
use std::rc::Rc;

use crate::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    /// In words for the user: "Reading donors".
    pub stage: String,
    pub done: usize,
    pub total: usize,
    /// The training losses of the step just done, by name.
    pub losses: Vec<(String, f64)>,
}

/// A handle on work in progress. Clones share its listener and its cancellation.
#[derive(Clone, Default)]
pub struct Job {
    listener: Option<Rc<dyn Fn(Progress)>>,
    cancelled: Rc<Cell<bool>>,
}

impl Job {
    pub fn watched(listener: impl Fn(Progress) + 'static) -> Self {
        Self { listener: Some(Rc::new(listener)), ..Self::default() }
    }

    /// The same job for a part whose own progress would only confuse.
    pub fn unwatched(&self) -> Self {
        Self { listener: None, cancelled: self.cancelled.clone() }
    }

    pub fn cancel(&self) {
        self.cancelled.set(true);
    }

    /// Reports progress, and fails once the job is cancelled.
    pub fn step(&self, stage: &str, done: usize, total: usize) -> Result<()> {
        self.report(Progress { stage: stage.to_owned(), done, total, losses: Vec::new() })
    }

    pub fn report(&self, progress: Progress) -> Result<()> {
        if let Some(listener) = &self.listener {
            listener(progress);
        }
        if self.cancelled.get() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
