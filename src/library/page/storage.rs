//! How much room the library takes and how safe it is, with backup and deletion.

use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::activity::{Activity, Asking, Form};
use super::backup;
use crate::library::words;
use crate::platform::router::Route;
use crate::platform::web::{self, Space};

/// In the address of the page that follows deleting everything.
pub const DELETED: &str = "deleted";

#[component]
pub fn Storage() -> impl IntoView {
    let (activity, space, refused) = (Activity::get(), RwSignal::new(None::<Space>), RwSignal::new(false));
    let measure = move || async move {
        space.try_set(web::space().await);
    };
    let library_bytes = Memo::new(move |_| activity.library.entries().iter().map(|entry| entry.bytes).sum::<u64>());
    Effect::new(move || {
        library_bytes.track();
        spawn_local(measure());
    });
    let persist = move |_| {
        spawn_local(async move {
            refused.try_set(!web::ask_to_persist().await);
            measure().await;
        });
    };
    let usage = move |Space { used_bytes, quota_bytes, .. }| {
        // Browsers blur their estimate, most of all in a private window.
        let own_bytes = library_bytes.get() as f64;
        let (used, quota) = (words::size(own_bytes), words::size(quota_bytes));
        view! {
            <progress aria-label="Storage used" max=quota_bytes value=used_bytes.max(own_bytes)></progress>
            <p class="small">{format!("The library takes {used} of the {quota} that the browser allows.")}</p>
        }
    };
    let warning = move || {
        view! {
            <p class="small muted">
                "The browser may clear the library when space runs low or, as Safari can, after a week without a visit. "
                "A private window erases it on closing. Keep a backup."
                {move || refused.get().then_some(" The browser declined for now; installing Attune or bookmarking it may persuade it.")}
            </p>
            <button class="button small" on:click=persist>"Ask the browser to keep it"</button>
        }
    };
    let chooser = NodeRef::<Input>::new();
    let restore = move |event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        input
            .files()
            .and_then(|files| files.get(0))
            .into_iter()
            .for_each(|file| backup::start_restoring(activity, file, false));
        input.set_value("");
    };
    let has_no_recording = move || activity.library.entries().iter().all(|entry| entry.recording().is_none());
    let is_empty =
        move || activity.library.catalogue().is_none_or(|all| all.entries.is_empty() && all.unreadable.is_empty());
    view! {
        <section class="card" aria-label="Storage">
            <h2>"Storage"</h2>
            <div class="stack tight">
                {move || space.get().map(usage)}
                <Show when=move || space.get().is_some_and(|space| space.persistent) fallback=warning>
                    <span class="badge good">"The browser will keep it"</span>
                </Show>
            </div>
            <div class="row">
                <button class="button" disabled=is_empty on:click=move |_| activity.ask(Asking::BackUp)>"Back up"</button>
                <button class="button" on:click=move |_| chooser.get_untracked().iter().for_each(|input| input.click())>"Restore"</button>
                <button class="button" hidden=has_no_recording on:click=move |_| activity.ask(Asking::ExportStudy)>"Export a study"</button>
                <input node_ref=chooser type="file" hidden aria-label="Backup file" on:change=restore />
            </div>
            <button class="button danger" on:click=move |_| activity.ask(Asking::DeleteEverything)>"Delete everything"</button>
        </section>
    }
}

pub fn delete_dialog(activity: Activity) -> impl IntoView {
    let on_submit = Callback::new(move |()| {
        activity.run("Deleting", async move {
            activity.library.delete_everything().await?;
            // Only a reload clears the memory of the page and of its workers.
            window().location().replace(&Route::Library.href_with(&[(DELETED, "all")]))?;
            window().location().reload()?;
            Ok(Vec::new())
        });
    });
    view! {
        <Form title="Delete everything?" action="Delete everything" danger=true on_submit>
            <p>
                "This deletes every person, recording, profile, donor pack and setting that Attune keeps in this browser, "
                "and restarts Attune in all its tabs. It cannot be undone. Files that you downloaded are not touched."
            </p>
        </Form>
    }
}
