//! Runs a comparison, and holds its results.

use std::sync::Arc;

use attune_messages::lab::results::{Outline, Tried};
use attune_messages::lab::{Catalogue, Data, Generated, Method, Pictures, Recordings, Reply, Request, Study};
use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::form::Form;
use super::pool::Helpers;
use crate::library::words;
use crate::platform::worker::{Update, WorkerError};
use crate::recordings::{FileSet, Role};

const SIMULATED_PEOPLE: usize = 6;
const FIRST_AUGMENTATION: &str = "recombine-time";

/// A comparison that has begun.
pub struct Run {
    pub(super) study: Study,
    pub(super) outline: Outline,
}

/// Context. It outlives the page, so a visit to the library loses nothing.
#[derive(Clone, Copy)]
pub struct Lab {
    pub file_set: FileSet,
    pub(super) helpers: Helpers,
    pub(super) catalogue: RwSignal<Catalogue>,
    /// The task of the simulated people, who stand in until a recording is added.
    pub simulated: RwSignal<Option<Task>>,
    pub(super) task: Memo<Task>,
    pub(super) form: Form,
    pub run: RwSignal<Option<Arc<Run>>>,
    pub(super) tried: RwSignal<Vec<Tried>>,
    /// Each method that failed, and why.
    pub(super) failures: RwSignal<Vec<(String, String)>>,
    /// What is looked at: places among the budgets, the methods tried and the people.
    pub(super) budget: RwSignal<usize>,
    pub(super) method: RwSignal<usize>,
    pub(super) person: RwSignal<usize>,
    pub(super) augmentation: RwSignal<String>,
    pub(super) pictures: RwSignal<Option<Pictures>>,
    pub(super) generated: RwSignal<Option<Result<Generated, String>>>,
    /// Its file's name and contents.
    pub(super) profile: RwSignal<Option<(String, Vec<u8>)>>,
}

pub fn provide() {
    let (file_set, simulated) = (FileSet::new(true), RwSignal::new(None));
    let task = Memo::new(move |_| simulated.get().unwrap_or_else(|| file_set.task()));
    let lab = Lab {
        file_set,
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
    let open = Memo::new(move |_| file_set.open_ids());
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
                Err(error) => self.file_set.error.set(Some(error.to_string())),
            }
        });
    }

    pub fn demonstrate(self, task: Task) {
        self.file_set.cancel();
        self.simulated.set(Some(task));
        self.compare();
    }

    pub(super) fn compare(self) {
        self.file_set.run("Starting", async move {
            self.fetch_catalogue().await?;
            let study = untrack(|| self.study()).map_err(WorkerError::Failed)?;
            self.run.set(None);
            self.tried.set(Vec::new());
            self.failures.set(Vec::new());
            self.pictures.set(None);
            self.generated.set(None);
            self.profile.set(None);
            self.helpers.compare(self.file_set, &study, |update| self.hear(&study, update)).await?;
            self.draw().await
        });
    }

    pub(super) fn recordings(self) -> Result<Recordings, String> {
        Ok(match self.simulated.get() {
            Some(task) => Recordings::Simulated { task, count: SIMULATED_PEOPLE },
            None => Recordings::Files { people: self.file_set.people(Role::User), settings: self.file_set.settings()? },
        })
    }

    pub(super) fn study(self) -> Result<Study, String> {
        self.form.study(self.recordings()?, self.task.get(), &self.suitable(), &self.catalogue.read())
    }

    /// The methods that can serve these people's task.
    pub(super) fn suitable(self) -> Vec<Method> {
        let (task, is_locked) = (self.task.get(), !self.file_set.has_user() || self.file_set.is_phase_locked());
        let suits = |method: &Method| method.tasks.contains(&task) && (is_locked || !method.needs_phase_lock);
        self.catalogue.get().methods.into_iter().filter(suits).collect()
    }

    fn hear(self, study: &Study, update: Update<Reply>) {
        match update {
            Update::Progress(progress) => self.file_set.progress.set(Some(progress)),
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
        if is_missing && let Reply::Catalogue(catalogue) = self.file_set.worker.call(Request::Catalogue).await? {
            self.catalogue.set(catalogue);
        }
        Ok(())
    }

    /// The data, person and number of trials that are looked at.
    pub(super) fn focus(self) -> Option<(Data, usize, usize)> {
        let run = self.run.get_untracked()?;
        Some((
            run.study.data.clone(),
            self.person.get_untracked(),
            *run.outline.budgets.get(self.budget.get_untracked())?,
        ))
    }

    pub(super) fn redraw(self) {
        self.profile.set(None);
        self.file_set.run("Drawing", self.draw());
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
        self.file_set.show("Drawing", 0, 0);
        let augmentation = self.augmentation.get_untracked();
        let pictures = self.file_set.worker.call(Request::Pictures { data: data.clone(), person, k }).await;
        self.pictures.set(if let Ok(Reply::Pictures(pictures)) = &pictures { Some(pictures.clone()) } else { None });
        pictures?;
        self.generated.set(
            match self.file_set.worker.call(Request::Generated { data, person, k, augmentation }).await {
                Ok(Reply::Generated(generated)) => Some(Ok(generated)),
                Ok(_) => None,
                Err(error) => Some(Err(error.to_string())),
            },
        );
        Ok(())
    }

    pub(super) fn make_profile(self) {
        let method = self.tried.read_untracked().get(self.method.get_untracked()).map(|tried| tried.method.clone());
        let (Some((data, person, k)), Some(method), Some(run)) = (self.focus(), method, self.run.get_untracked())
        else {
            return;
        };
        let whose = if run.outline.simulated { "simulated" } else { words::stem(&run.outline.people[person]) };
        let what = format!("{}-{}", run.outline.task.name(), method.split(':').next().unwrap_or_default());
        let name = words::personal_file_name(whose, js_sys::Date::now(), &what, "attune");
        self.file_set.run("Making the profile", async move {
            let (choice, place) = (self.choice(), self.method.get_untracked());
            match self.file_set.worker.call(Request::Profile { data, person, k, method }).await? {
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
