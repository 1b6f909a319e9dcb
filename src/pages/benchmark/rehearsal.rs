//! Times a whole calibration of `eegnet-finetune`, by the same path as the guided one.

use std::rc::Rc;

use attune_messages::training::{Cast, Person, Reply, Request};
use attune_messages::{Bytes, Progress};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::browser::now_ms;
use crate::components::{DroppedFile, ErrorNotice, FileDrop, ProgressBar, Stat};
use crate::training::{BackendChoice, LossChart, Training, TrainingPanel};
use crate::worker::{Worker, WorkerError};

#[derive(Clone, Debug, PartialEq)]
struct Times {
    donors: String,
    pretraining_s: f64,
    trials: usize,
    fine_tuning_s: f64,
}

#[component]
pub fn Rehearsal() -> impl IntoView {
    let (training, helper) = (Training::get(), Worker::default());
    let (loading, error) = (RwSignal::new(None::<Progress>), RwSignal::new(None::<String>));
    let (times, is_running) = (RwSignal::new(None::<Times>), RwSignal::new(false));
    on_cleanup(move || {
        if is_running.try_get_untracked() == Some(true) {
            training.cancel();
        }
    });

    let rehearse = async move |cast: Cast, recorded: Vec<Person>| -> Result<Times, WorkerError> {
        let kind = if recorded.is_empty() { "simulated" } else { "recorded" };
        let Reply::Rehearsal(mut course, trials) = helper.call(Request::Rehearse(cast)).await? else {
            return Err(WorkerError::Cancelled);
        };
        loading.try_set(None);
        course.donors.extend(recorded);
        let donors = format!("{} {kind} donor{}", course.donors.len(), if course.donors.len() == 1 { "" } else { "s" });
        let course = Rc::new(course);
        // Otherwise a second run would time the cache.
        training.forget();
        training.choose_device().await?;
        let started_ms = now_ms();
        training.pretrain(course.clone()).await?;
        let pretrained_ms = now_ms();
        let fitted = training.fit(course, trials).await?;
        Ok(Times {
            donors,
            pretraining_s: (pretrained_ms - started_ms) / 1000.0,
            trials: fitted.map_or(0, |fitted| fitted.trials),
            fine_tuning_s: (now_ms() - pretrained_ms) / 1000.0,
        })
    };
    let start = move |cast: Cast, files: Vec<DroppedFile>| {
        times.set(None);
        error.set(None);
        is_running.set(true);
        loading.set(Some(Progress::new("Gathering the donors", 0, 0)));
        spawn_local(async move {
            let outcome = async {
                let mut people = people(files).await.map_err(WorkerError::Failed)?;
                rehearse(people.pop().map_or(cast, Cast::Recorded), people).await
            };
            match outcome.await {
                Ok(found) => drop(times.try_set(Some(found))),
                Err(WorkerError::Cancelled) => {}
                Err(failure) => drop(error.try_set(Some(failure.to_string()))),
            }
            loading.try_set(None);
            is_running.try_set(false);
        });
    };
    let results = move |times: Times| {
        view! {
            <div class="stats">
                <Stat label="Pre-training" value=format!("{:.1} s", times.pretraining_s) note=times.donors />
                <Stat label="Fine-tuning" value=format!("{:.2} s", times.fine_tuning_s) note=format!("{} trials", times.trials) />
            </div>
            <LossChart />
        }
    };

    view! {
        <section class="card stack" aria-labelledby="rehearsal">
            <h2 id="rehearsal">"A whole calibration"</h2>
            <p class="muted">"A network is pre-trained on donors, and then fine-tuned on 20 trials of a new user."</p>
            <BackendChoice />
            <ProgressBar progress=loading on_cancel=Callback::new(move |()| helper.cancel()) />
            <TrainingPanel />
            <ErrorNotice error />
            {move || times.get().map(results)}
            <div class="row">
                <button class="button" disabled=is_running on:click=move |_| start(Cast::Simulated, Vec::new())>
                    "Time it on simulated people"
                </button>
                <button class="button quiet" disabled=is_running on:click=move |_| start(Cast::Token, Vec::new())>
                    "Only check that it works"
                </button>
            </div>
            <details>
                <summary>"Time it on your own recordings"</summary>
                <FileDrop
                    label="Motor imagery recordings"
                    hint="A folder with one folder for each person. The last person is the new user."
                    folders=true
                    disabled=is_running
                    on_files=Callback::new(move |files| start(Cast::Simulated, files))
                />
            </details>
        </section>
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
