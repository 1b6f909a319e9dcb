//! From a drop to people's files, and through each of those.

use std::collections::VecDeque;

use attune_formats::intake::{self, Answers, Doubt, Whose};
use attune_formats::{Ask, ImportOptions, Question};
use attune_messages::Progress;
use attune_messages::import::{Opening, Reply, Request};
use futures::channel::oneshot;
use leptos::prelude::*;

use super::doubt::DoubtDialog;
use super::opened::{self, Opened};
use super::question::QuestionDialog;
use crate::components::{DroppedFile, ProgressBar};
use crate::platform::worker::{Update, Worker, WorkerError};

/// A recording, a profile or a donor pack, and whose it is.
#[derive(Clone)]
pub struct Brought {
    pub person: String,
    /// The file itself, and then those that it needs.
    pub files: Vec<DroppedFile>,
    pub options: ImportOptions,
}

impl Brought {
    /// A file that Attune wrote, whose person is known.
    pub fn alone(person: String, file: DroppedFile) -> Self {
        Self { person, files: vec![file], options: ImportOptions::default() }
    }

    pub fn file(&self) -> &DroppedFile {
        &self.files[0]
    }

    pub fn opening(&self) -> (Opening, Vec<web_sys::Blob>) {
        let (paths, attached) = self.files.iter().map(|file| (file.path.clone(), file.blob())).unzip();
        (Opening { paths, options: self.options.clone() }, attached)
    }
}

#[derive(Default)]
pub struct Gathered {
    pub items: Vec<Brought>,
    /// Why other files are not among them.
    pub refusals: Vec<String>,
    pub notes: Vec<String>,
    pub backups: Vec<DroppedFile>,
}

impl Gathered {
    /// For a screen that does not restore them.
    pub fn refusing_backups(mut self) -> Self {
        let refusal = |file: DroppedFile| format!("{}: this is a backup. Add it in the library.", file.path);
        self.refusals.extend(self.backups.drain(..).map(refusal));
        self
    }
}

#[derive(Clone)]
enum Asking {
    Doubt(Doubt),
    /// With the path of each file that asks it.
    Files(Question, Vec<String>),
}

enum Answer {
    Choice(String),
    /// `None` skips them. For each file, whether this covers it.
    Files(Option<ImportOptions>, Vec<bool>),
}

/// Render [`ImportQuestions`] or [`ImportStatus`] for it.
#[derive(Clone, Copy, Default)]
pub struct Importer {
    pub worker: Worker,
    pub progress: RwSignal<Option<Progress>>,
    asking: RwSignal<Option<Asking>>,
    answer: StoredValue<Option<oneshot::Sender<Answer>>>,
}

impl Importer {
    pub fn is_busy(self) -> bool {
        self.progress.read().is_some() || self.asking.read().is_some()
    }

    /// Says who is who, and asks if that is in doubt. `known` are the people who are there already.
    pub async fn gather(
        self,
        mut files: Vec<DroppedFile>,
        whose: Whose<'_>,
        known: &[String],
    ) -> Result<Gathered, WorkerError> {
        self.show("Looking through the files", 0, 0);
        let (paths, attached) = files.iter().map(|file| (file.path.clone(), file.blob())).unzip();
        let hear = |update| match update {
            Update::Partial(Reply::Member(path, bytes)) => files.push(DroppedFile::from_bytes(&path, &bytes.0)),
            Update::Partial(_) => {}
            Update::Progress(progress) => _ = self.progress.try_set(Some(progress)),
        };
        let Reply::Surveyed(survey) = self.worker.stream_with(Request::Survey(paths), attached, hear).await? else {
            return Err(WorkerError::Cancelled);
        };
        let mut answers = Answers::new();
        let arranged = loop {
            let doubt = match intake::arrange(&survey.items, whose, known, &answers) {
                Ok(arranged) => break arranged,
                Err(doubt) => doubt,
            };
            let about = doubt.about;
            let Some(Answer::Choice(answer)) = self.ask(Asking::Doubt(doubt)).await else {
                return Ok(Gathered::default());
            };
            answers.insert(about, answer);
        };
        let mut items = Vec::new();
        for (person, item) in
            arranged.people.iter().flat_map(|person| person.items.iter().map(move |item| (person, item)))
        {
            let events = item.events.map(|at| files[at].path.clone());
            items.push(Brought {
                person: person.name.clone(),
                files: [item.file].iter().chain(&item.companions).map(|&at| files[at].clone()).collect(),
                options: ImportOptions { events, classes: attune_tasks::usual_classes(), ..ImportOptions::default() },
            });
        }
        Ok(Gathered {
            items,
            refusals: survey.unread.iter().map(|(at, problem)| format!("{}: {problem}", files[*at].path)).collect(),
            notes: [survey.notes, arranged.notes].concat(),
            backups: survey.backups.iter().map(|&at| files[at].clone()).collect(),
        })
    }

