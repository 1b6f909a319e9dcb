//! Takes recordings, profiles and donor packs into the library.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{DroppedFile, FileDrop, Notice, Tone};
use crate::import::{FORMATS, ImportStatus, Importer, Opened};
use crate::library::{Content, Library, PersonPicker, words};

/// What became of one file: its notes, or why it was not added.
type Outcome = Result<(String, Vec<String>), String>;

#[component]
pub fn AddFiles() -> impl IntoView {
    let (library, importer) = (Library::get(), Importer::default());
    let outcomes = RwSignal::new(Vec::<Outcome>::new());
    let on_files = move |files: Vec<DroppedFile>| {
        outcomes.set(Vec::new());
        let user = untrack(|| library.user());
        spawn_local(importer.open_all(files, async move |file: &DroppedFile, opened: Result<Opened, String>| {
            let outcome = async {
                let mut opened = opened?;
                let mut notes = std::mem::take(&mut opened.notes);
                if matches!(opened.content, Content::Pack { .. }) {
                    notes.push("It is used only once you tick “Use as a donor”.".into());
                    notes.push(format!("Pass it on only with its owner's consent. {}", words::PACK_WARNING));
                }
                let added = library.add(&file.name(), &user, opened).await;
                added.map(|entry| (entry.name, notes)).map_err(|error| format!("{}: {error}", file.name()))
            };
            let outcome = outcome.await;
            outcomes.try_update(|outcomes| outcomes.push(outcome));
        }));
    };
    let notice = |outcome: Outcome| match outcome {
        Ok((name, notes)) => view! {
            <Notice tone=Tone::Good title=format!("Added {name}")>
                {notes.into_iter().map(|note| view! { <p class="small">{note}</p> }).collect_view()}
            </Notice>
        }
        .into_any(),
        Err(message) => view! { <Notice tone=Tone::Bad>{message}</Notice> }.into_any(),
    };
    view! {
        <section class="card library-add" aria-label="Add files">
            <h2>"Add files"</h2>
            <PersonPicker label="Whose are they?" />
            <FileDrop
                label="Recordings, profiles or donor packs"
                hint=FORMATS
                disabled=Signal::derive(move || importer.is_busy())
                on_files
            />
            <ImportStatus importer />
            {move || outcomes.get().into_iter().map(notice).collect_view()}
        </section>
    }
}
