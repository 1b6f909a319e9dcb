//! Gets files into the worker, and again after it has been stopped.

use attune_formats::{ImportError, ImportOptions, Problem, Question, limits};
use attune_messages::Bytes;
use attune_messages::files::{File, Refusal, Reply, Request, SourceId, Summary};
use attune_signal::Task;
use leptos::prelude::*;

use super::Desk;
use crate::components::DroppedFile;
use crate::library::Picked;
use crate::preset::ClassLink;
use crate::worker::WorkerError;

/// A folder larger than this is read a recording at a time.
const LARGEST_BATCH_BYTES: f64 = 200e6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    User,
    Donor,
}

#[derive(Clone)]
pub enum Origin {
    /// The file itself comes first, then those that it may need.
    Files(Vec<DroppedFile>, ImportOptions),
    Simulated {
        task: Task,
        person: u64,
    },
}

#[derive(Clone)]
pub struct Entry {
    pub id: SourceId,
    pub role: Role,
    /// Donors' entries with the same person are one donor.
    pub person: String,
    pub name: String,
    pub origin: Origin,
    pub simulated: bool,
    pub summary: Summary,
}

/// A file that does not say enough about itself.
#[derive(Clone)]
pub struct Unanswered {
    pub role: Role,
    pub files: Vec<DroppedFile>,
    pub question: Question,
}

impl Desk {
    pub(super) fn add(self, role: Role, files: Vec<DroppedFile>) {
        self.add_marked(role, files, Vec::new());
    }

    pub(super) fn add_from_library(self, role: Role, picked: &[Picked]) {
        let path = |it: &Picked| format!("{}/{}", it.person, it.name.replace('/', "-"));
        let files = picked.iter().map(|it| DroppedFile::from_bytes(&path(it), &it.bytes)).collect();
        self.add_marked(role, files, picked.iter().filter(|it| it.simulated).map(path).collect());
    }

    /// `simulated` holds the paths of those files whose signal is made up.
    fn add_marked(self, role: Role, files: Vec<DroppedFile>, simulated: Vec<String>) {
        self.remove(Entry::is_demonstration);
        self.refusals.write().retain(|(other, _)| *other != role);
        self.run("Opening the files", async move {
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
        let new: Vec<_> = packs.iter().filter(|(path, _)| !self.offered_packs.read_value().contains(path)).collect();
        if !new.is_empty() && !self.is_busy() && !self.is_demonstration() {
            self.offered_packs.write_value().extend(new.iter().map(|(path, _)| path.clone()));
            self.add(Role::Donor, new.iter().map(|(path, bytes)| DroppedFile::from_bytes(path, bytes)).collect());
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

    async fn open(self, role: Role, batch: &[DroppedFile], options: &ImportOptions) -> Result<(), WorkerError> {
        let (mut files, mut sent) = (Vec::new(), Vec::new());
        for file in batch {
            match read(self.new_id(), file).await {
                Ok(read) => {
                    sent.push((read.id, file));
                    files.push(read);
                }
                Err(reason) => self.refusals.write().push((role, reason)),
            }
        }
        let opened = self.opened(Request::Open { files, options: options.clone() }).await?;
        let companions: Vec<_> = sent.iter().filter(|(id, _)| opened.iter().all(|(other, _)| other != id)).collect();
        for (id, outcome) in opened {
            let own = sent.iter().filter(|(other, _)| *other == id);
            let files: Vec<DroppedFile> =
                own.chain(companions.iter().copied()).map(|(_, file)| (*file).clone()).collect();
            match outcome {
                Ok(summary) => {
                    let (name, folder) = (files[0].path.clone(), files[0].folder());
                    // A folder is one person's recordings, but each pack in it is somebody else.
                    let person = if folder.is_empty() || summary.signal.is_none() { &name } else { folder }.to_owned();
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
                Err(Refusal::Recording(ImportError { problem: Problem::Question(question), .. })) => {
                    self.unanswered.write().push(Unanswered { role, files, question: *question });
                }
                Err(Refusal::Recording(error)) => self.refusals.write().push((role, error.to_string())),
                Err(Refusal::Stored(reason)) => self.refusals.write().push((role, reason)),
            }
        }
        Ok(())
    }

    pub(super) async fn simulate(self, task: Task, person: u64) -> Result<(), WorkerError> {
        let (role, name) = match person {
            0 => (Role::User, "Simulated user".to_owned()),
            _ => (Role::Donor, format!("Simulated donor {person}")),
        };
        if let Some((id, Ok(summary))) = self.opened(Request::Simulate { id: self.new_id(), task, person }).await?.pop()
        {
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
        for (done, Entry { id, origin, .. }) in entries.iter().enumerate() {
            self.show("Opening the files again", done, entries.len());
            let request = match origin {
                &Origin::Simulated { task, person } => Request::Simulate { id: *id, task, person },
                Origin::Files(dropped, options) => {
                    let mut files = Vec::new();
                    for file in dropped {
                        let id = if files.is_empty() { *id } else { self.new_id() };
                        files.push(read(id, file).await.map_err(WorkerError::Failed)?);
                    }
                    Request::Open { files, options: options.clone() }
                }
            };
            self.opened(request).await?;
        }
        self.generation.set_value(self.worker.generation());
        Ok(())
    }

    async fn opened(self, request: Request) -> Result<Vec<(SourceId, Result<Summary, Refusal>)>, WorkerError> {
        Ok(if let Reply::Opened(opened) = self.worker.call(request).await? { opened } else { Vec::new() })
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

async fn read(id: SourceId, file: &DroppedFile) -> Result<File, String> {
    limits::check_file_size(file.file.size() as u64).map_err(|problem| format!("{}: {problem}", file.path))?;
    Ok(File { id, name: file.path.clone(), bytes: Bytes(file.bytes().await?) })
}

/// Files that may need each other, which are those of one folder.
fn batches(files: &[DroppedFile]) -> impl Iterator<Item = &[DroppedFile]> {
    let stem = |file: &DroppedFile| file.path.rsplit_once('.').map(|(stem, _)| stem.to_owned());
    files.chunk_by(|a, b| a.folder() == b.folder()).flat_map(move |folder| {
        let small = folder.iter().map(|file| file.file.size()).sum::<f64>() <= LARGEST_BATCH_BYTES;
        folder.chunk_by(move |a, b| small || stem(a) == stem(b))
    })
}
