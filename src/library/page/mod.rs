//! What is kept on this device, and the ways in and out.

mod activity;
mod add;
mod backup;
mod entries;
mod pack;
mod storage;
mod study;

use leptos::prelude::*;

use super::donor_picker::ClassesDialog;
use super::{Library, NameDialog};
use crate::components::{ErrorNotice, Notice, PageHeader, ProgressBar, Tone};
use crate::import::ChannelNamesDialog;
use crate::platform::router::{Route, query};
use activity::{Activity, Asking};

#[component]
pub fn LibraryPage() -> impl IntoView {
    let library = Library::get();
    let activity = Activity {
        library,
        asking: RwSignal::default(),
        progress: RwSignal::default(),
        error: RwSignal::default(),
        news: RwSignal::default(),
        namesakes: RwSignal::default(),
        cancellations: StoredValue::default(),
    };
    provide_context(activity);
    let news = move || {
        let lines = activity.news.get();
        (!lines.is_empty()).then(|| {
            view! {
                <Notice tone=Tone::Good>
                    <div class="row between">
                        {lines.join(" ")}
                        <button class="button quiet small" on:click=move |_| activity.news.set(Vec::new())>"Dismiss"</button>
                    </div>
                </Notice>
            }
        })
    };
    view! {
        <PageHeader title="Library" lead="Your recordings and profiles stay in this browser, on this device." />
        <Standing />
        <backup::Namesakes />
        <div class="with-aside">
            <div class="stack"><entries::Entries /></div>
            <div class="stack"><add::AddFiles /><storage::Storage /></div>
        </div>
        <Show when=move || activity.asking.read().is_none()>
            <div class="library-status"><ProgressBar progress=activity.progress /><ErrorNotice error=activity.error />{news}</div>
        </Show>
        {move || activity.asking.get().map(|asking| dialog(activity, asking))}
    }
}

/// What holds for the library as a whole.
#[component]
fn Standing() -> impl IntoView {
    let library = Library::get();
    let error = Memo::new(move |_| library.catalogue()?.error.map(|error| error.to_string()));
    let is_wiped = move || query(storage::DELETED).is_some() && library.entries().is_empty();
    view! {
        <ErrorNotice error />
        <Show when=is_wiped>
            <Notice tone=Tone::Good>"Everything that Attune kept on this device has been deleted."</Notice>
        </Show>
        <Show when=move || library.is_open_in_another_tab()>
            <Notice title="Attune is open in another tab too">
                "Both show the same library, and a change in one appears in the other."
            </Notice>
        </Show>
        <Show when=move || library.journal().is_some()>
            <Notice title="A calibration is unfinished">
                "Its trials are safe. " <a href=Route::Task.href()>"Carry on with it"</a>
            </Notice>
        </Show>
    }
}

fn dialog(activity: Activity, asking: Asking) -> AnyView {
    match asking {
        Asking::Rename(entry) => {
            let (title, of) = (format!("Rename {}", entry.name), entry.clone());
            let on_name = Callback::new(move |name| activity.edit(&entry, |entry| entry.name = name));
            view! { <NameDialog title of on_name on_close=move |()| activity.close() /> }.into_any()
        }
        Asking::NameChannels(entry) => {
            let channels = entry.recording().map(|facts| facts.channels.clone()).unwrap_or_default();
            let on_names = move |names| {
                let entry = entry.clone();
                activity.close();
                activity.run("Saving", async move {
                    activity.library.name_channels(&entry, names).await.map(|()| Vec::new())
                });
            };
            view! { <ChannelNamesDialog channels on_names on_close=move |()| activity.close() /> }.into_any()
        }
        Asking::Delete(entry) => entries::delete_dialog(activity, entry).into_any(),
        Asking::MakePack(person) => pack::dialog(activity, person).into_any(),
        Asking::Classes(unnamed) => view! { <ClassesDialog unnamed on_close=move |()| activity.close() /> }.into_any(),
        Asking::ExportStudy => study::dialog(activity).into_any(),
        Asking::BackUp => backup::back_up_dialog(activity).into_any(),
        Asking::Restore(file) => backup::restore_dialog(activity, file).into_any(),
        Asking::DeleteEverything => storage::delete_dialog(activity).into_any(),
    }
}
