//! Calibrates a new user from recordings.

use attune_signal::Task;
use leptos::prelude::*;

use super::{BorrowStyle, FileSet, Outcome, People, Role, SettingsCard, SignalCard};
use crate::class_link::ClassLink;
use crate::components::{ErrorNotice, Glyph, Icon, Notice, PageHeader, ProgressBar, Tone};
use crate::import::ImportQuestions;
use crate::platform::router::{self, Route};

#[component]
pub fn FilesPage() -> impl IntoView {
    let (file_set, link) = (expect_context::<FileSet>(), expect_context::<ClassLink>());
    Effect::new(move || {
        if let Some(task) = router::query("demo") {
            // Coming back to this page should not start it again.
            router::redirect(Route::Files);
            untrack(|| file_set.demonstrate(task.parse().unwrap_or_default()));
        } else {
            file_set.add_class_packs(link);
        }
    });
    let (has_user, simulated) =
        (Memo::new(move |_| file_set.has_user()), Memo::new(move |_| file_set.is_demonstration()));
    let demonstrations = move || {
        Task::every().map(|task| {
            view! {
                <button class="button small" disabled=move || file_set.is_busy() on:click=move |_| file_set.demonstrate(task)>
                    <Icon glyph=Glyph::Play />{attune_tasks::full_name(task)}
                </button>
            }
        }).collect_view()
    };

    view! {
        <PageHeader title="Calibrate from recordings" lead="See how few trials a new user needs. The files are read on this device and go nowhere else." />
        <Show when=move || simulated.get()>
            <Notice tone=Tone::Warning title="These people are simulated">
                <div class="row between">"Add a recording of your own to replace them, or simulate another task."<div class="row">{demonstrations}</div></div>
            </Notice>
        </Show>
        <div class="columns"><People role=Role::User /><People role=Role::Donor /></div>
        <Show
            when=move || has_user.get()
            fallback=move || view! {
                <ErrorNotice error=file_set.error />
                <div class="row center"><span class="muted">"No recording at hand? Try simulated people:"</span>{demonstrations}</div>
            }
        >
            <SignalCard />
            <SettingsCard />
        </Show>
        {move || file_set.report.get().map(|report| view! { <Outcome report /> })}
        <BorrowStyle />
        <ImportQuestions importer=file_set.importer />
        <div class="floating"><ProgressBar progress=file_set.progress on_cancel=move |()| file_set.cancel() /></div>
    }
}
