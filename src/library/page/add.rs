//! Takes recordings, profiles and donor packs into the library.

use std::collections::BTreeMap;

use attune_formats::bids;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{DroppedFile, FileDrop, Notice, Tone, counted};
use crate::import::{FORMATS, ImportStatus, Importer, Opened};
use crate::library::{Content, Library, PersonPicker, words};

#[component]
pub fn AddFiles() -> impl IntoView {
    let (library, importer) = (Library::get(), Importer::default());
    // The path of each file that was added, with its notes, and why each other one was not.
    let (added, refused) = (RwSignal::new(Vec::<(String, Vec<String>)>::new()), RwSignal::new(Vec::<String>::new()));
    let on_files = move |files: Vec<DroppedFile>| {
        added.set(Vec::new());
        refused.set(Vec::new());
        let user = untrack(|| library.user());
        let known: Vec<String> = untrack(|| library.entries()).into_iter().map(|entry| entry.id).collect();
        spawn_local(async move {
            let (files, unopened) = importer.unpack(files).await;
            refused.try_set(unopened.into_iter().map(|(_, reason)| reason).collect());
            let people = people_by_folder(&files);
            importer
                .open_all(files, async move |file: &DroppedFile, opened: Result<Opened, String>| {
                    let outcome = async {
                        let mut opened = opened?;
                        let mut notes = std::mem::take(&mut opened.notes);
                        if matches!(opened.content, Content::Pack { .. }) {
                            notes.push("It is used only once you tick “Use as a donor”.".into());
                            notes.push(format!("Pass it on only with its owner's consent. {}", words::PACK_WARNING));
                        }
                        let named = people.get(file.folder()).map(|name| bids::subject(&file.path).unwrap_or(name));
                        let owner = named.map_or_else(|| user.clone(), |name| library.person_named(name));
                        if named.is_some() && known.contains(&owner.id) {
                            notes.push(format!("It went to {}, who was in the library already.", owner.name));
                        }
                        let stored = library.add(&file.name(), &owner, opened).await;
                        stored.map(|_| notes).map_err(|error| format!("{}: {error}", file.name()))
                    };
                    match outcome.await {
                        Ok(notes) => added.try_update(|added| added.push((file.path.clone(), notes))),
                        Err(reason) => refused.try_update(|refused| refused.push(reason)),
                    };
                })
                .await;
        });
    };
    let refusals = move || {
        let reasons = refused.get();
        (!reasons.is_empty()).then(|| {
            let title = format!("Could not add {}", counted(reasons.len(), "file"));
            view! { <Notice tone=Tone::Bad title>{lines(reasons)}</Notice> }
        })
    };
    let additions = move || {
        let (title, notes) = match added.read().as_slice() {
            [] => return None,
            [(path, notes)] => (format!("Added {path}"), notes.clone()),
            all => {
                let noted = all.iter().filter(|(_, notes)| !notes.is_empty());
                let notes = noted.map(|(path, notes)| format!("{path}: {}", notes.join(" ")));
                (format!("Added {} files", all.len()), notes.collect())
            }
        };
        Some(view! { <Notice tone=Tone::Good title>{lines(notes)}</Notice> })
    };
    view! {
        <section class="card library-add" aria-label="Add files">
            <h2>"Add files"</h2>
            <PersonPicker label="Whose are they?" />
            <FileDrop
                label="Recordings, profiles or donor packs"
                hint=format!("{FORMATS}. Of several folders, each becomes a person.")
                folders=true
                disabled=Signal::derive(move || importer.is_busy())
                on_files
            />
            <ImportStatus importer />
            {refusals}
            {additions}
        </section>
    }
}

/// The first few, and the rest on request.
fn lines(mut shown: Vec<String>) -> impl IntoView {
    const SHOWN: usize = 3;
    let paragraphs =
        |lines: Vec<String>| lines.into_iter().map(|line| view! { <p class="small">{line}</p> }).collect_view();
    let rest = shown.split_off(shown.len().min(SHOWN));
    let more = format!("{} more", rest.len());
    let rest = (!rest.is_empty()).then(
        || view! { <details><summary>{more}</summary><div class="stack tight">{paragraphs(rest)}</div></details> },
    );
    (paragraphs(shown), rest)
}

/// For each folder, the name of its person: the first part of its path that not all folders share, as `sub-01` in
/// `study/sub-01/eeg`. A lone folder has none, and nor has one that holds the others.
fn people_by_folder(files: &[DroppedFile]) -> BTreeMap<String, String> {
    let folders: BTreeMap<&str, Vec<&str>> =
        files.iter().map(|file| (file.folder(), file.folder().split_terminator('/').collect())).collect();
    let differs_at = |&depth: &usize| {
        let mut parts = folders.values().filter_map(|parts| parts.get(depth));
        parts.next().is_some_and(|first| parts.any(|other| other != first))
    };
    let deepest = folders.values().map(Vec::len).max().unwrap_or(0);
    let Some(depth) = (0..deepest).find(differs_at) else { return BTreeMap::new() };
    folders.iter().filter_map(|(folder, parts)| Some((folder.to_string(), parts.get(depth)?.to_string()))).collect()
}
