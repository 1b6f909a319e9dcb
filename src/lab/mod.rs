//! The Lab: what is being compared, and what has come of it.

mod closer;
mod form;
pub mod page;
mod pictures;
mod pool;
mod results;
mod setup;

use std::sync::Arc;

use attune_messages::lab::results::{Outline, Tried};
use attune_messages::lab::{Catalogue, Data, Generated, Pictures, Recordings, Reply, Request, Study};
use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::platform::worker::{Update, WorkerError};
use crate::recordings::{Desk, Role};
use form::Form;
use pool::Helpers;
pub use results::Results;
pub use setup::SetupCard;

const SIMULATED_PEOPLE: usize = 6;
const FIRST_AUGMENTATION: &str = "recombine-time";

/// A comparison that has begun.
pub struct Run {
    study: Study,
    outline: Outline,
}

/// Context. It outlives the page, so a visit to the library loses nothing.
#[derive(Clone, Copy)]
pub struct Lab {
    pub desk: Desk,
    helpers: Helpers,
    catalogue: RwSignal<Catalogue>,
    /// The task of the simulated people, who stand in until a recording is added.
    pub simulated: RwSignal<Option<Task>>,
    task: Memo<Task>,
    form: Form,
    pub run: RwSignal<Option<Arc<Run>>>,
    tried: RwSignal<Vec<Tried>>,
    /// Each method that failed, and why.
    failures: RwSignal<Vec<(String, String)>>,
    /// What is looked at: places among the budgets, the methods tried and the people.
    budget: RwSignal<usize>,
    method: RwSignal<usize>,
    person: RwSignal<usize>,
    augmentation: RwSignal<String>,
    pictures: RwSignal<Option<Pictures>>,
    generated: RwSignal<Option<Result<Generated, String>>>,
    /// Its file's name and contents.
    profile: RwSignal<Option<(String, Vec<u8>)>>,
}

pub fn provide() {
    let (desk, simulated) = (Desk::new(true), RwSignal::new(None));
    let task = Memo::new(move |_| simulated.get().unwrap_or_else(|| desk.task()));
    let lab = Lab {
        desk,
        helpers: Helpers::default(),
        catalogue: RwSignal::default(),
        simulated,
        task,
        form: Form::default(),
        run: RwSignal::default(),
        tried: RwSignal::default(),
        failures: RwSignal::default(),
        budget: RwSignal::default(),
        method: RwSignal::default(),
        person: RwSignal::default(),
        augmentation: RwSignal::default(),
        pictures: RwSignal::default(),
        generated: RwSignal::default(),
        profile: RwSignal::default(),
    };
    // Results belong to the people they were measured on.
    let open = Memo::new(move |_| desk.open_ids());
    Effect::new(move || {
        if !open.read().is_empty() {
            simulated.set(None);
        }
        if simulated.get_untracked().is_none() {
            lab.run.set(None);
        }
    });
    provide_context(lab);
}

impl Lab {
    /// Starts the worker, which knows the methods.
    pub fn open(self) {
        spawn_local(async move {
            match self.fetch_catalogue().await {
                Ok(()) | Err(WorkerError::Cancelled) => {}
                Err(error) => self.desk.error.set(Some(error.to_string())),
            }
        });
    }

    pub fn demonstrate(self, task: Task) {
        self.desk.cancel();
        self.simulated.set(Some(task));
        self.compare();
    }

    fn compare(self) {
        self.desk.run("Starting", async move {
            self.fetch_catalogue().await?;
            let study = untrack(|| self.study()).map_err(WorkerError::Failed)?;
            self.run.set(None);
            self.tried.set(Vec::new());
            self.failures.set(Vec::new());
            self.pictures.set(None);
            self.generated.set(None);
            self.profile.set(None);
            self.helpers.compare(self.desk, &study, |update| self.hear(&study, update)).await?;
            self.draw().await
        });
    }

    fn study(self) -> Result<Study, String> {
        let recordings = match self.simulated.get() {
            Some(task) => Recordings::Simulated { task, count: SIMULATED_PEOPLE },
            None => Recordings::Files { people: self.desk.people(Role::User), settings: self.desk.settings()? },
        };
        self.form.study(recordings, self.task.get(), &self.catalogue.read())
    }

