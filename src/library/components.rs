//! The parts of the library that other pages show.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Entry, Library, PersonPicker, words};
use crate::components::{Dialog, DroppedFile, ErrorNotice, Notice, Tone};
use crate::platform::router::Route;

/// Says so, on any page, while a recording is not reaching the disk.
#[component]
pub fn StorageAlert() -> impl IntoView {
    let library = Library::get();
    let error = Memo::new(move |_| library.save_error());
    move || {
        error.get().map(|error| {
            view! {
                <Notice tone=Tone::Bad title="The recording is not being saved">
                    {error.to_string()} " Keep this tab open: it still has the whole recording, which you can download from the "
                    <a href=Route::Library.href()>"library"</a> "."
                </Notice>
            }
        })
    }
}

pub struct Picked {
    pub name: String,
    pub simulated: bool,
    pub person: String,
    /// See [`Library::file`].
    pub file: DroppedFile,
}

/// A dialog that hands over the files chosen from the library, oldest first.
#[component]
pub fn LibraryPicker(
    #[prop(into)] title: String,
    /// Offers recordings only, and takes one.
    #[prop(optional)]
    one_recording: bool,
    #[prop(into)] on_pick: Callback<Vec<Picked>>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let (library, error) = (Library::get(), RwSignal::new(None));
    let entries = untrack(|| library.entries());
    let offered: Vec<(String, Entry)> = (entries.iter())
        .filter(
            |entry| if one_recording { entry.recording().is_some() } else { entry.parts > 0 && entry.holds_signal() },
        )
        .map(|entry| {
            let person = entries.iter().find(|person| Some(&person.id) == entry.person.as_ref());
            (person.unwrap_or(entry).name.clone(), entry.clone())
        })
        .collect();
    let chosen = RwSignal::new(std::collections::BTreeSet::new());
    let row = |(index, (person, entry)): (usize, &(String, Entry))| {
        let toggle = move |event| {
            chosen.update(|chosen| {
                chosen.retain(|&other| other != index && !one_recording);
                chosen.extend(event_target_checked(&event).then_some(index));
            });
        };
        let name = if entry.person.is_some() { format!("{person}: {}", entry.name) } else { entry.name.clone() };
        view! {
            <label class="check">
                <input type=if one_recording { "radio" } else { "checkbox" } name="library-entry" on:change=toggle />
                <span>
                    {name} " " {entry.simulated.then(|| view! { <span class="badge neutral">"Simulated"</span> })}
                    <span class="muted small library-details">{words::details(entry)}</span>
                </span>
            </label>
        }
    };
    let rows = offered.iter().enumerate().map(row).collect_view();
    let empty = offered
        .is_empty()
        .then(|| view! { <p class="muted">"There is nothing to choose from in the library yet."</p> });
    let pick = move |_| {
        let wanted: Vec<_> = chosen.get_untracked().into_iter().map(|index| offered[index].clone()).collect();
        spawn_local(async move {
            let mut picked = Vec::new();
            for (person, Entry { id, name, simulated, .. }) in wanted {
                let path = [&person, &name].map(|part| part.replace('/', "-")).join("/");
                match library.blob(&id).await {
                    Ok(blob) => {
                        picked.push(Picked { name, simulated, person, file: DroppedFile::from_blob(&path, blob) });
                    }
                    Err(problem) => return drop(error.try_set(Some(problem.to_string()))),
                }
            }
            on_pick.try_run(picked);
        });
    };
    view! {
        <Dialog title on_close>
            <div class="stack tight">{rows} {empty}</div>
            <ErrorNotice error />
            <div class="row end">
                <button class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                <button class="button primary" disabled=move || chosen.read().is_empty() on:click=pick>"Use"</button>
            </div>
        </Dialog>
    }
}

/// A button that asks whose they are, and keeps the names and contents that `files` gives.
#[component]
pub fn SaveToLibrary(#[prop(into)] files: Signal<Vec<(String, Vec<u8>)>>) -> impl IntoView {
    let (library, asking, error) = (Library::get(), RwSignal::new(false), RwSignal::new(None));
    let (saving, saved) = (RwSignal::new(false), RwSignal::new(false));
    Effect::new(move || {
        files.track();
        saved.set(false);
    });
    let save = move |_| {
        let (files, owner) = (files.get_untracked(), untrack(|| library.user()));
        saving.set(true);
        spawn_local(async move {
            let mut outcome = Ok(());
            for (name, bytes) in files {
                outcome = outcome.and(library.save_file(&name, &owner, bytes).await.map(drop));
            }
            saving.try_set(false);
            saved.try_set(outcome.is_ok());
            asking.try_set(outcome.is_err());
            error.try_set(outcome.err().map(|error| error.to_string()));
        });
    };
    view! {
        <button class="button" disabled=saved on:click=move |_| asking.set(true)>
            {move || if saved.get() { "Saved to the library" } else { "Save to the library" }}
        </button>
        <Show when=move || asking.get()>
            <Dialog title="Save to the library" on_close=move |()| asking.set(false)>
                <PersonPicker label="Whose is it?" />
                <ErrorNotice error />
                <div class="row end">
                    <button class="button" on:click=move |_| asking.set(false)>"Cancel"</button>
                    <button class="button primary" disabled=saving on:click=save>"Save"</button>
                </div>
            </Dialog>
        </Show>
    }
}
