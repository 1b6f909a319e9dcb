//! An expert's style, offered after a guided calibration.

use attune_messages::live::journal::Journal;
use attune_messages::live::{Begun, Recipe, Request};
use attune_messages::training::{Course, Fitted, Trials};
use attune_signal::Task;
use attune_signal::score::Score;
use futures::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Sitting;
use super::calibration::Outcome;
use crate::platform::worker::WorkerError;
use crate::transfer::StyleOffer;

impl Sitting {
    /// The donors, and the trials of this calibration.
    async fn material(self) -> Outcome<(Course, Trials)> {
        let Begun { method, task, classes, channels, trial_s, .. } =
            self.begun.get_untracked().ok_or(WorkerError::Cancelled)?;
        let donors = self.donors(task).await?;
        let trials = self.state.with_value(|state| state.journal.as_ref().map(Journal::trials)).unwrap_or_default();
        Ok((Course { method, task, classes, channels, trial_s, options: Recipe::options(), donors }, trials))
    }
}

#[component]
pub fn BorrowStyle(task: Task, score: Option<Score>, n_donors: usize, is_usable: bool) -> impl IntoView {
    let sitting = Sitting::get();
    let material = Callback::new(move |()| async move { sitting.material().await }.boxed_local());
    let adopt = async move |fitted: Fitted| -> Outcome<()> {
        sitting.ask(Request::Adopt(fitted)).await?;
        sitting.ask(Request::Finish).await?;
        if is_usable {
            sitting.save(task).await;
        }
        Ok(())
    };
    let on_better = Callback::new(move |fitted| {
        spawn_local(async move {
            if let Err(error) = adopt(fitted).await {
                sitting.fail(&error);
            }
        });
    });
    view! { <StyleOffer task score n_donors material on_better /> }
}
