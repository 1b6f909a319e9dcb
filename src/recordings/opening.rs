//! Gets files into the worker, and again after it has been stopped.

use attune_formats::intake::Whose;
use attune_formats::{ImportOptions, Question};
use attune_messages::files::{Reply, Request, SourceId, Summary};
use attune_signal::Task;
use leptos::prelude::*;

use super::FileSet;
use super::entry::{Entry, Origin, Role};
use crate::class_link::ClassLink;
use crate::components::DroppedFile;
use crate::import::{Brought, Gathered};
use crate::library::Picked;
use crate::platform::worker::{Worker, WorkerError};

pub(super) const USER: &str = "the user";

impl FileSet {
    pub(super) fn add(self, role: Role, files: Vec<DroppedFile>) {
        self.begin_adding(role, async move {
            let whose = if role == Role::User && !self.has_many_users { Whose::One(USER) } else { Whose::Anyone };
            let known: Vec<String> = untrack(|| self.people(role)).into_iter().map(|(name, _)| name).collect();
            let Gathered { items, refusals, notes, .. } =
                self.importer.gather(files, whose, &known).await?.refusing_backups();
            self.refusals.write().extend(refusals.into_iter().map(|reason| (role, reason)));
            self.notes.write().extend(notes.into_iter().map(|note| (role, note)));
            self.open_all(role, items, &[]).await
        });
    }

    pub(super) fn add_from_library(self, role: Role, picked: &[Picked]) {
        let brought = |it: &Picked| (Brought::alone(it.person.clone(), it.file.clone()), it.simulated);
        let (items, simulated): (_, Vec<bool>) = picked.iter().map(brought).unzip();
        self.begin_adding(role, async move { self.open_all(role, items, &simulated).await });
    }

    /// Makes donors of the packs that a teacher's link has brought. Reactive.
    pub fn add_class_packs(self, link: ClassLink) {
        let packs = link.packs.read();
        let new: Vec<_> = packs.iter().filter(|pack| !self.offered_packs.read_value().contains(&pack.path)).collect();
        if !new.is_empty() && !self.is_busy() && !self.is_demonstration() {
            self.offered_packs.write_value().extend(new.iter().map(|pack| pack.path.clone()));
            let items = new
                .iter()
                .map(|pack| Brought::alone(pack.path.clone(), DroppedFile::from_bytes(&pack.path, &pack.bytes)));
            let items = items.collect();
            self.begin_adding(Role::Donor, async move { self.open_all(Role::Donor, items, &[]).await });
        }
    }

    fn begin_adding(self, role: Role, work: impl Future<Output = Result<(), WorkerError>> + 'static) {
        self.remove(Entry::is_demonstration);
        [self.refusals, self.notes].iter().for_each(|said| said.write().retain(|(other, _)| *other != role));
        self.run("Opening the files", work);
    }

    /// `simulated` says of each whether its signal is made up.
    async fn open_all(self, role: Role, items: Vec<Brought>, simulated: &[bool]) -> Result<(), WorkerError> {
        let ids: Vec<SourceId> = items.iter().map(|_| self.new_id()).collect();
        let deliver = async |at: usize, item: Brought, summary| match summary {
            Ok(summary) => self.enter(Entry {
                id: ids[at],
                role,
                person: item.person.clone(),
                name: item.file().path.clone(),
                origin: Origin::Files(item),
                simulated: simulated.get(at) == Some(&true),
                summary,
            }),
            Err(reason) => self.refusals.write().push((role, reason)),
        };
        self.importer.read_all(items, async |at, item| open(self.worker, ids[at], item).await, deliver).await
    }

