//! What the page is doing, and the dialog that asks for it.

use attune_messages::Progress;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{Dialog, ErrorNotice, ProgressBar};
use crate::library::donor_picker::Unnamed;
use crate::library::{Entry, Library, LibraryError};

/// The dialog that is open.
#[derive(Clone)]
pub(super) enum Asking {
    Rename(Entry),
    NameChannels(Entry),
    Delete(Entry),
    MakePack(Entry),
    Classes(Unnamed),
    ExportStudy,
    BackUp,
    Restore(send_wrapper::SendWrapper<crate::library::backup::BackupFile>),
    DeleteEverything,
}

/// Context: what the page is doing, and what came of the last thing.
#[derive(Clone, Copy)]
pub(super) struct Activity {
    pub(super) library: Library,
    pub(super) asking: RwSignal<Option<Asking>>,
    pub(super) progress: RwSignal<Option<Progress>>,
    pub(super) error: RwSignal<Option<String>>,
    pub(super) news: RwSignal<Vec<String>>,
    /// Each person whom a backup has brought, and the one here whose name they had.
    pub(super) namesakes: RwSignal<Vec<(Entry, Entry)>>,
    pub(super) cancellations: StoredValue<u32>,
}

impl Activity {
    pub(super) fn get() -> Self {
        expect_context()
    }

    pub(super) fn ask(self, asking: Asking) {
        self.error.set(None);
        self.asking.set(Some(asking));
    }

    pub(super) fn close(self) {
        self.asking.set(None);
    }

    /// Closes the dialog, and stops its work.
    fn cancel(self) {
        *self.cancellations.write_value() += 1;
        self.close();
    }

    /// A check for work to make before each step that would leave a trace. It fails once the dialog is cancelled.
    pub(super) fn unless_cancelled(self) -> impl Fn() -> Result<(), LibraryError> + Copy {
        let before = self.cancellations.get_value();
        move || match self.cancellations.try_get_value() {
            Some(now) if now != before => Err(LibraryError::Cancelled),
            _ => Ok(()),
        }
    }

    /// The same, which also shows how far the work is.
    pub(super) fn watcher(self) -> impl Fn(Progress) -> Result<(), LibraryError> {
        let goes_on = self.unless_cancelled();
        move |progress| goes_on().map(|()| self.show_progress(progress))
    }

    pub(super) fn is_busy(self) -> bool {
        self.progress.read().is_some()
    }

    fn show_progress(self, progress: Progress) {
        self.progress.try_set(Some(progress));
    }

    /// Runs `work`, and shows what it has to say. An open dialog stays only if it fails.
    pub(super) fn run(self, stage: &str, work: impl Future<Output = Result<Vec<String>, LibraryError>> + 'static) {
        self.error.set(None);
        self.news.set(Vec::new());
        self.show_progress(Progress::new(stage, 0, 0));
        spawn_local(async move {
            match work.await {
                Ok(news) => drop((self.news.try_set(news), self.asking.try_set(None))),
                Err(LibraryError::Cancelled) => {}
                Err(error) => drop(self.error.try_set(Some(error.to_string()))),
            }
            self.progress.try_set(None);
        });
    }

    pub(super) fn edit(self, entry: &Entry, change: impl FnOnce(&mut Entry) + 'static) {
        let id = entry.id.clone();
        self.run("Saving", async move { self.library.edit(&id, change).await.map(|()| Vec::new()) });
    }
}

/// A dialog with an action, which shows that action's progress and error.
#[component]
pub(super) fn Form(
    #[prop(into)] title: String,
    action: &'static str,
    /// What it does cannot be stopped or undone.
    #[prop(optional)]
    danger: bool,
    on_submit: Callback<()>,
    /// A second action.
    #[prop(optional)]
    other: Option<(&'static str, Callback<()>)>,
    children: Children,
) -> impl IntoView {
    let activity = Activity::get();
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_submit.run(());
    };
    view! {
        <Dialog title on_close=move |()| activity.cancel()>
            <form class="stack" on:submit=submit>
                {children()}
                <ProgressBar progress=activity.progress />
                <ErrorNotice error=activity.error />
                <div class="row end">
                    <button type="button" class="button" disabled=move || danger && activity.is_busy() on:click=move |_| activity.cancel()>"Cancel"</button>
                    {other.map(|(words, act)| view! {
                        <button type="button" class="button" disabled=move || activity.is_busy() on:click=move |_| act.run(())>{words}</button>
                    })}
                    <button class="button primary" class:danger=danger disabled=move || activity.is_busy()>{action}</button>
                </div>
            </form>
        </Dialog>
    }
}
