//! Gets files into the worker, and again after it has been stopped.

use attune_formats::{ImportOptions, bids, may_be_companion};
use attune_messages::files::{Refusal, Reply, Request, SourceId, Summary};
use attune_signal::Task;
use leptos::prelude::*;

use super::FileSet;
use super::entry::{Entry, Origin, Role, Unanswered};
use crate::class_link::ClassLink;
use crate::components::DroppedFile;
use crate::import::unpack;
use crate::library::Picked;
use crate::platform::worker::{Worker, WorkerError};

/// A folder larger than this is read a recording at a time.
const LARGEST_BATCH_BYTES: f64 = 200e6;

impl FileSet {
    pub(super) fn add(self, role: Role, files: Vec<DroppedFile>) {
        self.add_marked(role, files, Vec::new());
    }

    pub(super) fn add_from_library(self, role: Role, picked: &[Picked]) {
        let simulated = picked.iter().filter(|it| it.simulated).map(|it| it.file.path.clone()).collect();
        self.add_marked(role, picked.iter().map(|it| it.file.clone()).collect(), simulated);
    }

    /// `simulated` holds the paths of those files whose signal is made up.
    fn add_marked(self, role: Role, files: Vec<DroppedFile>, simulated: Vec<String>) {
        self.remove(Entry::is_demonstration);
        self.refusals.write().retain(|(other, _)| *other != role);
        self.run("Opening the files", async move {
            let (files, unopened) = unpack(self.worker, files).await?;
            self.refusals.write().extend(unopened.into_iter().map(|(_, reason)| (role, reason)));
            let mut done = 0;
            for batch in batches(&files) {
                self.show(&format!("Opening {}", batch[0].path), done, files.len());
                self.open(role, batch, &ImportOptions::default()).await?;
                self.entries.write().iter_mut().for_each(|entry| entry.simulated |= simulated.contains(&entry.name));
                done += batch.len();
            }
            Ok(())
        });
    }

    /// Makes donors of the packs that a teacher's link has brought. Reactive.
    pub fn add_class_packs(self, link: ClassLink) {
        let packs = link.packs.read();
        let new: Vec<_> = packs.iter().filter(|pack| !self.offered_packs.read_value().contains(&pack.path)).collect();
        if !new.is_empty() && !self.is_busy() && !self.is_demonstration() {
            self.offered_packs.write_value().extend(new.iter().map(|pack| pack.path.clone()));
            self.add(Role::Donor, new.iter().map(|pack| DroppedFile::from_bytes(&pack.path, &pack.bytes)).collect());
        }
    }

    /// The file in question, and every waiting file with the same columns, to which the same answer applies.
    pub(super) fn take_unanswered(self) -> Vec<Unanswered> {
        let mut waiting = self.unanswered.write();
        let columns = waiting.first().map(|first| first.question.preview.columns.clone());
        waiting.extract_if(.., |it| Some(&it.question.preview.columns) == columns.as_ref()).collect()
    }

    pub(super) fn answer(self, options: ImportOptions) {
        let alike = self.take_unanswered();
        self.run("Opening the files", async move {
            for Unanswered { role, files, .. } in alike {
                self.open(role, &files, &options).await?;
            }
            Ok(())
        });
    }

    /// Opens again each of these entries that has so many channels, with these names for them.
    pub(super) fn name_channels(self, ids: Vec<SourceId>, names: Vec<String>) {
        self.run("Naming the channels", async move {
            let suits = |entry: &Entry| ids.contains(&entry.id) && entry.summary.channels.len() == names.len();
            for entry in self.entries.get_untracked().into_iter().filter(suits) {
                let Origin::Files(files, mut options) = entry.origin.clone() else { continue };
                options.channel_names = Some(names.clone());
                let mut named = Entry { origin: Origin::Files(files, options), ..entry };
                named.summary.channels.clone_from(&names);
                // Closing also ends a calibration that went by the old names.
                self.worker.call(Request::Close(vec![named.id])).await?;
                self.open_again(&named).await?;
                self.entries.write().iter_mut().filter(|old| old.id == named.id).for_each(|old| *old = named.clone());
                self.report.set(None);
            }
            Ok(())
        });
    }

    /// Opens these entries again with another unit and source of markers. One that then fails stays as it was.
    pub(super) fn read_again(self, ids: Vec<SourceId>, wanted: ImportOptions) {
        self.refusals.write().clear();
        self.run("Opening the files", async move {
            for entry in self.entries.get_untracked().into_iter().filter(|entry| ids.contains(&entry.id)) {
                let Origin::Files(files, options) = entry.origin else { continue };
                let before = self.entries.read_untracked().len();
                let options =
                    ImportOptions { unit: wanted.unit, marker_column: wanted.marker_column.clone(), ..options };
                let needed =
                    files.into_iter().enumerate().filter(|(index, file)| *index == 0 || may_be_companion(&file.path));
                let stem = entry
                    .name
                    .rsplit_once(['.', '_'])
                    .map_or("", |(stem, _)| stem.rsplit_once("_eeg").map_or(stem, |(start, _)| start));
                let needed: Vec<_> = needed.map(|(_, file)| file).filter(|file| file.path.starts_with(stem)).collect();
                self.open(entry.role, &needed, &options).await?;
                if self.entries.read_untracked().len() > before {
                    self.entries.write().iter_mut().skip(before).for_each(|new| new.simulated = entry.simulated);
                    self.remove(|old| old.id == entry.id);
                }
            }
            Ok(())
        });
    }

