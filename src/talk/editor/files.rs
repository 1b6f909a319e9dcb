//! Boards to and from Open Board Format.

use attune_talk::boards;
use attune_talk::obf::{self, Imported, MOST_FILE_BYTES, ObfError};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::draft::Draft;
use crate::components::{Dialog, DroppedFile, ErrorNotice, FileDrop, Glyph, Icon};
use crate::platform::browser::download;
use crate::sitting::voice;

async fn read(draft: Draft, files: &[DroppedFile]) -> Result<Imported, String> {
    let [file] = files else { return Err("Open one file at a time.".into()) };
    let refuse = |error: ObfError| format!("{} was not opened: {error}", file.path);
    if file.file.size() > MOST_FILE_BYTES as f64 {
        return Err(refuse(ObfError::TooLarge));
    }
    obf::read(&file.bytes().await?, voice::phrases(draft.library)).map_err(refuse)
}

#[component]
pub fn Files(draft: Draft) -> impl IntoView {
    let (opened, error) = (RwSignal::new(None::<Imported>), RwSignal::new(None));
    let open = move |files: Vec<DroppedFile>| {
        spawn_local(async move {
            let outcome = read(draft, &files).await;
            error.try_set(outcome.as_ref().err().cloned());
            opened.try_set(outcome.ok());
        });
    };
    let save = move |_| match obf::write(&draft.boards.read_untracked(), &untrack(|| voice::tag(draft.library))) {
        Ok((ending, bytes)) => download(&format!("boards.{ending}"), "application/octet-stream", &bytes),
        Err(fault) => error.set(Some(fault.to_string())),
    };
    let take = move |replaces: bool| {
        let Some(Imported { boards: more, .. }) = opened.try_update(Option::take).flatten() else { return };
        draft.change(|all| if replaces { *all = more } else { boards::append(all, more) });
    };
    let question = move || {
        let (title, notes) = opened
            .with(|it| it.as_ref().map(|it| (format!("Take in {}?", boards::summary(&it.boards)), it.notes.clone())))?;
        Some(view! {
            <Dialog title on_close=move |()| opened.set(None)>
                <ul hidden=notes.is_empty()>{notes.iter().map(|note| view! { <li>{note.clone()}</li> }).collect_view()}</ul>
                <div class="row">
                    <button class="button primary" on:click=move |_| take(false)>"Add to mine"</button>
                    <button class="button danger" on:click=move |_| take(true)>"Replace mine"</button>
                    <button class="button" on:click=move |_| opened.set(None)>"Cancel"</button>
                </div>
            </Dialog>
        })
    };
    view! {
        <FileDrop label="Boards from another program" hint="Open Board Format: .obf or .obz" on_files=open>
            <button class="button" disabled=move || draft.names.read().is_empty() on:click=save><Icon glyph=Glyph::Download />"Save mine as a file"</button>
        </FileDrop>
        <ErrorNotice error />
        {question}
    }
}
