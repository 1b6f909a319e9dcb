//! The parts of the library that other pages show.

use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Content, Entry, Library, words};
use crate::app::router::Route;
use crate::components::{Dialog, DroppedFile, ErrorNotice, Notice, Tone};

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

/// Asks for a name, and closes once it has one.
#[component]
pub fn NameDialog(
    #[prop(into)] title: String,
    #[prop(optional, into)] name: String,
    #[prop(into)] on_name: Callback<String>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let name = RwSignal::new(name);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_name.run(name.get_untracked().trim().to_owned());
        on_close.run(());
    };
    view! {
        <Dialog title on_close>
            <form class="stack" on:submit=submit>
                <label class="field"><span>"Name"</span><input maxlength="120" autocomplete="off" bind:value=name /></label>
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                    <button class="button primary" disabled=move || name.read().trim().is_empty()>"Save"</button>
                </div>
            </form>
        </Dialog>
    }
}

/// Chooses whom new recordings and profiles belong to.
#[component]
pub fn PersonPicker(#[prop(default = "Who is this for?")] label: &'static str) -> impl IntoView {
    let (library, adding, error) = (Library::get(), RwSignal::new(false), RwSignal::new(None));
    let people = Memo::new(move |_| library.people());
    let choose = move |event| {
        let id = event_target_value(&event);
        people.get_untracked().into_iter().filter(|person| person.id == id).for_each(|person| library.set_user(person));
    };
    let option = move |Entry { id, name, .. }| {
        view! { <option value=id.clone() prop:selected=move || library.user().id == id>{name}</option> }
    };
    let add = Callback::new(move |name: String| {
        spawn_local(async move {
            drop(error.try_set(library.add_person(&name).await.err().map(|error| error.to_string())))
        });
    });
    view! {
        <div class="person-picker">
            <label class="field">
                <span>{label}</span>
                <select on:change=choose>{move || people.get().into_iter().map(option).collect_view()}</select>
            </label>
            <button type="button" class="button quiet" on:click=move |_| adding.set(true)>"Add a person"</button>
        </div>
        <ErrorNotice error />
        <Show when=move || adding.get()>
            <NameDialog title="Add a person" on_name=add on_close=move |()| adding.set(false) />
        </Show>
    }
}

/// A box to tick for each possible donor; see [`Library::donors`]. It shows nothing where there is none.
#[component]
pub fn DonorPicker(#[prop(into)] task: Signal<Task>, #[prop(into)] simulated: Signal<bool>) -> impl IntoView {
    let (library, error) = (Library::get(), RwSignal::new(None));
    let donors = Memo::new(move |_| library.possible_donors(task.get(), simulated.get()));
    let row = move |(donor, donations): (Entry, Vec<Entry>)| {
        let holds = match &donor.content {
            Content::Pack { summary, .. } => summary.clone(),
            _ => words::holdings(&donations),
        };
        let id = donor.id.clone();
        let toggle = move |event| {
            let (id, chosen) = (id.clone(), event_target_checked(&event));
            spawn_local(async move {
                error.try_set(
                    library.edit(&id, |donor| donor.donor = chosen).await.err().map(|error| error.to_string()),
                );
            });
        };
        let (id, name) = (donor.id.clone(), donor.name);
        let name = move || if library.user().id == id { "My earlier days".to_owned() } else { name.clone() };
        let chosen = move || donors.read().iter().any(|(other, _)| other.id == donor.id && other.donor);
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
                <For each=move || donors.get() key=|(donor, donations)| (donor.id.clone(), donor.name.clone(), donations.len()) children=row />
                <small>"Donors can shorten the calibration. Only those that you tick are used."</small>
            </fieldset>
        </Show>
        <ErrorNotice error />
    }
}

pub struct Picked {
    /// The name of its person; for a donor pack, its own.
    pub person: String,
    pub name: String,
    pub simulated: bool,
    /// See [`Library::file`]. Its folder is its person.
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
            |entry| if one_recording { entry.recording().is_some() } else { entry.parts > 0 && !entry.is_journal() },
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
                        picked.push(Picked { person, name, simulated, file: DroppedFile::from_blob(&path, blob) });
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
        let files = files.get_untracked();
        saving.set(true);
        spawn_local(async move {
            let mut outcome = Ok(());
            for (name, bytes) in files {
                outcome = outcome.and(library.save_file(&name, bytes).await.map(drop));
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
