//! What is kept on this device, and the ways in and out.

mod add;
mod backup;
mod entries;
mod pack;
mod storage;

use attune_messages::Progress;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::app::router::{Route, query};
use crate::components::{Dialog, ErrorNotice, Notice, PageHeader, ProgressBar, Tone};
use crate::import::ChannelNamesDialog;
use crate::library::donor_picker::{ClassesDialog, Unnamed};
use crate::library::{Entry, Library, LibraryError, NameDialog};

/// The dialog that is open.
#[derive(Clone)]
enum Asking {
    Rename(Entry),
    NameChannels(Entry),
    Delete(Entry),
    MakePack(Entry),
    Classes(Unnamed),
    BackUp,
    Restore(send_wrapper::SendWrapper<crate::library::backup::BackupFile>),
    DeleteEverything,
}

/// Context: what the page is doing, and what came of the last thing.
#[derive(Clone, Copy)]
struct Desk {
    library: Library,
    asking: RwSignal<Option<Asking>>,
    progress: RwSignal<Option<Progress>>,
    error: RwSignal<Option<String>>,
    news: RwSignal<Vec<String>>,
    cancellations: StoredValue<u32>,
}

impl Desk {
    fn get() -> Self {
        expect_context()
    }

    fn ask(self, asking: Asking) {
        self.error.set(None);
        self.asking.set(Some(asking));
    }

    fn close(self) {
        self.asking.set(None);
    }

    /// Closes the dialog, and stops its work.
    fn cancel(self) {
        *self.cancellations.write_value() += 1;
        self.close();
    }

    /// A check for work to make before each step that would leave a trace. It fails once the dialog is cancelled.
    fn unless_cancelled(self) -> impl Fn() -> Result<(), LibraryError> + Copy {
        let before = self.cancellations.get_value();
        move || match self.cancellations.try_get_value() {
            Some(now) if now != before => Err(LibraryError::Cancelled),
            _ => Ok(()),
        }
    }

    /// The same, which also shows how far the work is.
    fn watcher(self) -> impl Fn(Progress) -> Result<(), LibraryError> {
        let goes_on = self.unless_cancelled();
        move |progress| goes_on().map(|()| self.show_progress(progress))
    }

    fn is_busy(self) -> bool {
        self.progress.read().is_some()
    }

    fn show_progress(self, progress: Progress) {
        self.progress.try_set(Some(progress));
    }

    /// Runs `work`, and shows what it has to say. An open dialog stays only if it fails.
    fn run(self, stage: &str, work: impl Future<Output = Result<Vec<String>, LibraryError>> + 'static) {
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

    fn edit(self, entry: &Entry, change: impl FnOnce(&mut Entry) + 'static) {
        let id = entry.id.clone();
        self.run("Saving", async move { self.library.edit(&id, change).await.map(|()| Vec::new()) });
    }
}

#[component]
pub fn LibraryPage() -> impl IntoView {
    let library = Library::get();
    let desk = Desk {
        library,
        asking: RwSignal::default(),
        progress: RwSignal::default(),
        error: RwSignal::default(),
        news: RwSignal::default(),
        cancellations: StoredValue::default(),
    };
    provide_context(desk);
    let news = move || {
        let lines = desk.news.get();
        (!lines.is_empty()).then(|| {
            view! {
                <Notice tone=Tone::Good>
                    <div class="row between">
                        {lines.join(" ")}
                        <button class="button quiet small" on:click=move |_| desk.news.set(Vec::new())>"Dismiss"</button>
                    </div>
                </Notice>
            }
        })
    };
    view! {
        <PageHeader title="Library" lead="Your recordings and profiles stay in this browser, on this device." />
        <Standing />
        <div class="with-aside">
            <div class="stack"><entries::Entries /></div>
            <div class="stack"><add::AddFiles /><storage::Storage /></div>
        </div>
        <Show when=move || desk.asking.read().is_none()>
            <div class="library-status"><ProgressBar progress=desk.progress /><ErrorNotice error=desk.error />{news}</div>
        </Show>
        {move || desk.asking.get().map(|asking| dialog(desk, asking))}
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

fn dialog(desk: Desk, asking: Asking) -> AnyView {
    match asking {
        Asking::Rename(entry) => {
            let (title, of) = (format!("Rename {}", entry.name), entry.clone());
            let on_name = Callback::new(move |name| desk.edit(&entry, |entry| entry.name = name));
            view! { <NameDialog title of on_name on_close=move |()| desk.close() /> }.into_any()
        }
        Asking::NameChannels(entry) => {
            let channels = entry.recording().map(|facts| facts.channels.clone()).unwrap_or_default();
            let on_names = move |names| {
                let entry = entry.clone();
                desk.close();
                desk.run("Saving", async move { desk.library.name_channels(&entry, names).await.map(|()| Vec::new()) });
            };
            view! { <ChannelNamesDialog channels on_names on_close=move |()| desk.close() /> }.into_any()
        }
        Asking::Delete(entry) => entries::delete_dialog(desk, entry).into_any(),
        Asking::MakePack(person) => pack::dialog(desk, person).into_any(),
        Asking::Classes(unnamed) => view! { <ClassesDialog unnamed on_close=move |()| desk.close() /> }.into_any(),
        Asking::BackUp => backup::back_up_dialog(desk).into_any(),
        Asking::Restore(file) => backup::restore_dialog(desk, file).into_any(),
        Asking::DeleteEverything => storage::delete_dialog(desk).into_any(),
    }
}

/// A dialog with an action, which shows that action's progress and error.
#[component]
fn Form(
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
    let desk = Desk::get();
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_submit.run(());
    };
    view! {
        <Dialog title on_close=move |()| desk.cancel()>
            <form class="stack" on:submit=submit>
                {children()}
                <ProgressBar progress=desk.progress />
                <ErrorNotice error=desk.error />
                <div class="row end">
                    <button type="button" class="button" disabled=move || danger && desk.is_busy() on:click=move |_| desk.cancel()>"Cancel"</button>
                    {other.map(|(words, act)| view! {
                        <button type="button" class="button" disabled=move || desk.is_busy() on:click=move |_| act.run(())>{words}</button>
                    })}
                    <button class="button primary" class:danger=danger disabled=move || desk.is_busy()>{action}</button>
                </div>
            </form>
        </Dialog>
    }
}
