//! Compares methods on several people's recordings.

use attune_signal::Task;
use leptos::context::Provider;
use leptos::prelude::*;

use crate::components::{Glyph, Icon, Notice, PageHeader, ProgressBar, Tone};
use crate::import::ImportQuestions;
use crate::lab::{Lab, Results, SetupCard};
use crate::recordings::{People, Role};

#[component]
pub fn LabPage() -> impl IntoView {
    let lab = expect_context::<Lab>();
    let file_set = lab.file_set;
    lab.open();
    let has_files = Memo::new(move |_| !file_set.open_ids().is_empty());
    let demonstrations = move || {
        Task::every().map(|task| {
            view! {
                <button class="button small" disabled=move || file_set.is_busy() on:click=move |_| lab.demonstrate(task)>
                    <Icon glyph=Glyph::Play />{attune_tasks::full_name(task)}
                </button>
            }
        }).collect_view()
    };

    view! {
        <PageHeader title="Lab" lead="Try the published ways of shortening calibration side by side, on your own recordings. Nothing leaves this device." />
        <Provider value=file_set>
            {move || match (has_files.get(), lab.simulated.read().is_some()) {
                (true, _) => None,
                (_, true) => Some((Tone::Warning, "These people are simulated, so the figures say nothing about real brains. Add recordings, or simulate another task:")),
                _ => Some((Tone::Info, "No recordings at hand? One click compares a few methods on simulated people:")),
            }
            .map(|(tone, words)| view! { <Notice tone><div class="row between">{words}<div class="row">{demonstrations}</div></div></Notice> })}
            <div class="columns"><People role=Role::User /><People role=Role::Donor /></div>
            <SetupCard />
            {move || lab.run.get().map(|run| view! { <Results run /> })}
            <ImportQuestions importer=file_set.importer />
        </Provider>
        <div class="floating"><ProgressBar progress=file_set.progress on_cancel=move |()| file_set.cancel() /></div>
    }
}