    /// Hands each item to `deliver`, with its place among them and what `open` made of it. Questions wait for the rest,
    /// so that one answer can cover all files that ask alike.
    pub async fn read_all<T>(
        self,
        items: Vec<Brought>,
        open: impl AsyncFn(usize, &Brought) -> Result<Result<T, Question>, WorkerError>,
        deliver: impl AsyncFn(usize, Brought, Result<T, String>),
    ) -> Result<(), WorkerError> {
        let (total, generation) = (items.len(), self.worker.generation());
        let (mut ready, mut waiting) = (VecDeque::from_iter(items.into_iter().enumerate()), Vec::new());
        loop {
            while let Some((at, item)) = ready.pop_front() {
                self.show(&format!("Reading {}", item.file().name()), total - ready.len() - waiting.len() - 1, total);
                match open(at, &item).await {
                    Ok(Ok(opened)) => deliver(at, item, Ok(opened)).await,
                    Ok(Err(question)) => waiting.push((at, item, question)),
                    Err(WorkerError::Failed(reason)) => deliver(at, item, Err(reason)).await,
                    Err(lost) => return Err(lost),
                }
                (self.worker.generation() == generation).then_some(()).ok_or(WorkerError::Cancelled)?;
            }
            let Some(question) = waiting.first().map(|(.., question)| question.clone()) else { return Ok(()) };
            let alike: Vec<_> = waiting.extract_if(.., |(.., other)| is_alike(&question, other)).collect();
            let paths = alike.iter().map(|(_, item, _)| item.file().path.clone()).collect();
            let Some(Answer::Files(options, covered)) = self.ask(Asking::Files(question, paths)).await else {
                return Err(WorkerError::Cancelled);
            };
            for ((at, mut item, question), is_covered) in alike.into_iter().zip(covered) {
                match options.clone() {
                    _ if !is_covered => waiting.push((at, item, question)),
                    Some(options) => {
                        item.options = ImportOptions { events: item.options.events, ..options };
                        ready.push_back((at, item));
                    }
                    None => {
                        let reason = format!("{}: you skipped it.", item.file().path);
                        deliver(at, item, Err(reason)).await;
                    }
                }
            }
        }
    }

    /// The same, into what the library stores.
    pub async fn open_all(
        self,
        items: Vec<Brought>,
        deliver: impl AsyncFn(usize, Brought, Result<Opened, String>),
    ) -> Result<(), WorkerError> {
        let open = async |_, item: &Brought| {
            let (opening, attached) = item.opening();
            opened::open(self.worker, opening, attached, |progress| _ = self.progress.try_set(Some(progress))).await
        };
        self.read_all(items, open, deliver).await
    }

    /// Runs an import on a worker that holds nothing else. Returns why it broke off, unless the user cancelled it.
    pub async fn run(self, work: impl Future<Output = Result<(), WorkerError>>) -> Option<String> {
        let outcome = work.await;
        // A large file leaves the worker's memory large.
        self.worker.cancel();
        self.progress.try_set(None);
        outcome.err().filter(|error| *error != WorkerError::Cancelled).map(|error| error.to_string())
    }

    /// Ends any question, and the work that waits for it.
    pub fn dismiss(self) {
        self.answer.try_set_value(None);
        self.asking.try_set(None);
    }

    fn show(self, stage: &str, done: usize, total: usize) {
        self.progress.try_set(Some(Progress::new(stage, done, total)));
    }

    async fn ask(self, asking: Asking) -> Option<Answer> {
        let (sender, receiver) = oneshot::channel();
        self.answer.try_set_value(Some(sender));
        self.asking.try_set(Some(asking));
        self.progress.try_set(None);
        let answer = receiver.await.ok();
        self.show("Reading the files", 0, 0);
        self.asking.try_set(None);
        answer
    }
}

fn is_alike(one: &Question, other: &Question) -> bool {
    // How far two clocks differ is each file's own.
    let asks = |question: &Question| {
        Vec::from_iter(
            question.asks.iter().map(|(ask, reason)| (ask.clone(), (*ask == Ask::Shift).then(|| reason.clone()))),
        )
    };
    let suggested = |question: &Question| ImportOptions { events: None, ..question.suggested.clone() };
    asks(one) == asks(other) && suggested(one) == suggested(other) && one.preview.columns == other.preview.columns
}

#[component]
pub fn ImportQuestions(importer: Importer) -> impl IntoView {
    let answer =
        move |answer| _ = importer.answer.try_update_value(Option::take).flatten().map(|sender| sender.send(answer));
    move || {
        Some(match importer.asking.get()? {
            Asking::Doubt(doubt) => {
                view! { <DoubtDialog doubt on_answer=move |choice| answer(Answer::Choice(choice)) on_cancel=move |()| importer.dismiss() /> }.into_any()
            }
            Asking::Files(question, paths) => {
                view! { <QuestionDialog paths question on_answer=move |(options, covered)| answer(Answer::Files(options, covered)) /> }.into_any()
            }
        })
    }
}

/// Its progress and its questions.
#[component]
pub fn ImportStatus(importer: Importer) -> impl IntoView {
    view! {
        <ProgressBar progress=importer.progress on_cancel=Callback::new(move |()| importer.worker.cancel()) />
        <ImportQuestions importer />
    }
}
