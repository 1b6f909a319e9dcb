//! The page comes in parts, each downloaded when it is first wanted: the first page, the state that all others share,
//! and three groups of pages.
//!
//! `scripts/lib/split-page` cuts it at the `wasm_split` functions. The first page must reach a later part only through
//! the pointers that these return, or that part's code moves into the first download.

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_split_helpers::{SplitLoaderError, wasm_split};

use super::home::HomePage;
use super::pages::{self, Awaited};
use super::research::ResearchPage;
use crate::class_link::ClassLink;
use crate::headset::{self, SignalStatus};
use crate::library::{self, StorageAlert};
use crate::platform::browser::recall;
use crate::platform::router::{self, Route};
use crate::recordings::page::FilesPage;
use crate::sitting::routine::ROUTINE_KEY;
use crate::{embed, lab, lessons, recordings, sitting, training};

type Pages = fn(Route) -> AnyView;

/// What the shell shows of the shared state.
#[derive(Clone, Copy)]
pub struct Shared {
    pub signal_status: fn() -> AnyView,
    pub storage_alert: fn() -> AnyView,
    pub whose: fn() -> AnyView,
    pub ringing: fn() -> AnyView,
    pub lesson: fn() -> AnyView,
    pub opener: fn() -> AnyView,
    routine: fn() -> AnyView,
}

#[wasm_split(shared, fallible)]
fn start_shared(app: Owner) -> Result<Shared, SplitLoaderError> {
    app.with(|| {
        // Each may use the context of those before it.
        library::provide();
        headset::provide();
        training::provide();
        sitting::provide();
        sitting::demonstration::provide();
        embed::provide();
        sitting::Sitting::get().follow_donors();
    });
    Ok(Shared {
        signal_status: || view! { <SignalStatus /> }.into_any(),
        storage_alert: || view! { <StorageAlert /> }.into_any(),
        whose: || view! { <sitting::whose::Whose /> }.into_any(),
        ringing: || view! { <sitting::alarm::Ringing alarm=sitting::Sitting::get().alarm /> }.into_any(),
        lesson: || view! { <lessons::LessonBar /> }.into_any(),
        opener: || view! { <embed::OpenerBar /> }.into_any(),
        routine: || view! { <sitting::routine::Continue /> }.into_any(),
    })
}

#[wasm_split(steps, fallible)]
fn start_steps() -> Result<Pages, SplitLoaderError> {
    Ok(pages::step)
}

#[wasm_split(files, fallible)]
fn start_files(app: Owner) -> Result<Pages, SplitLoaderError> {
    app.with(recordings::provide);
    Ok(|_| view! { <FilesPage /> }.into_any())
}

#[wasm_split(rest, fallible)]
fn start_rest(app: Owner) -> Result<Pages, SplitLoaderError> {
    app.with(lab::provide);
    Ok(pages::other)
}

#[derive(Clone, Copy)]
enum Download<T> {
    NotAsked,
    Running,
    Failed,
    Done(T),
}

#[derive(Clone, Copy)]
struct Part<T: 'static> {
    download: RwSignal<Download<T>>,
    start: fn(Owner) -> LocalBoxFuture<'static, Result<T, SplitLoaderError>>,
}

impl<T: Copy + Send + Sync> Part<T> {
    fn new(start: fn(Owner) -> LocalBoxFuture<'static, Result<T, SplitLoaderError>>) -> Self {
        Self { download: RwSignal::new(Download::NotAsked), start }
    }

    fn fetch(self, app: Owner) {
        let Self { download, start } = self;
        if matches!(download.get_untracked(), Download::NotAsked | Download::Failed) {
            download.set(Download::Running);
            spawn_local(async move { download.set(start(app).await.map_or(Download::Failed, Download::Done)) });
        }
    }
}

#[derive(Clone, Copy)]
pub struct Parts {
    shared: Part<Shared>,
    steps: Part<Pages>,
    files: Part<Pages>,
    rest: Part<Pages>,
    app: StoredValue<Owner>,
}

pub fn provide() {
    let parts = Parts {
        shared: Part::new(|app| start_shared(app).boxed_local()),
        steps: Part::new(|_| start_steps().boxed_local()),
        files: Part::new(|app| start_files(app).boxed_local()),
        rest: Part::new(|app| start_rest(app).boxed_local()),
        app: StoredValue::new(Owner::current().unwrap_or_default()),
    };
    provide_context(parts);
    let link = expect_context::<ClassLink>();
    Effect::new(move || {
        if link.preset.read().lesson.is_some() || recall(ROUTINE_KEY) == Some(true) {
            parts.shared.fetch(parts.app.get_value());
        }
        parts.fetch_for(router::route());
    });
}

impl Parts {
    /// `None` for those that come with the first page.
    fn holding(self, route: Route) -> Option<Part<Pages>> {
        match route {
            Route::Home | Route::Research => None,
            Route::Demonstration | Route::Connect | Route::Check | Route::Task | Route::Calibrate | Route::Use => {
                Some(self.steps)
            }
            Route::Files => Some(self.files),
            _ => Some(self.rest),
        }
    }

    fn fetch_for(self, route: Route) {
        if let Some(part) = self.holding(route) {
            self.shared.fetch(self.app.get_value());
            part.fetch(self.app.get_value());
        }
    }

    /// Reactive.
    pub fn shared(self) -> Option<Shared> {
        match self.shared.download.get() {
            Download::Done(shared) => Some(shared),
            _ => None,
        }
    }

    /// The page, or what stands in for it until it has arrived. Reactive.
    pub fn page(self, route: Route) -> AnyView {
        if route == Route::Research {
            return untrack(|| view! { <ResearchPage /> }.into_any());
        }
        let Some(part) = self.holding(route) else {
            let routine = move || self.shared().map(|shared| untrack(shared.routine));
            return untrack(|| view! { {routine}<HomePage /> }.into_any());
        };
        let downloads = (self.shared.download.get(), part.download.get());
        untrack(|| match downloads {
            (Download::Done(_), Download::Done(pages)) => pages(route),
            (Download::Failed, _) | (_, Download::Failed) => {
                view! { <Awaited route retry=Some(Callback::new(move |()| self.fetch_for(route))) /> }.into_any()
            }
            _ => view! { <Awaited route retry=None /> }.into_any(),
        })
    }
}