    async fn open(self, role: Role, batch: &[DroppedFile], options: &ImportOptions) -> Result<(), WorkerError> {
        let sent: Vec<_> = batch.iter().map(|file| (self.new_id(), file)).collect();
        let files = sent.iter().map(|(id, file)| (*id, file.path.clone())).collect();
        let opened = self.opened(Request::Open { files, options: options.clone() }, batch).await?;
        let companions: Vec<_> = sent.iter().filter(|(id, _)| opened.iter().all(|(other, _)| other != id)).collect();
        for (id, outcome) in opened {
            let own = sent.iter().filter(|(other, _)| *other == id);
            let files: Vec<DroppedFile> =
                own.chain(companions.iter().copied()).map(|(_, file)| (*file).clone()).collect();
            match outcome {
                Ok(summary) => {
                    let (name, folder) = (files[0].path.clone(), files[0].folder());
                    // A folder is one person's recordings, but each pack in it is somebody else.
                    let own = if folder.is_empty() || summary.signal.is_none() { &name } else { folder };
                    let person = bids::subject(&name).unwrap_or(own).to_owned();
                    self.enter(Entry {
                        id,
                        role,
                        person,
                        name,
                        origin: Origin::Files(files, options.clone()),
                        simulated: false,
                        summary,
                    });
                }
                Err(Refusal::Question(question)) => {
                    self.unanswered.write().push(Unanswered { role, files, question: *question });
                }
                Err(Refusal::Failed(reason)) => self.refusals.write().push((role, reason)),
            }
        }
        Ok(())
    }

    pub(super) async fn simulate(self, task: Task, person: u64) -> Result<(), WorkerError> {
        let (role, name) = match person {
            0 => (Role::User, "Simulated user".to_owned()),
            _ => (Role::Donor, format!("Simulated donor {person}")),
        };
        let request = Request::Simulate { id: self.new_id(), task, person };
        if let Some((id, Ok(summary))) = self.opened(request, &[]).await?.pop() {
            self.enter(Entry {
                id,
                role,
                person: name.clone(),
                name,
                origin: Origin::Simulated { task, person },
                simulated: true,
                summary,
            });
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
            self.open_again(entry).await?;
        }
        self.generation.set_value(self.worker.generation());
        Ok(())
    }

    /// Gives another worker every entry too.
    pub async fn open_in(self, worker: Worker) -> Result<(), WorkerError> {
        for entry in self.entries.get_untracked() {
            Self { worker, ..self }.send(&entry).await?.map_err(WorkerError::Failed)?;
        }
        Ok(())
    }

    /// Of the open recordings, each counted by its largest file.
    pub fn open_bytes(self) -> f64 {
        let size = |entry: &Entry| match &entry.origin {
            Origin::Files(files, _) => files.iter().map(|file| file.file.size()).fold(0.0, f64::max),
            Origin::Simulated { .. } => 0.0,
        };
        self.entries.read_untracked().iter().map(size).sum()
    }

    async fn open_again(self, entry: &Entry) -> Result<(), WorkerError> {
        // The file may have been moved or changed since.
        self.send(entry).await?.map_err(|reason| {
            self.entries.write().retain(|other| other.id != entry.id);
            self.refusals.write().push((entry.role, reason.clone()));
            WorkerError::Failed(reason)
        })
    }

    /// The inner error says why the file was refused.
    async fn send(self, &Entry { id, ref origin, .. }: &Entry) -> Result<Result<(), String>, WorkerError> {
        let opened = match origin {
            &Origin::Simulated { task, person } => self.opened(Request::Simulate { id, task, person }, &[]),
            Origin::Files(dropped, options) => {
                let ids = std::iter::once(id).chain(std::iter::repeat_with(|| self.new_id()));
                let files = ids.zip(dropped).map(|(id, file)| (id, file.path.clone())).collect();
                self.opened(Request::Open { files, options: options.clone() }, dropped)
            }
        };
        Ok(match opened.await?.into_iter().find(|(other, _)| *other == id) {
            Some((_, Err(Refusal::Failed(reason)))) => Err(reason),
            _ => Ok(()),
        })
    }

    async fn opened(
        self,
        request: Request,
        attached: &[DroppedFile],
    ) -> Result<Vec<(SourceId, Result<Summary, Refusal>)>, WorkerError> {
        let reply = self.worker.stream_with(request, attached.iter().map(DroppedFile::blob).collect(), drop).await?;
        Ok(if let Reply::Opened(opened) = reply { opened } else { Vec::new() })
    }

    fn enter(self, entry: Entry) {
        self.report.set(None);
        self.entries.write().push(entry);
    }

    fn new_id(self) -> SourceId {
        *self.next_id.write_value() += 1;
        self.next_id.get_value()
    }
}

/// Files that may need each other, which are those of one folder.
fn batches(files: &[DroppedFile]) -> impl Iterator<Item = &[DroppedFile]> {
    let stem = |file: &DroppedFile| {
        // In BIDS a recording and its tables differ in the last word of their names.
        let end = if bids::subject(&file.path).is_some() { '_' } else { '.' };
        file.path.rsplit_once(end).map(|(stem, _)| stem.to_owned())
    };
    files.chunk_by(|a, b| a.folder() == b.folder()).flat_map(move |folder| {
        let small = folder.iter().map(|file| file.file.size()).sum::<f64>() <= LARGEST_BATCH_BYTES;
        folder.chunk_by(move |a, b| small || stem(a) == stem(b))
    })
}