    fn hear(self, study: &Study, update: Update<Reply>) {
        match update {
            Update::Progress(progress) => self.desk.progress.set(Some(progress)),
            Update::Partial(Reply::Begun(outline)) => {
                // The middle budget, since with many trials every method looks alike.
                self.budget.set(outline.budgets.len() / 2);
                self.method.set(0);
                self.person.set(0);
                let chosen = self.form.augmentation.get_untracked();
                self.augmentation.set(if chosen.is_empty() { FIRST_AUGMENTATION.to_owned() } else { chosen });
                self.run.set(Some(Arc::new(Run { study: study.clone(), outline })));
            }
            Update::Partial(Reply::Tried(tried)) => {
                self.tried.write().push(tried);
                if self.tried.read_untracked().len() == 2 {
                    self.method.set(1);
                }
            }
            Update::Partial(Reply::Failed { method, reason }) => self.failures.write().push((method, reason)),
            Update::Partial(_) => {}
        }
    }

    async fn fetch_catalogue(self) -> Result<(), WorkerError> {
        let is_missing = self.catalogue.read_untracked().methods.is_empty();
        if is_missing && let Reply::Catalogue(catalogue) = self.desk.worker.call(Request::Catalogue).await? {
            self.catalogue.set(catalogue);
        }
        Ok(())
    }

    /// The data, person and number of trials that are looked at.
    fn focus(self) -> Option<(Data, usize, usize)> {
        let run = self.run.get_untracked()?;
        Some((
            run.study.data.clone(),
            self.person.get_untracked(),
            *run.outline.budgets.get(self.budget.get_untracked())?,
        ))
    }

    fn redraw(self) {
        self.profile.set(None);
        self.desk.run("Drawing", self.draw());
    }

    /// What the pictures and the profile are of. It can change while they are being made.
    fn choice(self) -> (usize, usize, String) {
        untrack(|| (self.person.get(), self.budget.get(), self.augmentation.get()))
    }

    async fn draw(self) -> Result<(), WorkerError> {
        loop {
            let choice = self.choice();
            self.draw_once().await?;
            if self.choice() == choice {
                return Ok(());
            }
        }
    }

    async fn draw_once(self) -> Result<(), WorkerError> {
        let Some((data, person, k)) = self.focus() else { return Ok(()) };
        self.desk.show("Drawing", 0, 0);
        let augmentation = self.augmentation.get_untracked();
        let pictures = self.desk.worker.call(Request::Pictures { data: data.clone(), person, k }).await;
        self.pictures.set(if let Ok(Reply::Pictures(pictures)) = &pictures { Some(pictures.clone()) } else { None });
        pictures?;
        self.generated.set(match self.desk.worker.call(Request::Generated { data, person, k, augmentation }).await {
            Ok(Reply::Generated(generated)) => Some(Ok(generated)),
            Ok(_) => None,
            Err(error) => Some(Err(error.to_string())),
        });
        Ok(())
    }

    fn make_profile(self) {
        let method = self.tried.read_untracked().get(self.method.get_untracked()).map(|tried| tried.method.clone());
        let (Some((data, person, k)), Some(method), Some(run)) = (self.focus(), method, self.run.get_untracked())
        else {
            return;
        };
        let simulated = if run.outline.simulated { "simulated-" } else { "" };
        let name =
            format!("{simulated}{}-{}.attune", run.outline.task.name(), method.split(':').next().unwrap_or_default());
        self.desk.run("Making the profile", async move {
            let (choice, place) = (self.choice(), self.method.get_untracked());
            match self.desk.worker.call(Request::Profile { data, person, k, method }).await? {
                _ if self.choice() != choice => self.draw().await?,
                Reply::Profile(bytes) if self.method.get_untracked() == place => {
                    self.profile.set(Some((name, bytes.0)))
                }
                _ => {}
            }
            Ok(())
        });
    }
}

/// A labelled list of choices, each a value and its words.
fn select<T: Clone + PartialEq + Send + Sync + 'static>(
    label: &str,
    choices: Signal<Vec<(T, String)>>,
    chosen: RwSignal<T>,
    then: Callback<()>,
) -> AnyView {
    let options = move || {
        let option = |(value, words): (T, String)| view! { <option prop:selected=move || *chosen.read() == value>{words}</option> };
        choices.get().into_iter().map(option).collect_view()
    };
    let choose = move |event| {
        let place = event_target::<web_sys::HtmlSelectElement>(&event).selected_index();
        if let Some((value, _)) = choices.get_untracked().into_iter().nth(place as usize) {
            chosen.set(value);
            then.run(());
        }
    };
    view! { <div class="field"><span aria-hidden="true">{label.to_owned()}</span><select aria-label=label.to_owned() on:change=choose>{options}</select></div> }
        .into_any()
}
