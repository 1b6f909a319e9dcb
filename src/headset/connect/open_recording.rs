//! Gets one whole recording onto the page, from a file or from the library.

use attune_formats::intake::Whose;
use attune_store::library::Content;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{DroppedFile, ErrorNotice, FileDrop};
use crate::headset::source::OpenedRecording;
use crate::import::{Brought, FORMATS, Gathered, ImportStatus, Importer, Opened};
use crate::library::{LibraryPicker, Picked};
use crate::platform::worker::WorkerError;

#[component]
pub fn OpenRecording(#[prop(into)] label: String, #[prop(into)] on_open: Callback<OpenedRecording>) -> impl IntoView {
    let (importer, error, picking) = (Importer::default(), RwSignal::new(None), RwSignal::new(false));
    let deliver = move |name: String, chunks: &[u8], simulated, mut notes| match attune_formats::join_chunks(
        chunks, &mut notes,
    ) {
        Ok(recording) => drop(on_open.try_run(OpenedRecording { name, recording, simulated, notes })),
        Err(problem) => drop(error.try_set(Some(format!("{name}: {problem}")))),
    };
    let bring = async move |files: Vec<DroppedFile>| {
        let Gathered { items, refusals, .. } = importer.gather(files, Whose::One(""), &[]).await?.refusing_backups();
        if items.len() > 1 {
            return Err(WorkerError::Failed(format!("These are {} recordings. Choose one.", items.len())));
        }
        error.try_set(refusals.into_iter().next());
        let play = async |_, item: Brought, opened| match (opened, item.file().name()) {
            (Ok(opened @ Opened { content: Content::Recording(_), .. }), name) => {
                deliver(name, &opened.bytes(), opened.simulated, opened.notes)
            }
            (Ok(_), name) => {
                drop(error.try_set(Some(format!("{name} is a profile or a donor pack, not a recording."))))
            }
            (Err(message), _) => drop(error.try_set(Some(message))),
        };
        importer.open_all(items, play).await
    };
    let on_files = move |files| {
        error.set(None);
        spawn_local(async move { _ = importer.run(bring(files)).await.map(|reason| error.try_set(Some(reason))) });
    };
    let on_pick = Callback::new(move |picked: Vec<Picked>| {
        picking.set(false);
        spawn_local(async move {
            for Picked { name, file, simulated, .. } in picked {
                match file.bytes().await {
                    Ok(chunks) => deliver(name, &chunks, simulated, Vec::new()),
                    Err(message) => drop(error.try_set(Some(message))),
                }
            }
        });
    });
    view! {
        <FileDrop label hint=FORMATS disabled=Signal::derive(move || importer.is_busy()) on_files />
        <div class="row center">
            <button class="button quiet" on:click=move |_| picking.set(true)>"Choose from the library"</button>
        </div>
        <ImportStatus importer />
        <ErrorNotice error />
        <Show when=move || picking.get()>
            <LibraryPicker title="Choose a recording" one_recording=true on_pick on_close=move |()| picking.set(false) />
        </Show>
    }
}
