//! Runs a piece of training on simulated people, or on the user's own recordings.

use attune_messages::training::{Cast, Course, Person, Rehearsal, Reply, Request, Trials};
use attune_messages::{Bytes, Progress};
use attune_signal::Task;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;

use super::Attempt;
use crate::components::{DroppedFile, FileDrop, ProgressBar};
use crate::platform::worker::{Worker, WorkerError};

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
    let (attempt, helper, loading) = (Attempt::of_this_component(), Worker::default(), RwSignal::new(None::<Progress>));
    let is_running = attempt.is_running;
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
        loading.set(Some(Progress::new("Gathering the donors", 0, 0)));
        attempt.start(async move {
            let outcome = run(cast, files).await;
            loading.try_set(None);
            outcome
        });
    };
    view! {
        <ProgressBar progress=loading on_cancel=Callback::new(move |()| helper.cancel()) />
        {attempt.status()}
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
                label=format!("{} recordings", attune_tasks::full_name(task))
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
