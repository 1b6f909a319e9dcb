//! The user's own people for a piece of training, shown before it starts.

use std::collections::BTreeMap;

use attune_formats::intake::Whose;
use attune_messages::Bytes;
use attune_messages::training::Person;
use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{DroppedFile, ErrorNotice, FileDrop};
use crate::import::{Brought, Gathered, ImportStatus, Importer, Opened, Refusals, lines, tally};
use crate::library::classes::{Mapping, MappingFields};

/// Pairs of class and marker.
pub type Markers = Vec<(String, String)>;

struct File {
    person: String,
    content: (String, Bytes),
    labels: Vec<(String, usize)>,
}

#[component]
pub fn RecordedPeople(
    task: Task,
    verb: &'static str,
    #[prop(into)] disabled: Signal<bool>,
    /// What was shown of other people no longer holds.
    on_change: Callback<()>,
    on_start: Callback<(Vec<Person>, Markers)>,
) -> impl IntoView {
    let (importer, files) = (Importer::default(), StoredValue::new(BTreeMap::<usize, File>::new()));
    let (refused, remarks, error) = (RwSignal::new(Vec::new()), RwSignal::new(Vec::new()), RwSignal::new(None));
    let bring = async move |dropped: Vec<DroppedFile>| {
        let Gathered { items, refusals, notes, .. } =
            importer.gather(dropped, Whose::Anyone, &[]).await?.refusing_backups();
        refused.try_set(refusals);
        remarks.try_set(notes);
        let deliver = async |at, item: Brought, opened: Result<Opened, String>| match opened {
            Ok(opened) => {
                let content = (item.file().path.clone(), Bytes(opened.bytes()));
                remarks.try_update(|remarks| {
                    remarks.extend(opened.notes.iter().map(|note| format!("{}: {note}", content.0)))
                });
                files.try_update_value(|files| {
                    files.insert(at, File { person: item.person, content, labels: opened.labels })
                });
            }
            Err(reason) => _ = refused.try_update(|refused| refused.push(reason)),
        };
        importer.open_all(items, deliver).await
    };
    let on_files = move |dropped| {
        files.write_value().clear();
        error.set(None);
        on_change.run(());
        spawn_local(async move { _ = error.try_set(importer.run(bring(dropped)).await) });
    };
    let is_busy = Memo::new(move |_| importer.is_busy());
    let found = move || {
        let all = files.read_value();
        let all: Vec<&File> = all.values().filter(|_| !is_busy.get()).collect();
        let people = || all.chunk_by(|a, b| a.person == b.person);
        let n_people = Some(people().count()).filter(|_| !is_busy.get()).filter(|count| *count > 0)?;
        let row = |(at, own): (usize, &[&File])| {
            let role = if at + 1 == n_people { " (the new user)" } else { "" };
            view! { <li><strong>{own[0].person.clone()}</strong>{role} <span class="muted small">{tally(own.iter().flat_map(|file| &file.labels))}</span></li> }
        };
        let mapping =
            Mapping::new(task, all.iter().flat_map(|file| &file.labels).map(|(label, _)| label.clone()).collect());
        let start = move |_| {
            let outcome = match n_people {
                1 => Err("This is one person, and it needs a donor too. Give each person a folder.".to_owned()),
                _ => mapping.pairs(),
            };
            error.set(outcome.map(|markers| on_start.run((people_of(&files.read_value()), markers))).err());
        };
        Some(view! {
            <ul class="list" aria-label="People">{people().enumerate().map(row).collect_view()}</ul>
            <MappingFields mapping has_fixed_task=true />
            <div><button class="button primary" disabled=disabled on:click=start>{format!("{verb} on these people")}</button></div>
        })
    };
    view! {
        <div class="stack">
            <FileDrop
                label=format!("{} recordings", attune_tasks::full_name(task))
                hint="A folder for each person, or a BIDS data set; also zipped. The last person is the new user."
                folders=true
                disabled=Signal::derive(move || disabled.get() || is_busy.get())
                on_files
            />
            <ImportStatus importer />
            <Refusals reasons=refused />
            {move || lines(remarks.get())}
            {found}
            <ErrorNotice error />
        </div>
    }
}

fn people_of(files: &BTreeMap<usize, File>) -> Vec<Person> {
    let person = |own: &[&File]| Person {
        name: own[0].person.clone(),
        files: own.iter().map(|file| file.content.clone()).collect(),
    };
    Vec::from_iter(files.values()).chunk_by(|a, b| a.person == b.person).map(person).collect()
}
