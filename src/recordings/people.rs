//! Where the new user's and the donors' files are dropped and listed.

use attune_formats::ImportOptions;
use attune_messages::files::{Extent, SourceId};
use leptos::prelude::*;

use super::entry::{Entry, Origin};
use super::{FileSet, Role};
use crate::components::{FileDrop, Glyph, Icon, counted};
use crate::import::{Brought, ChannelNamesDialog, ReadingDialog, Refusals, lacks_places, lines, tally};
use crate::library::{LibraryPicker, Picked};

#[component]
pub fn People(role: Role) -> impl IntoView {
    let file_set = expect_context::<FileSet>();
    let busy = Signal::derive(move || file_set.is_busy());
    let by_person = role == Role::Donor || file_set.has_many_users;
    let (title, about, label, hint) = match role {
        Role::User if by_person => (
            "People",
            "Each is the new user in turn, with the others as donors.",
            "Drop people here",
            "A folder for each person, one file each, or a BIDS data set; also zipped",
        ),
        Role::Donor if file_set.has_many_users => (
            "More donors",
            "They help everyone, and are not tested themselves.",
            "Drop donors here",
            "A folder for each person, or donor packs and profiles",
        ),
        Role::User => (
            "The new user",
            "One person's EEG, with a marker for each trial.",
            "Drop recordings here",
            crate::import::FORMATS,
        ),
        Role::Donor => (
            "Donors",
            "Other people or earlier days make calibration shorter.",
            "Drop donors here",
            "A folder for each person, or donor packs and profiles",
        ),
    };
    let rows = move || {
        let entries = file_set.entries.read();
        let mut groups: Vec<Vec<&Entry>> = Vec::new();
        for entry in entries.iter().filter(|entry| entry.role == role) {
            match groups.iter_mut().find(|group| by_person && group[0].person == entry.person) {
                Some(group) => group.push(entry),
                None => groups.push(vec![entry]),
            }
        }
        let rows: Vec<_> = groups.iter().map(|group| row(file_set, group, by_person)).collect();
        (!rows.is_empty()).then(|| view! { <ul class="list" aria-label=title>{rows}</ul> })
    };
    let own = move |said: RwSignal<Vec<(Role, String)>>| -> Vec<String> {
        said.get().into_iter().filter(|(other, _)| *other == role).map(|(_, words)| words).collect()
    };
    let picking = RwSignal::new(false);
    let on_pick = move |picked: Vec<Picked>| {
        picking.set(false);
        file_set.add_from_library(role, &picked);
    };

    view! {
        <section class="card people" aria-label=title>
            <div class="stack tight">
                <h2>{title} " " {(role == Role::Donor).then(|| view! { <span class="badge neutral">"Optional"</span> })}</h2>
                <p class="muted">{about}</p>
            </div>
            {rows}
            {move || lines(own(file_set.notes))}
            <Refusals reasons=Signal::derive(move || own(file_set.refusals)) />
            <FileDrop label hint folders=true disabled=busy on_files=move |files| file_set.add(role, files)>
                <button class="button" disabled=busy on:click=move |_| picking.set(true)>"From the library"</button>
            </FileDrop>
            <Show when=move || picking.get()>
                <LibraryPicker title on_pick on_close=move |()| picking.set(false) />
            </Show>
        </section>
    }
}

fn row(file_set: FileSet, group: &[&Entry], by_person: bool) -> impl IntoView + use<> {
    let (first, ids) = (group[0], group.iter().map(|entry| entry.id).collect::<Vec<_>>());
    let name = if by_person { first.person.clone() } else { first.name.clone() };
    let channels = counted(first.summary.channels.len(), "channel");
    let facts = match (first.summary.signal, group.len()) {
        (None, _) => channels,
        (Some(Extent { rate_hz, duration_s, .. }), 1) => {
            format!("{channels} · {rate_hz:.0} Hz · {}", length(duration_s))
        }
        (Some(_), files) => format!("{files} recordings · {channels}"),
    };
    let facts = format!("{facts} · {}", tally(group.iter().flat_map(|entry| &entry.summary.labels)));
    let mut notes: Vec<String> = group.iter().flat_map(|entry| entry.summary.notes.clone()).collect();
    notes.dedup();
    let remove = format!("Remove {name}");
    let alike =
        group.iter().filter(|entry| entry.summary.signal.is_some() && entry.summary.channels == first.summary.channels);
    let naming = (first.summary.signal.is_some() && lacks_places(&first.summary.channels))
        .then(|| channel_namer(file_set, alike.map(|entry| entry.id).collect(), first.summary.channels.clone()));
    let rereading = match group {
        [only] => rereader(file_set, only, "Read it differently".into()).into_any(),
        all => {
            let buttons = all.iter().map(|entry| rereader(file_set, entry, entry.name.clone())).collect_view();
            view! { <details class="small"><summary>"Read a file differently"</summary><div class="row">{buttons}</div></details> }.into_any()
        }
    };
    view! {
        <li>
            <Icon glyph=if by_person { Glyph::People } else { Glyph::File } />
            <div class="grow">
                <strong>{name}</strong>
                <p class="muted small">{facts}</p>
                {notes.into_iter().map(|note| view! { <p class="small file-note">{note}</p> }).collect_view()}
                <div class="row">{naming}{rereading}</div>
            </div>
            <button class="button quiet small" aria-label=remove disabled=move || file_set.is_busy() on:click=move |_| file_set.remove(|entry| ids.contains(&entry.id))>
                <Icon glyph=Glyph::Close />
            </button>
        </li>
    }
}

fn channel_namer(file_set: FileSet, ids: Vec<SourceId>, channels: Vec<String>) -> impl IntoView {
    let asking = RwSignal::new(false);
    let on_names = Callback::new(move |names: Vec<String>| {
        asking.set(false);
        file_set.read_again(ids.clone(), move |options| options.channel_names = Some(names.clone()));
    });
    view! {
        <button class="button quiet small" disabled=move || file_set.is_busy() on:click=move |_| asking.set(true)>"Name the channels"</button>
        <Show when=move || asking.get()>
            <ChannelNamesDialog channels=channels.clone() on_names on_close=move |()| asking.set(false) />
        </Show>
    }
}

fn rereader(file_set: FileSet, entry: &Entry, words: String) -> Option<AnyView> {
    let Origin::Files(Brought { options, .. }) = entry.origin.clone() else { return None };
    let (asking, id, name) = (RwSignal::new(false), entry.id, entry.name.clone());
    let on_options = Callback::new(move |wanted: ImportOptions| {
        asking.set(false);
        file_set.read_again(vec![id], move |options| options.clone_from(&wanted));
    });
    entry.summary.signal.map(|_| {
        view! {
            <button class="button quiet small" disabled=move || file_set.is_busy() on:click=move |_| asking.set(true)>{words}</button>
            <Show when=move || asking.get()>
                <ReadingDialog name=name.clone() options=options.clone() on_options on_close=move |()| asking.set(false) />
            </Show>
        }
        .into_any()
    })
}

fn length(duration_s: f64) -> String {
    if duration_s < 90.0 { format!("{duration_s:.0} s") } else { format!("{:.0} min", duration_s / 60.0) }
}
