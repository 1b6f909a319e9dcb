//! A piece of training that belongs to a component, and is cancelled when that goes.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{Training, TrainingPanel};
use crate::components::ErrorNotice;
use crate::platform::worker::WorkerError;

#[derive(Clone, Copy)]
pub struct Attempt {
    pub is_running: RwSignal<bool>,
    error: RwSignal<Option<String>>,
}

impl Attempt {
    pub fn of_this_component() -> Self {
        let (training, is_running) = (Training::get(), RwSignal::new(false));
        on_cleanup(move || {
            if is_running.try_get_untracked() == Some(true) {
                training.cancel();
            }
        });
        Self { is_running, error: RwSignal::default() }
    }

    pub fn start(self, work: impl Future<Output = Result<(), WorkerError>> + 'static) {
        self.error.set(None);
        self.is_running.set(true);
        spawn_local(async move {
            let failure = work.await.err().filter(|failure| *failure != WorkerError::Cancelled);
            self.error.try_set(failure.map(|failure| failure.to_string()));
            self.is_running.try_set(false);
        });
    }

    /// Its progress while it runs, and its error if it failed.
    pub fn status(self) -> impl IntoView {
        view! {
            <Show when=move || self.is_running.get()><TrainingPanel /></Show>
            <ErrorNotice error=self.error />
        }
    }
}