    /// Opens these entries again with changed options. One that then fails stays as it was.
    pub(super) fn read_again(self, ids: Vec<SourceId>, change: impl Fn(&mut ImportOptions) + 'static) {
        self.refusals.write().clear();
        self.run("Opening the files", async move {
            let brought = |entry: Entry| {
                let Origin::Files(mut item) = entry.origin.clone() else { return None };
                change(&mut item.options);
                ids.contains(&entry.id).then(|| ((entry, self.new_id()), item))
            };
            let (old, items): (Vec<_>, _) = self.entries.get_untracked().into_iter().filter_map(brought).unzip();
            let deliver = async |at: usize, item, summary| match (summary, &old[at]) {
                (Ok(summary), (old, id)) => {
                    let new = Entry { id: *id, origin: Origin::Files(item), summary, ..old.clone() };
                    self.entries.write().iter_mut().filter(|it| it.id == old.id).for_each(|it| *it = new.clone());
                    self.report.set(None);
                    drop(self.worker.call(Request::Close(vec![old.id])));
                }
                (Err(reason), (old, _)) => self.refusals.write().push((old.role, reason)),
            };
            self.importer.read_all(items, async |at, item| open(self.worker, old[at].1, item).await, deliver).await
        });
    }

    pub(super) async fn simulate(self, task: Task, person: u64) -> Result<(), WorkerError> {
        let (role, name) = match person {
            0 => (Role::User, "Simulated user".to_owned()),
            _ => (Role::Donor, format!("Simulated donor {person}")),
        };
        let (id, origin) = (self.new_id(), Origin::Simulated { task, person });
        if let Reply::Opened(summary) = self.worker.call(Request::Simulate { id, task, person }).await? {
            self.enter(Entry { id, role, person: name.clone(), name, origin, simulated: true, summary });
        }
        Ok(())
    }

    pub(super) fn worker_holds_entries(self) -> bool {
        self.generation.get_value() == self.worker.generation()
    }

    /// A worker that was cancelled or crashed has lost every entry.
    pub(super) async fn reopen(self) -> Result<(), WorkerError> {
        if self.worker_holds_entries() {
            return Ok(());
        }
        let entries = self.entries.get_untracked();
        for (done, entry) in entries.iter().enumerate() {
            self.show("Opening the files again", done, entries.len());
            // The file may have been moved or changed since.
            send(self.worker, entry).await.inspect_err(|error| {
                if let WorkerError::Failed(reason) = error {
                    self.entries.write().retain(|other| other.id != entry.id);
                    self.refusals.write().push((entry.role, reason.clone()));
                }
            })?;
        }
        self.generation.set_value(self.worker.generation());
        Ok(())
    }

    /// Gives another worker every entry too.
    pub async fn open_in(self, worker: Worker) -> Result<(), WorkerError> {
        for entry in self.entries.get_untracked() {
            send(worker, &entry).await?;
        }
        Ok(())
    }

    /// Of the open recordings, each counted by its largest file.
    pub fn open_bytes(self) -> f64 {
        let size = |entry: &Entry| match &entry.origin {
            Origin::Files(item) => item.files.iter().map(|file| file.file.size()).fold(0.0, f64::max),
            Origin::Simulated { .. } => 0.0,
        };
        self.entries.read_untracked().iter().map(size).sum()
    }

    /// A file that waited for an answer still takes its own place.
    fn enter(self, entry: Entry) {
        self.report.set(None);
        let mut entries = self.entries.write();
        let place = entries.iter().rposition(|other| other.id < entry.id).map_or(0, |before| before + 1);
        entries.insert(place, entry);
    }

    fn new_id(self) -> SourceId {
        *self.next_id.write_value() += 1;
        self.next_id.get_value()
    }
}

async fn open(worker: Worker, id: SourceId, item: &Brought) -> Result<Result<Summary, Question>, WorkerError> {
    let (opening, attached) = item.opening();
    match worker.stream_with(Request::Open(id, opening), attached, drop).await? {
        Reply::Opened(summary) => Ok(Ok(summary)),
        Reply::Question(question) => Ok(Err(*question)),
        _ => Err(WorkerError::Cancelled),
    }
}

async fn send(worker: Worker, &Entry { id, ref origin, .. }: &Entry) -> Result<(), WorkerError> {
    match origin {
        &Origin::Simulated { task, person } => worker.call(Request::Simulate { id, task, person }).await.map(drop),
        Origin::Files(item) => open(worker, id, item).await.map(drop),
    }
}
