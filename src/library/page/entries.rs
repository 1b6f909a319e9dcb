//! People with what is theirs, and donor packs.

use attune_messages::library::ExportFormat;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::activity::{Activity, Asking, Form};
use crate::components::{EmptyState, Folded, Glyph, Icon, Notice, Tone};
use crate::import::lacks_places;
use crate::library::{Content, Entry, words};
use crate::platform::router::{self, Route};

#[component]
pub fn Entries() -> impl IntoView {
    let activity = Activity::get();
    let catalogue = Memo::new(move |_| activity.library.catalogue());
    let entries = Memo::new(move |_| catalogue.get().unwrap_or_default().entries);
    let people = move || entries.get().into_iter().filter(|entry| entry.content == Content::Person);
    // Donor packs, and anything whose person cannot be read.
    let others = Memo::new(move |_| {
        let has_person = |entry: &Entry| people().any(|person| entry.person.as_ref() == Some(&person.id));
        entries
            .get()
            .into_iter()
            .filter(|entry| entry.parts > 0 && !entry.is_journal() && !has_person(entry))
            .collect::<Vec<_>>()
    });
    let unreadable = Memo::new(move |_| catalogue.get().unwrap_or_default().unreadable);
    let unreadable_row = move |(id, why): (String, String)| {
        let delete = move |_| {
            let id = id.clone();
            activity.run("Deleting", async move { activity.library.delete(&id).await.map(|()| Vec::new()) });
        };
        view! {
            <Notice tone=Tone::Warning title="One entry cannot be opened">
                <p>"It is left as it is, and a backup of everybody includes it: " {why} "."</p>
                <button class="button small danger" on:click=delete>"Delete it"</button>
            </Notice>
        }
    };
    view! {
        <Show when=move || catalogue.read().is_none()><p class="muted" role="status">"Opening the library…"</p></Show>
        <Show when=move || catalogue.read().as_ref().is_some_and(|catalogue| catalogue.entries.is_empty())>
            <div class="card">
                <EmptyState glyph=Glyph::Folder title="Nothing here yet">
                    <p>"What you record is kept here as it arrives. You can also add files that you already have."</p>
                    <a class="button primary" href=Route::Connect.href()>"Connect a headset"</a>
                </EmptyState>
            </div>
        </Show>
        {move || unreadable.get().into_iter().map(unreadable_row).collect_view()}
        <For each=people key=|person| person.id.clone() children=move |person| person_card(activity, entries, person) />
        <Show when=move || !others.read().is_empty()>
            <section class="card" aria-label="Donor packs">
                <h2>"Donor packs"</h2>
                {list(activity, others)}
            </section>
        </Show>
    }
}

/// `entry` as it is from now on. Rows keep their elements, and so the focus, while a recording grows.
fn follow(entries: Memo<Vec<Entry>>, entry: Entry) -> Memo<Entry> {
    Memo::new(move |_| entries.read().iter().find(|now| now.id == entry.id).unwrap_or(&entry).clone())
}

fn person_card(activity: Activity, entries: Memo<Vec<Entry>>, person: Entry) -> impl IntoView {
    let id = Some(person.id.clone());
    let person = follow(entries, person);
    let theirs = Memo::new(move |_| {
        entries.get().into_iter().rev().filter(|entry| entry.person == id && !entry.is_journal()).collect::<Vec<_>>()
    });
    let name = move || person.read().name.clone();
    let [things, notes] = [false, true].map(|are_notes| {
        let is_listed =
            move |entry: &Entry| !entry.is_result() && matches!(entry.content, Content::Note { .. }) == are_notes;
        Memo::new(move |_| theirs.get().into_iter().filter(is_listed).collect::<Vec<_>>())
    });
    let see_results = move |person| {
        activity.library.set_user(person);
        router::navigate(Route::Results);
    };
    view! {
        <section class="card" aria-label=name>
            <div class="library-row">
                <div class="grow">
                    <h2>{name}</h2>
                    <span class="muted small">{move || words::holdings(&things.read())}</span>
                </div>
                <div class="library-actions">
                    {donor_box(activity, person)}
                    <Show when=move || theirs.read().iter().any(Entry::is_result)>{action(person, "Results", see_results)}</Show>
                    <Show when=move || theirs.read().iter().any(Entry::holds_signal)>
                        {action(person, "Make a pack", move |person| activity.ask(Asking::MakePack(person)))}
                    </Show>
                    {rename_and_delete(activity, person)}
                </div>
            </div>
            <Show when=move || !things.read().is_empty()>{list(activity, things)}</Show>
            <Show when=move || !notes.read().is_empty()><Folded summary="Settings and notes">{list(activity, notes)}</Folded></Show>
        </section>
    }
}

fn list(activity: Activity, entries: Memo<Vec<Entry>>) -> impl IntoView {
    view! {
        <ul class="list">
            <For each=move || entries.get() key=|entry| entry.id.clone() children=move |entry| row(activity, follow(entries, entry)) />
        </ul>
    }
}

