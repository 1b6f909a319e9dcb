//! Choosing donors. One whose markers name no classes is asked about at once.

use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::HtmlInputElement;

use super::classes::{self, Mapping, MappingFields};
use super::{Candidate, Content, Entry, Library, LibraryError, words};
use crate::components::{Dialog, ErrorNotice};
use crate::platform::store::Result;

/// A person or pack whose markers do not say what their trials are.
#[derive(Clone)]
pub struct Unnamed {
    donor: Entry,
    task: Task,
    markers: Vec<String>,
    /// Whether it was ticked for the whole device.
    is_for_all: bool,
}

impl Library {
    /// Follows a donor's checkbox: the user's own for `task`, or with none that of the whole device. The box stays clear
    /// if there is something to ask first.
    pub(super) fn tick_donor(
        self,
        donor: Entry,
        task: Option<Task>,
        event: &web_sys::Event,
    ) -> impl Future<Output = Result<Option<Unnamed>>> + use<> {
        let checkbox = event_target::<HtmlInputElement>(event);
        let (is_chosen, user) = (checkbox.checked(), untrack(|| self.user()));
        async move {
            let unnamed = if is_chosen { self.unnamed(&donor, task).await? } else { None };
            match unnamed {
                Some(_) => checkbox.set_checked(false),
                None => self.keep_tick(&user, &donor, task, is_chosen).await?,
            }
            Ok(unnamed)
        }
    }

    async fn keep_tick(self, user: &Entry, donor: &Entry, task: Option<Task>, is_chosen: bool) -> Result<()> {
        match task {
            Some(task) if untrack(|| self.user()).id == user.id => self.choose_donor(task, &donor.id, is_chosen).await,
            Some(_) => Ok(()),
            None => self.edit(&donor.id, move |donor| donor.donor = is_chosen).await,
        }
    }

    async fn unnamed(self, donor: &Entry, only: Option<Task>) -> Result<Option<Unnamed>> {
        let mut unnamed = None;
        for task in Task::every().filter(|task| only.is_none_or(|only| only == *task)) {
            let mut markers = Vec::new();
            for entry in self.donations(donor, task) {
                markers.extend(self.labels(&entry).await?);
            }
            markers.sort();
            markers.dedup();
            if classes::among(task, &markers).is_some() {
                return Ok(None);
            }
            unnamed = unnamed.or((!markers.is_empty()).then(|| Unnamed {
                donor: donor.clone(),
                task,
                markers,
                is_for_all: only.is_none(),
            }));
        }
        Ok(unnamed)
    }
}

/// Keeps the donor's trials under their classes, as a pack.
#[component]
pub fn ClassesDialog(unnamed: Unnamed, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let Unnamed { donor, task, markers, is_for_all } = unnamed;
    let (library, mapping) = (Library::get(), Mapping::new(task, markers));
    let (error, is_busy) = (RwSignal::new(None), RwSignal::new(false));
    let title = format!("What did {} do?", donor.name);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let (donor, task, classes) = (donor.clone(), mapping.task.get_untracked(), mapping.text());
        let user = untrack(|| library.user());
        is_busy.set(true);
        spawn_local(async move {
            let saved = async {
                let classes = classes.map_err(LibraryError::Other)?;
                let pack = library.make_pack(&donor, &library.pack_material(&donor, task), task, classes).await?;
                // The dialog was closed meanwhile.
                if is_busy.is_disposed() {
                    return Err(LibraryError::Cancelled);
                }
                let pack = library.save_pack(&donor, task, pack.blob).await?;
                let ticked = if pack.person.is_some() { &donor } else { &pack };
                library.keep_tick(&user, ticked, Some(task).filter(|_| !is_for_all), true).await
            };
            match saved.await {
                Ok(()) => drop(on_close.try_run(())),
                Err(problem) => drop((error.try_set(Some(problem.to_string())), is_busy.try_set(false))),
            }
        });
    };
    view! {
        <Dialog title on_close>
            <form class="stack" on:submit=submit>
                <p>"The markers do not say. Name their classes once, and these trials can help others."</p>
                <MappingFields mapping />
                <ErrorNotice error />
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                    <button class="button primary" disabled=is_busy>"Use as a donor"</button>
                </div>
            </form>
        </Dialog>
    }
}

/// A box to tick for each possible donor; see [`Library::possible_donors`]. It shows nothing where there is none.
#[component]
pub fn DonorPicker(#[prop(into)] task: Signal<Task>, #[prop(into)] simulated: Signal<bool>) -> impl IntoView {
    let (library, error, unnamed) = (Library::get(), RwSignal::new(None), RwSignal::new(None));
    let donors = Memo::new(move |_| library.possible_donors(task.get(), simulated.get()));
    let row = move |Candidate { donor, donations, .. }| {
        let holds = match &donor.content {
            Content::Pack { summary, .. } => summary.clone(),
            _ => words::holdings(&donations),
        };
        let own = donor.clone();
        let toggle = move |event| {
            let ticked = library.tick_donor(own.clone(), Some(task.get_untracked()), &event);
            spawn_local(async move {
                let outcome = ticked.await;
                error.try_set(outcome.as_ref().err().map(ToString::to_string));
                unnamed.try_set(outcome.ok().flatten());
            });
        };
        let (id, name) = (donor.id.clone(), donor.name);
        let name = move || if library.user().id == id { "My earlier days".to_owned() } else { name.clone() };
        let chosen = move || donors.read().iter().any(|other| other.donor.id == donor.id && other.is_chosen);
        view! {
            <label class="check">
                <input type="checkbox" prop:checked=chosen on:change=toggle />
                <span>{name} " " <span class="muted small">{holds}</span></span>
            </label>
        }
    };
    view! {
        <Show when=move || !donors.read().is_empty()>
            <fieldset class="field">
                <legend>"Start from what others, or you, recorded before"</legend>
                <For each=move || donors.get() key=|one| (one.donor.id.clone(), one.donor.name.clone(), one.donations.len()) children=row />
                <small>"Donors can shorten the calibration. Your ticks hold for you alone, in this task."</small>
            </fieldset>
        </Show>
        <ErrorNotice error />
        {move || unnamed.get().map(|asked| view! { <ClassesDialog unnamed=asked on_close=move |()| unnamed.set(None) /> })}
    }
}
