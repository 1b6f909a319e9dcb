//! Runs a piece of training on simulated people, or on the user's own recordings.

use attune_messages::training::{Cast, Course, Person, Rehearsal, Reply, Request, Trials};
use attune_messages::{Bytes, Progress};
use attune_signal::Task;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Training, TrainingPanel};
use crate::components::{DroppedFile, ErrorNotice, FileDrop, ProgressBar};
use crate::worker::{Worker, WorkerError};

/// The people to train on.
pub struct Casting {
    pub course: Course,
    pub trials: Trials,
    pub is_simulated: bool,
}

/// The ways to start `work`, with its progress and its errors. Its results are the `children`.
#[component]
pub fn CastingControls(
    method: &'static str,
    task: Task,
    /// Of the new user; for P300, targets.
    trials_per_class: usize,
    /// Starts each label: "Time it".
    verb: &'static str,
    work: Callback<Casting, LocalBoxFuture<'static, Result<(), WorkerError>>>,
    children: Children,
) -> impl IntoView {
    let (training, helper) = (Training::get(), Worker::default());
    let (loading, error) = (RwSignal::new(None::<Progress>), RwSignal::new(None::<String>));
    let is_running = RwSignal::new(false);
    on_cleanup(move || {
        if is_running.try_get_untracked() == Some(true) {
            training.cancel();
        }
    });
    let run = async move |cast: Cast, files: Vec<DroppedFile>| {
        let mut people = people(files).await.map_err(WorkerError::Failed)?;
        let (is_simulated, cast) = (people.is_empty(), people.pop().map_or(cast, Cast::Recorded));
        let rehearsal = Rehearsal { method: method.to_owned(), task, cast, trials_per_class };
        let Reply::Rehearsal(mut course, trials) = helper.call(Request::Rehearse(rehearsal)).await? else {
            return Err(super::out_of_turn());
        };
        loading.try_set(None);
        course.donors.extend(people);
        work.try_run(Casting { course, trials, is_simulated }).ok_or(WorkerError::Cancelled)?.await
    };
    let start = move |cast: Cast, files: Vec<DroppedFile>| {
        error.set(None);
        is_running.set(true);
        loading.set(Some(Progress::new("Gathering the donors", 0, 0)));
        spawn_local(async move {
            let failure = run(cast, files).await.err().filter(|failure| *failure != WorkerError::Cancelled);
            error.try_set(failure.map(|failure| failure.to_string()));
            loading.try_set(None);
            is_running.try_set(false);
        });
    };
    view! {
        <ProgressBar progress=loading on_cancel=Callback::new(move |()| helper.cancel()) />
        <Show when=move || is_running.get()><TrainingPanel /></Show>
        <ErrorNotice error />
        {children()}
        <div class="row">
            <button class="button" disabled=is_running on:click=move |_| start(Cast::Simulated, Vec::new())>
                {format!("{verb} on simulated people")}
            </button>
            <button class="button quiet" disabled=is_running on:click=move |_| start(Cast::Token, Vec::new())>
                "Only check that it works"
            </button>
        </div>
        <details>
            <summary>{format!("{verb} on your own recordings")}</summary>
            <FileDrop
                label=format!("{} recordings", task.title())
                hint="A folder with one folder for each person. The last person is the new user."
                folders=true
                disabled=is_running
                on_files=Callback::new(move |files| start(Cast::Simulated, files))
            />
        </details>
    }
}

/// Each folder is a person, and so is each file outside a folder.
async fn people(files: Vec<DroppedFile>) -> Result<Vec<Person>, String> {
    let mut people: Vec<Person> = Vec::new();
    for file in files {
        let name = if file.folder().is_empty() { file.name() } else { file.folder().to_owned() };
        let content = (file.path.clone(), Bytes(file.bytes().await?));
        match people.iter_mut().find(|person| person.name == name) {
            Some(person) => person.files.push(content),
            None => people.push(Person { name, files: vec![content] }),
        }
    }
    match people.as_slice() {
        [alone] => Err(format!("{} is one person, and this needs a donor too. Give each person a folder.", alone.name)),
        _ => Ok(people),
    }
}
