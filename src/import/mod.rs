//! Opening the files that people bring. The worker reads them; this asks what they leave unsaid.

mod channel_names;
mod question;
mod reading;
mod unpack;

use std::collections::BTreeSet;

use attune_formats::{ImportOptions, Question, may_be_companion};
use attune_messages::Progress;
use attune_messages::import::{Reply, Request};
use attune_store::library::{Content, Judgement};
use futures::channel::oneshot;
use js_sys::Uint8Array;
use leptos::prelude::*;

use crate::components::{DroppedFile, ProgressBar};
use crate::platform::worker::{Update, Worker, WorkerError};
pub use channel_names::{ChannelNamesDialog, lacks_places};
pub use question::QuestionDialog;
pub use reading::ReadingDialog;
pub use unpack::unpack;

pub const FORMATS: &str = "EDF, BDF, GDF, BrainVision, XDF, EEGLAB, FIF, MATLAB or CSV, also zipped";

/// A file as the library would store it.
pub struct Opened {
    pub content: Content,
    pub simulated: bool,
    pub judgement: Option<Judgement>,
    pub notes: Vec<String>,
    /// Outside the page's own memory, which never shrinks.
    pub parts: Vec<Uint8Array>,
}

/// Opens a file that needs no other, and no further answers.
pub async fn open_alone(
    worker: Worker,
    name: &str,
    file: web_sys::Blob,
    options: ImportOptions,
) -> Result<Opened, WorkerError> {
    let request = Request { name: name.into(), companions: Some(Vec::new()), options };
    let opened = open(worker, request, vec![file], |_| {}).await?;
    opened.map_err(|_| WorkerError::Failed(format!("{name} leaves something unsaid. Add it on the library page.")))
}

/// Sends `request` and gathers the parts. `Ok(Err(reply))` is a reply that asks for more.
async fn open(
    worker: Worker,
    request: Request,
    attached: Vec<web_sys::Blob>,
    mut on_progress: impl FnMut(Progress),
) -> Result<Result<Opened, Reply>, WorkerError> {
    let mut parts = Vec::new();
    let gather = |update| match update {
        Update::Partial(Reply::Part(part)) => parts.push(Uint8Array::from(part.0.as_slice())),
        Update::Partial(_) => {}
        Update::Progress(progress) => on_progress(progress),
    };
    Ok(match worker.stream_with(request, attached, gather).await? {
        Reply::Opened { content, simulated, judgement, notes } => {
            Ok(Opened { content, simulated, judgement, notes, parts })
        }
        other => Err(other),
    })
}

/// Opens dropped files one by one. Render [`ImportStatus`] for its progress and questions.
#[derive(Clone, Copy, Default)]
pub struct Importer {
    worker: Worker,
    progress: RwSignal<Option<Progress>>,
    question: RwSignal<Option<(String, Question)>>,
    answer: StoredValue<Option<oneshot::Sender<ImportOptions>>>,
}

/// What is learnt from one file of a batch for the next.
#[derive(Default)]
struct Batch {
    companions: BTreeSet<String>,
    answered: Option<(Question, ImportOptions)>,
}

impl Importer {
    pub fn is_busy(self) -> bool {
        self.progress.with(Option::is_some)
    }

    /// See [`unpack`]. Nothing is left if the user cancels.
    pub async fn unpack(self, files: Vec<DroppedFile>) -> (Vec<DroppedFile>, Vec<(DroppedFile, String)>) {
        self.progress.try_set(Some(Progress::new("Reading the files", 0, 0)));
        let unpacked = unpack(self.worker, files).await.unwrap_or_default();
        self.progress.try_set(None);
        unpacked
    }

    /// Hands each of `files` to `deliver`, save those that belong to another and those that the user skips.
    pub async fn open_all(
        self,
        mut files: Vec<DroppedFile>,
        deliver: impl AsyncFn(&DroppedFile, Result<Opened, String>),
    ) {
        files.sort_by_key(|file| may_be_companion(&file.path));
        let (mut batch, generation) = (Batch::default(), self.worker.generation());
        for file in &files {
            if batch.companions.contains(&file.path) {
                continue;
            }
            self.progress.try_set(Some(Progress::new(format!("Reading {}", file.name()), 0, 0)));
            match self.open_one(file, &files, &mut batch).await {
                Ok(None) => {}
                Ok(Some(opened)) => deliver(file, Ok(opened)).await,
                Err(WorkerError::Cancelled) => break,
                Err(error) => deliver(file, Err(error.to_string())).await,
            }
            if self.worker.generation() != generation {
                break;
            }
        }
        // A large file leaves the worker's memory large.
        self.worker.cancel();
        self.progress.try_set(None);
    }

    async fn open_one(
        self,
        file: &DroppedFile,
        all: &[DroppedFile],
        batch: &mut Batch,
    ) -> Result<Option<Opened>, WorkerError> {
        let (mut companions, mut options, mut reused) = (None::<Vec<&DroppedFile>>, ImportOptions::default(), false);
        loop {
            let names = companions.as_ref().map(|all| all.iter().map(|other| other.name()).collect());
            let request = Request { name: file.name(), companions: names, options };
            let attached = [file].iter().chain(companions.iter().flatten()).map(|file| file.blob()).collect();
            let show = |progress| drop(self.progress.try_set(Some(progress)));
            options = match open(self.worker, request, attached, show).await? {
                Ok(mut opened) => {
                    opened.notes.extend(reused.then(|| "Read with your answers for the file before it.".to_owned()));
                    return Ok(Some(opened));
                }
                Err(Reply::Question(question)) => {
                    let is_alike = |(asked, _): &&(Question, _)| {
                        !reused && asked.asks == question.asks && asked.preview.columns == question.preview.columns
                    };
                    let earlier = batch.answered.as_ref().filter(is_alike).map(|(_, answers)| answers.clone());
                    reused = earlier.is_some();
                    let answers = if reused { earlier } else { self.ask(file.name(), &question).await };
                    let Some(answers) = answers else { return Ok(None) };
                    batch.answered = Some((*question, answers.clone()));
                    answers
                }
                Err(Reply::NeedsCompanions(names)) => {
                    let mut found = Vec::new();
                    for other in all.iter().filter(|other| other.folder() == file.folder()) {
                        if names.iter().any(|name| name.to_lowercase() == other.name().to_lowercase()) {
                            batch.companions.insert(other.path.clone());
                            found.push(other);
                        }
                    }
                    companions = Some(found);
                    ImportOptions::default()
                }
                Err(_) => return Ok(None),
            };
        }
    }

    async fn ask(self, name: String, question: &Question) -> Option<ImportOptions> {
        let (sender, receiver) = oneshot::channel();
        self.answer.try_set_value(Some(sender));
        self.question.try_set(Some((name, question.clone())));
        let answers = receiver.await.ok();
        self.question.try_set(None);
        answers
    }
}

#[component]
pub fn ImportStatus(importer: Importer) -> impl IntoView {
    let take_sender = move || importer.answer.try_update_value(Option::take).flatten();
    let on_answer = Callback::new(move |answers| drop(take_sender().map(|sender| sender.send(answers))));
    let on_cancel = Callback::new(move |()| drop(take_sender()));
    view! {
        <ProgressBar progress=importer.progress on_cancel=Callback::new(move |()| importer.worker.cancel()) />
        {move || importer.question.get().map(|(file, question)| view! { <QuestionDialog file question on_answer on_cancel /> })}
    }
}
