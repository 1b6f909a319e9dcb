//! Hosts the worker's session: sends its inputs, and stores, trains and shows what its events ask for.

use std::rc::Rc;

use attune_messages::Progress;
use attune_messages::session::{Event, Input, Reply, Request};
use attune_messages::training::{Course, Trials};
use attune_store::journal::{CueTrials, Record};
use attune_tasks::Begun;
use futures::StreamExt;
use futures::channel::mpsc::unbounded;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Sitting;
use super::markers::mark_trials;
use crate::library::LibraryError;
use crate::platform::worker::{Update, WorkerError};

/// What arrives while the worker is busy goes to it at once, so that the session can skip what it is too late for.
const MOST_AT_ONCE: usize = 4096;

pub(super) type Outcome<T> = Result<T, WorkerError>;

pub(super) fn unexpected() -> WorkerError {
    WorkerError::Failed("The worker answered out of turn. Start the calibration again.".into())
}

pub(super) fn failed(error: LibraryError) -> WorkerError {
    WorkerError::Failed(error.to_string())
}

impl Sitting {
    /// Opens a session in place of any other, and hosts it until the next.
    pub(super) fn host(self, stage: &str, opening: impl Future<Output = Outcome<Request>> + 'static) {
        let (sender, inputs) = unbounded();
        self.state.update_value(|state| {
            (state.session, state.inputs, state.course) = (state.session + 1, Some(sender), None)
        });
        self.error.set(None);
        self.progress.set(Some(Progress::new(stage, 0, 0)));
        let session = self.session();
        self.spawn(async move {
            self.exchange(self.current(opening).await?).await?;
            let (mut batches, generation) = (inputs.ready_chunks(MOST_AT_ONCE), self.worker.generation());
            while let Some(inputs) = batches.next().await.filter(|_| self.session() == session) {
                if self.worker.generation() != generation {
                    return Err(WorkerError::Crashed("your trials are kept".into()));
                }
                match self.exchange(Request::Send(inputs)).await {
                    Err(refusal @ WorkerError::Failed(_)) => self.fail(&refusal),
                    outcome => outcome?,
                }
            }
            Ok(())
        });
    }

    pub fn send(self, input: Input) {
        // A session that has failed listens no more.
        self.state
            .with_value(|state| state.inputs.iter().for_each(|inputs| drop(inputs.unbounded_send(input.clone()))));
    }

    pub(super) async fn exchange(self, request: Request) -> Outcome<()> {
        let run = self.run_id();
        let Reply::Events(events) = self.ask(request).await? else { return Err(unexpected()) };
        for event in events {
            self.state.update_value(|state| state.journal.iter_mut().for_each(|journal| event.write_into(journal)));
            let is_current = run.is_some() && self.run_id() == run;
            // While a borrowed style is being saved, the user may already have started a further round.
            let has_gone_on = self.running.get_untracked() && !is_current;
            match event {
                Event::Ready(begun) => self.be_ready(begun),
                Event::Standing(standing) => self.standing.set(standing),
                Event::Train(begun, trials) => self.train(&begun, trials),
                Event::Learnt(trials, record) => self.write_down(&trials, &record),
                Event::Outlook(outlook) => self.outlook.set(outlook),
                Event::Save(profile) => self.current(self.save(profile.0)).await?,
                Event::Finishing | Event::CloseJournal | Event::Verdict(_) if has_gone_on => {}
                Event::Finishing => self.await_verdict(),
                // Before the result shows, or someone who leaves at once would be told next time that they had not finished.
                Event::CloseJournal => self.current(self.close_journal()).await?,
                Event::Verdict(report) => self.current(self.show_verdict(*report)).await?,
                event if is_current => self.stage(event),
                _ => {}
            }
        }
        Ok(())
    }

    fn be_ready(self, begun: Begun) {
        // If the donors have changed meanwhile, it is prepared again.
        let is_outdated = self.can_go_on()
            && self.state.with_value(|state| state.donor_ids.clone()) != untrack(|| self.other_donors());
        self.begun.set(Some(begun).filter(|_| !is_outdated));
        if !self.finishing.get_untracked() {
            self.progress.set(None);
        }
    }

    /// In a worker of its own, while the run goes on. A network that only joins the decoder may fail unnoticed.
    fn train(self, begun: &Begun, trials: Trials) {
        let course = self.state.try_update_value(|state| {
            let method = begun.network.clone()?;
            Some(state.course.get_or_insert_with(|| Rc::new(Course::new(begun, method, state.donors.clone()))).clone())
        });
        let (Some(course), is_needed) = (course.flatten(), begun.is_network_the_decoder()) else { return };
        self.spawn(async move {
            let fitted = self.current(async { Ok(self.training.fit(course, trials).await) }).await?;
            if fitted.is_err() && is_needed {
                self.stop();
                self.begun.set(None);
                return fitted.map(drop);
            }
            self.send(Input::Trained(fitted.unwrap_or_default()));
            Ok(())
        });
    }

    /// Marks the trials in the recording, and adds them to the library's journal.
    fn write_down(self, trials: &CueTrials, record: &Record) {
        let Some(begun) = self.begun.get_untracked() else { return };
        mark_trials(self.receiver, &begun, trials, record);
        self.state.with_value(|state| {
            let Some(journal) = &state.journal else { return };
            // A verdict closes the journal, so a further round opens it anew.
            let is_open = untrack(|| self.library.own_journal()).is_some();
            let mut entries = journal.entries(if is_open { journal.cues.len() } else { 0 });
            if !is_open {
                self.library.start_journal(&entries.next().unwrap_or_default());
            }
            entries.for_each(|entry| self.library.append_journal(&entry, state.recording.clone()));
        });
    }

    /// Trials whose profile could not be stored are still needed.
    async fn close_journal(self) -> Outcome<()> {
        let is_lost = matches!(*self.saved.read_untracked(), Some(Err(_)));
        if let Some(id) = untrack(|| self.library.own_journal()).filter(|_| !is_lost) {
            self.library.delete_journal(id).await;
        }
        Ok(())
    }

    pub(super) async fn ask(self, request: Request) -> Outcome<Reply> {
        let show = move |update| {
            if let (Update::Progress(progress), true) = (update, self.progress.with_untracked(Option::is_some)) {
                self.progress.set(Some(progress));
            }
        };
        self.current(self.worker.stream(request, show)).await
    }

    pub(super) fn fail(self, error: &WorkerError) {
        self.stop();
        self.stop_working();
        if matches!(error, WorkerError::Crashed(_)) {
            // The journal is still here, so preparing again loses no trial.
            self.begun.set(None);
            self.report.set(None);
            self.is_opened.set(false);
        }
        self.error.set(Some(error.to_string()));
    }

    pub(super) fn stop_working(self) {
        self.progress.set(None);
        self.finishing.set(false);
    }

    /// The outcome of `work`, unless the session was dropped meanwhile.
    pub(super) async fn current<T>(self, work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
        let session = self.session();
        let outcome = work.await;
        if self.session() == session { outcome } else { Err(WorkerError::Cancelled) }
    }

    pub(super) fn session(self) -> u32 {
        self.state.with_value(|state| state.session)
    }

    /// Runs work for this session, and shows any failure.
    pub(super) fn spawn(self, work: impl Future<Output = Outcome<()>> + 'static) {
        let session = self.session();
        spawn_local(async move {
            // It may have been dropped before this began.
            let outcome = if self.session() == session { work.await } else { Ok(()) };
            outcome.err().filter(|_| self.session() == session).iter().for_each(|error| self.fail(error));
        });
    }
}
