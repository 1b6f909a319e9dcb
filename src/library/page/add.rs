//! Takes recordings, profiles and donor packs into the library.

use std::collections::BTreeMap;

use attune_formats::intake::Whose;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::activity::Activity;
use super::backup::start_restoring;
use crate::components::{DroppedFile, FileDrop, Notice, Tone};
use crate::import::{Brought, FORMATS, Gathered, ImportStatus, Importer, Opened, Refusals, lines, tally};
use crate::library::{Content, Entry, Library, PersonPicker, words};

#[derive(Clone)]
struct Added {
    path: String,
    /// `None` for a donor pack, which is nobody's.
    person: Option<String>,
    labels: Vec<(String, usize)>,
    notes: Vec<String>,
}

#[component]
pub fn AddFiles() -> impl IntoView {
    let (activity, importer) = (Activity::get(), Importer::default());
    let (library, added) = (activity.library, RwSignal::new(Vec::<Added>::new()));
    let (refused, remarks) = (RwSignal::new(Vec::new()), RwSignal::new(Vec::new()));
    let bring = async move |files: Vec<DroppedFile>, user: Entry| {
        let known: Vec<String> = untrack(|| library.people()).into_iter().map(|person| person.name).collect();
        let Gathered { items, refusals, notes, backups } =
            importer.gather(files, Whose::Mostly(&user.name), &known).await?;
        let one_at_a_time = backups.iter().skip(1).map(|file| format!("{}: restore one backup at a time.", file.path));
        refused.try_set(refusals.into_iter().chain(one_at_a_time).collect());
        remarks.try_set(notes);
        let deliver = async |_, item: Brought, opened: Result<Opened, String>| {
            let owner = if item.person == user.name { user.clone() } else { library.person_named(&item.person) };
            match async { keep(library, &item, &owner, opened?).await }.await {
                Ok(one) => added.try_update(|added| added.push(one)),
                Err(reason) => refused.try_update(|refused| refused.push(reason)),
            };
        };
        importer.open_all(items, deliver).await?;
        backups.into_iter().take(1).for_each(|backup| start_restoring(activity, backup.file, true));
        Ok(())
    };
    let on_files = move |files| {
        added.set(Vec::new());
        [refused, remarks].iter().for_each(|said| said.set(Vec::new()));
        let user = untrack(|| library.user());
        spawn_local(async move {
            let broken_off = importer.run(bring(files, user)).await;
            refused.try_update(|refused| refused.extend(broken_off));
        });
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
            <Refusals reasons=refused />
            {move || additions(&added.read(), remarks.get())}
        </section>
    }
}

async fn keep(library: Library, item: &Brought, owner: &Entry, mut opened: Opened) -> Result<Added, String> {
    let (mut notes, labels) = (std::mem::take(&mut opened.notes), std::mem::take(&mut opened.labels));
    let (file, is_pack) = (item.file(), matches!(opened.content, Content::Pack { .. }));
    if is_pack {
        notes.push("It is used only once you tick “Use as a donor”.".into());
        notes.push(format!("Pass it on only with its owner's consent. {}", words::PACK_WARNING));
    }
    library.add(&file.name(), owner, opened).await.map_err(|error| format!("{}: {error}", file.path))?;
    Ok(Added { path: file.path.clone(), person: (!is_pack).then(|| owner.name.clone()), labels, notes })
}

fn additions(added: &[Added], remarks: Vec<String>) -> Option<AnyView> {
    let (title, notes) = match added {
        [] => return None,
        [only] => (format!("Added {}", only.path), only.notes.clone()),
        all => {
            let notes = all
                .iter()
                .filter(|one| !one.notes.is_empty())
                .map(|one| format!("{}: {}", one.path, one.notes.join(" ")));
            (format!("Added {} files", all.len()), notes.collect())
        }
    };
    let mut people = BTreeMap::<&String, Vec<_>>::new();
    for (person, labels) in added.iter().filter_map(|one| Some((one.person.as_ref()?, &one.labels))) {
        people.entry(person).or_default().extend(labels);
    }
    let people = people.into_iter().map(|(person, labels)| format!("For {person}: {}.", tally(labels))).collect();
    Some(view! { <Notice tone=Tone::Good title>{lines(people)}{lines([remarks, notes].concat())}</Notice> }.into_any())
}
