//! The open files, and the work that is done on them.

use std::sync::Arc;

use attune_messages::Progress;
use attune_messages::files::{Reply, Report, Request, Savings, Settings, SourceId};
use attune_signal::Task;
use futures::future::{AbortHandle, abortable};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Role;
use super::choices::{self, Choices};
use super::entry::Entry;
use crate::class_link::ClassLink;
use crate::import::Importer;
use crate::platform::worker::{Update, Worker, WorkerError};

const SIMULATED_DONORS: u64 = 5;

/// Context. It outlives the page, so a visit to the library loses nothing.
#[derive(Clone, Copy)]
pub struct FileSet {
    /// In the Lab, each folder is one of several people who are the new user in turn.
    pub(super) has_many_users: bool,
    pub worker: Worker,
    /// The worker's generation when it last held every entry.
    pub(super) generation: StoredValue<u32>,
    pub(super) next_id: StoredValue<SourceId>,
    pub(super) running: StoredValue<Option<AbortHandle>>,
    pub(super) entries: RwSignal<Vec<Entry>, LocalStorage>,
    /// It has the same worker and progress.
    pub importer: Importer,
    /// On the last drop as a whole.
    pub(super) notes: RwSignal<Vec<(Role, String)>>,
    /// Why files were not opened.
    pub(super) refusals: RwSignal<Vec<(Role, String)>>,
    pub(super) choices: Choices,
    pub progress: RwSignal<Option<Progress>>,
    pub error: RwSignal<Option<String>>,
    pub report: RwSignal<Option<Arc<Report>>>,
    /// The settings and the number of trials that it is of.
    reported: RwSignal<Option<(Settings, usize)>>,
    /// Of the demonstration that the report is of.
    pub(super) savings: RwSignal<Option<Savings>>,
    /// The packs of a teacher's link that have been added, so that one removed stays removed.
    pub(super) offered_packs: StoredValue<Vec<String>>,
}

pub fn provide() {
    provide_context(FileSet::new(false));
}

impl FileSet {
    pub fn new(has_many_users: bool) -> Self {
        let (entries, importer) = (RwSignal::new_local(Vec::new()), Importer::default());
        Self {
            has_many_users,
            worker: importer.worker,
            generation: StoredValue::new(0),
            next_id: StoredValue::new(0),
            running: StoredValue::new(None),
            entries,
            importer,
            notes: RwSignal::default(),
            refusals: RwSignal::default(),
            choices: Choices::new(entries, expect_context::<ClassLink>().preset),
            progress: importer.progress,
            error: RwSignal::default(),
            report: RwSignal::default(),
            reported: RwSignal::default(),
            savings: RwSignal::default(),
            offered_packs: StoredValue::default(),
        }
    }

    pub fn task(self) -> Task {
        self.choices.task.get()
    }

    pub fn settings(self) -> Result<Settings, String> {
        self.choices.settings()
    }

    /// Each person's name and files.
    pub fn people(self, role: Role) -> Vec<(String, Vec<SourceId>)> {
        choices::people(&self.entries.read(), role)
    }

    pub fn is_phase_locked(self) -> bool {
        self.choices.is_phase_locked()
    }

    pub fn open_ids(self) -> Vec<SourceId> {
        self.entries.read().iter().map(|entry| entry.id).collect()
    }

    pub fn is_busy(self) -> bool {
        self.importer.is_busy()
    }

    pub fn has_user(self) -> bool {
        self.entries.read().iter().any(|entry| entry.role == Role::User)
    }

    pub fn is_demonstration(self) -> bool {
        self.entries.read().iter().any(Entry::is_demonstration)
    }

    /// Whether the settings have changed since the report.
    pub(super) fn is_out_of_date(self) -> bool {
        *self.reported.read() != self.settings().ok().map(|settings| (settings, self.choices.k()))
    }

    pub fn calibrate(self) {
        self.run("Starting", self.calibration());
    }

    /// The whole job on simulated people, in place of whatever was open.
    pub fn demonstrate(self, task: Task) {
        self.cancel();
        self.remove(|_| true);
        self.offered_packs.write_value().clear();
        self.choices.reset(Some(task));
        self.run("Simulating people", async move {
            for person in 0..=SIMULATED_DONORS {
                self.show("Simulating people", person as usize, SIMULATED_DONORS as usize + 1);
                self.simulate(task, person).await?;
            }
            self.calibration().await
        });
    }

    pub fn cancel(self) {
        if let Some(running) = self.running.try_update_value(Option::take).flatten() {
            running.abort();
            self.importer.dismiss();
            self.worker.cancel();
            self.progress.set(None);
        }
    }

    async fn calibration(self) -> Result<(), WorkerError> {
        self.report.set(None);
        let settings = untrack(|| self.choices.settings()).map_err(WorkerError::Failed)?;
        let k = untrack(|| self.choices.k());
        self.reported.set(Some((settings.clone(), k)));
        let request = Request::Calibrate { settings, k };
        let on_update = |update| {
            if let Update::Progress(progress) = update {
                self.progress.set(Some(progress));
            }
        };
        if let Reply::Calibrated(report) = self.worker.stream(request, on_update).await? {
            let is_demonstration = untrack(|| self.is_demonstration());
            let reply = if is_demonstration { self.worker.call(Request::Savings).await.ok() } else { None };
            self.savings.set(if let Some(Reply::Savings(savings)) = reply { savings } else { None });
            self.report.set(Some(report.into()));
        }
        Ok(())
    }

    /// Does one piece of work at a time, under the progress bar.
    pub fn run(self, stage: &str, work: impl Future<Output = Result<(), WorkerError>> + 'static) {
        if self.running.read_value().is_some() {
            return;
        }
        self.error.set(None);
        self.show(stage, 0, 0);
        let (work, handle) = abortable(async move {
            self.reopen().await?;
            work.await
        });
        self.running.set_value(Some(handle));
        spawn_local(async move {
            if let Ok(outcome) = work.await {
                self.running.set_value(None);
                self.progress.set(None);
                self.error
                    .set(outcome.err().filter(|error| *error != WorkerError::Cancelled).map(|error| error.to_string()));
            }
        });
    }

    pub fn show(self, stage: &str, done: usize, total: usize) {
        self.progress.set(Some(Progress::new(stage, done, total)));
    }

    pub(super) fn remove(self, unwanted: impl Fn(&Entry) -> bool) {
        let ids: Vec<_> =
            self.entries.read_untracked().iter().filter(|entry| unwanted(entry)).map(|entry| entry.id).collect();
        if ids.is_empty() {
            return;
        }
        self.entries.write().retain(|entry| !unwanted(entry));
        self.report.set(None);
        self.error.set(None);
        if self.entries.read_untracked().is_empty() {
            self.choices.reset(None);
        }
        drop(self.worker.call(Request::Close(ids)));
    }
}
