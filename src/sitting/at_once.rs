//! Use with no calibration, for a task whose decoder learns from the commands themselves.

use attune_messages::Progress;
use attune_messages::session::{Input, Request};
use leptos::prelude::*;

use super::{DEFAULT_METHOD, Sitting};
use crate::platform::router::{self, Route};

/// Shown before a newcomer's first trial.
#[component]
pub fn StartAtOnce() -> impl IntoView {
    let sitting = Sitting::get();
    let is_offered = Memo::new(move |_| {
        let begun = sitting.begun.get().filter(|_| sitting.standing.read().n_trials == 0)?;
        let is_possible = begun.paradigm().starts_at_once() && begun.method == DEFAULT_METHOD && !begun.returning;
        is_possible.then_some(())
    });
    let start = move |_| {
        sitting.progress.set(Some(Progress::new("Getting ready", 0, 0)));
        sitting.spawn(async move {
            sitting.training.cancel();
            sitting.exchange(Request::Send(vec![Input::Skip])).await?;
            sitting.stop_working();
            sitting.is_opened.set(true);
            router::navigate(Route::Use);
            Ok(())
        });
    };
    move || {
        is_offered.get()?;
        Some(
            view! { <button class="button" disabled=move || sitting.progress.read().is_some() on:click=start>"Skip the calibration"</button> },
        )
    }
}