fn row(activity: Activity, entry: Memo<Entry>) -> impl IntoView {
    let library = activity.library;
    let export = move |words, format| {
        action(entry, words, move |entry| {
            activity.run("Exporting", async move { library.export(&entry.id, format).await })
        })
    };
    let download = action(entry, "Download", move |entry| {
        activity.run("Exporting", async move { library.export_file(&entry).await.map(|()| Vec::new()) });
    });
    let Entry { id, content, simulated, .. } = entry.get_untracked();
    let (glyph, actions) = match content {
        Content::Recording(_) => {
            (Glyph::Wave, (export("EDF+", ExportFormat::Edf), export("CSV", ExportFormat::Csv)).into_any())
        }
        Content::Pack { .. } => (Glyph::People, (donor_box(activity, entry), download).into_any()),
        Content::OwnWords { .. } | Content::Note { .. } | Content::Result { .. } => (Glyph::File, ().into_any()),
        Content::Board { .. } | Content::Boards { .. } => (Glyph::Grid, ().into_any()),
        _ => {
            let href = Route::Use.href_with(&[("profile", id.as_str())]);
            let label = move || format!("Use {}", entry.read().name);
            (
                Glyph::Steer,
                (view! { <a class="button small" href=href aria-label=label>"Use"</a> }, download).into_any(),
            )
        }
    };
    let state = Memo::new(move |_| match entry.read().recording() {
        _ if library.is_unsaved(&id) => Some(("badge bad", "Not saved")),
        Some(_) if library.is_being_recorded(&id) => Some(("badge", "Recording now")),
        Some(facts) if !facts.finished => Some(("badge warning", "Recovered")),
        _ => None,
    });
    view! {
        <li class="library-row">
            <Icon glyph />
            <div class="grow">
                <strong>{move || entry.read().name.clone()}</strong> " "
                {simulated.then(|| view! { <span class="badge neutral">"Simulated"</span> })} " "
                {move || state.get().map(|(class, words)| view! { <span class=class>{words}</span> })}
                <span class="muted small library-details">{move || words::details(&entry.read())}</span>
            </div>
            <div class="library-actions">
                <Show when=move || entry.read().recording().is_some_and(|facts| lacks_places(&facts.channels))>
                    {action(entry, "Name the channels", move |entry| activity.ask(Asking::NameChannels(entry)))}
                </Show>
                {actions} {rename_and_delete(activity, entry)}
            </div>
        </li>
    }
}

/// A button whose name for screen readers says which entry it acts on.
fn action(entry: Memo<Entry>, words: &'static str, act: impl Fn(Entry) + 'static) -> AnyView {
    view! {
        <button
            class="button quiet small"
            class:muted={matches!(words, "Delete" | "Rename")}
            aria-label=move || format!("{words}: {}", entry.read().name)
            on:click=move |_| act(entry.get_untracked())
        >
            {words}
        </button>
    }
    .into_any()
}

fn rename_and_delete(activity: Activity, entry: Memo<Entry>) -> impl IntoView {
    (
        action(entry, "Rename", move |entry| activity.ask(Asking::Rename(entry))),
        action(entry, "Delete", move |entry| activity.ask(Asking::Delete(entry))),
    )
}

fn donor_box(activity: Activity, entry: Memo<Entry>) -> impl IntoView {
    let toggle = move |event| {
        let ticked = activity.library.tick_donor(entry.get_untracked(), None, &event);
        activity.error.set(None);
        spawn_local(async move {
            match ticked.await {
                Ok(None) => {}
                Ok(Some(unnamed)) => drop(activity.asking.try_set(Some(Asking::Classes(unnamed)))),
                Err(error) => drop(activity.error.try_set(Some(error.to_string()))),
            }
        });
    };
    // After a failure, and not while it is being saved, the box goes back to what is stored.
    let failures =
        Memo::new(move |count: Option<&u32>| count.unwrap_or(&0) + u32::from(activity.error.read().is_some()));
    let checked = move || {
        failures.get();
        entry.read().donor
    };
    view! {
        <label class="check" title="Everybody's calibrations on this device start from a donor's trials">
            <input type="checkbox" prop:checked=checked on:change=toggle />
            "Use as a donor"
        </label>
    }
}

pub fn delete_dialog(activity: Activity, entry: Entry) -> impl IntoView {
    let mut theirs = activity.library.belongings(&entry.id);
    let unfinished = if theirs.iter().any(Entry::is_journal) { ", and an unfinished calibration" } else { "" };
    theirs.retain(|other| !other.is_journal());
    let also =
        (!theirs.is_empty()).then(|| format!("This also deletes their {}{unfinished}. ", words::holdings(&theirs)));
    let title = format!("Delete {}?", entry.name);
    let on_submit = Callback::new(move |()| {
        let Entry { id, name, .. } = entry.clone();
        activity.run("Deleting", async move {
            activity.library.delete(&id).await.map(|()| vec![format!("Deleted {name}.")])
        });
    });
    view! { <Form title action="Delete" danger=true on_submit><p>{also} "It cannot be undone."</p></Form> }
}
