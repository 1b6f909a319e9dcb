//! Runs a piece of training on simulated people, or on the user's own recordings.

use attune_messages::Progress;
use attune_messages::training::{Cast, Course, Person, Rehearsal, Reply, Request, Trials};
use attune_signal::Task;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;

use super::Attempt;
use super::recorded::{Markers, RecordedPeople};
use crate::components::ProgressBar;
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
    // Results belong to the people whom they were measured on.
    let has_results = RwSignal::new(false);
    let run = async move |cast: Cast, people: Vec<Person>| {
        let is_simulated = people.is_empty();
        let rehearsal = Rehearsal { method: method.to_owned(), task, cast, trials_per_class };
        let Reply::Rehearsal(mut course, trials) = helper.call(Request::Rehearse(rehearsal)).await? else {
            return Err(super::out_of_turn());
        };
        loading.try_set(None);
        course.donors.extend(people);
        let work = work.try_run(Casting { course, trials, is_simulated }).ok_or(WorkerError::Cancelled)?;
        has_results.try_set(true);
        work.await
    };
    let start = move |cast: Cast, people: Vec<Person>| {
        has_results.set(false);
        loading.set(Some(Progress::new("Gathering the donors", 0, 0)));
        attempt.start(async move {
            let outcome = run(cast, people).await;
            loading.try_set(None);
            outcome
        });
    };
    let on_change = Callback::new(move |()| has_results.set(false));
    let on_start = Callback::new(move |(mut people, markers): (Vec<Person>, Markers)| {
        people
            .pop()
            .into_iter()
            .for_each(|user| start(Cast::Recorded(user, markers.clone()), std::mem::take(&mut people)));
    });
    view! {
        <ProgressBar progress=loading on_cancel=Callback::new(move |()| helper.cancel()) />
        {attempt.status()}
        <div class="stack" hidden=move || !has_results.get()>{children()}</div>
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
            <RecordedPeople task verb disabled=is_running on_change on_start />
        </details>
    }
}
