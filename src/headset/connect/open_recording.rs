//! Gets one whole recording onto the page, from a file or from the library.

use attune_store::library::Content;
use js_sys::Uint8Array;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{DroppedFile, ErrorNotice, FileDrop};
use crate::headset::source::OpenedRecording;
use crate::import::{FORMATS, ImportStatus, Importer, Opened};
use crate::library::{LibraryPicker, Picked};

#[component]
pub fn OpenRecording(#[prop(into)] label: String, #[prop(into)] on_open: Callback<OpenedRecording>) -> impl IntoView {
    let (importer, error, picking) = (Importer::default(), RwSignal::new(None), RwSignal::new(false));
    let deliver = move |name: String, chunks: &[u8], simulated, mut notes| match attune_formats::join_chunks(
        chunks, &mut notes,
    ) {
        Ok(recording) => drop(on_open.try_run(OpenedRecording { name, recording, simulated, notes })),
        Err(problem) => drop(error.try_set(Some(format!("{name}: {problem}")))),
    };
    let on_files = move |files: Vec<DroppedFile>| {
        error.set(None);
        spawn_local(importer.open_all(files, async move |file: &DroppedFile, opened| match opened {
            Ok(Opened { content: Content::Recording(_), parts, notes, simulated, .. }) => {
                deliver(
                    file.name(),
                    &parts.iter().map(Uint8Array::to_vec).collect::<Vec<_>>().concat(),
                    simulated,
                    notes,
                );
            }
            Ok(_) => {
                drop(error.try_set(Some(format!("{} is a profile or a donor pack, not a recording.", file.name()))))
            }
            Err(message) => drop(error.try_set(Some(message))),
        }));
    };
    let on_pick = Callback::new(move |picked: Vec<Picked>| {
        picking.set(false);
        spawn_local(async move {
            for Picked { name, file, simulated } in picked {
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
