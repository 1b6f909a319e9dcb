//! Runs a comparison on several workers, each of which takes the next person.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use attune_messages::lab::results::{Attempt, Outline};
use attune_messages::lab::{Recordings, Reply, Request, Study};
use futures::future::{join, join_all};
use leptos::prelude::*;

use crate::platform::worker::{Update, Worker, WorkerError};
use crate::recordings::FileSet;

/// Each helper holds everyone's recordings, so there are few, and only as many as this much of files allows.
const MOST_HELPERS: usize = 3;
const MOST_COPIED_BYTES: f64 = 500e6;

/// They run only during a comparison.
#[derive(Clone, Copy, Default)]
pub struct Helpers([Worker; MOST_HELPERS]);

struct Hired(Vec<Worker>);

impl Drop for Hired {
    fn drop(&mut self) {
        self.0.iter().for_each(|helper| helper.cancel());
    }
}

impl Helpers {
    /// `hear` gets what it would of [`Request::Compare`].
    pub async fn compare(
        self,
        file_set: FileSet,
        study: &Study,
        hear: impl Fn(Update<Reply>),
    ) -> Result<(), WorkerError> {
        let hired = self.hire(file_set, study);
        let prepare = async |&helper: &Worker| {
            file_set.open_in(helper).await.ok()?;
            helper.call(Request::Outline(study.clone())).await.ok().map(|_| helper)
        };
        let outline = file_set.worker.stream(Request::Outline(study.clone()), &hear);
        let (outline, ready) = join(outline, join_all(hired.0.iter().map(prepare))).await;
        let Reply::Begun(outline) = outline? else { return Ok(()) };
        hear(Update::Partial(Reply::Begun(outline.clone())));

        let mut pool = Pool { file_set, study, outline, helpers: ready.into_iter().flatten().collect() };
        let mut baseline = Vec::new();
        for (place, method) in [&study.baseline].into_iter().chain(&study.methods).enumerate() {
            let reply = match pool.attempts(method, place).await {
                Ok(attempts) => {
                    let against =
                        if place == 0 { std::mem::replace(&mut baseline, attempts.clone()) } else { baseline.clone() };
                    let (study, method) = (study.clone(), method.clone());
                    file_set.worker.call(Request::Judge { study, method, attempts, baseline: against }).await?
                }
                Err(WorkerError::Failed(reason)) => Reply::Failed { method: method.clone(), reason },
                Err(lost) => return Err(lost),
            };
            hear(Update::Partial(reply));
        }
        Ok(())
    }

    fn hire(self, file_set: FileSet, study: &Study) -> Hired {
        let n_people = match &study.data.recordings {
            Recordings::Simulated { count, .. } => *count,
            Recordings::Files { people, .. } => people.len(),
        };
        let cores = window().navigator().hardware_concurrency() as usize;
        let affordable = (MOST_COPIED_BYTES / file_set.open_bytes().max(1.0)) as usize;
        Hired(self.0.into_iter().take(cores.min(n_people).saturating_sub(1).min(affordable)).collect())
    }
}

struct Pool<'a> {
    file_set: FileSet,
    study: &'a Study,
    outline: Outline,
    helpers: Vec<Worker>,
}

impl Pool<'_> {
    /// Everyone's, of the method at this place in the study. A helper that is lost leaves its work to the others.
    async fn attempts(&mut self, method: &str, place: usize) -> Result<Vec<Attempt>, WorkerError> {
        let (file_set, study, people) = (self.file_set, self.study, &self.outline.people);
        let waiting = RefCell::new((0..people.len()).collect::<BTreeSet<usize>>());
        let outcomes = RefCell::new(BTreeMap::new());
        let work = async |worker: Worker| {
            loop {
                let Some(person) = waiting.borrow_mut().pop_first() else { return Ok(worker) };
                let (done, total) = (outcomes.borrow().len(), (study.methods.len() + 1) * people.len());
                file_set.show(&format!("Trying {method} on {}", people[person]), place * people.len() + done, total);
                let outcome =
                    match worker.call(Request::Try { study: study.clone(), method: method.to_owned(), person }).await {
                        Ok(Reply::Attempted(attempt)) => Ok(attempt),
                        Ok(_) => Err(WorkerError::Cancelled),
                        Err(refusal @ WorkerError::Failed(_)) => Err(refusal),
                        Err(lost) => {
                            waiting.borrow_mut().insert(person);
                            return Err(lost);
                        }
                    };
                if outcome.is_err() {
                    waiting.borrow_mut().clear();
                }
                outcomes.borrow_mut().insert(person, outcome);
            }
        };
        while !waiting.borrow().is_empty() {
            let (own, helpers) = join(work(file_set.worker), join_all(self.helpers.iter().copied().map(&work))).await;
            own?;
            self.helpers = helpers.into_iter().flatten().collect();
        }
        outcomes.take().into_values().collect()
    }
}
