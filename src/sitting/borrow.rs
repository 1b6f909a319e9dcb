//! An expert's style, offered after a guided calibration.

use attune_messages::live::{Begun, Recipe, Request};
use attune_messages::training::{Course, Fitted, Trials};
use attune_signal::Task;
use attune_signal::score::Score;
use futures::FutureExt;
use leptos::prelude::*;

use super::Sitting;
use super::calibration::Outcome;
use crate::platform::worker::WorkerError;
use crate::transfer::StyleOffer;

impl Sitting {
    /// The donors, and the trials of this calibration.
    async fn material(self) -> Outcome<(Course, Trials)> {
        let Begun { method, task, classes, channels, trial_s, .. } =
            self.begun.get_untracked().ok_or(WorkerError::Cancelled)?;
        let journal = self.state.with_value(|state| state.journal.clone()).ok_or(WorkerError::Cancelled)?;
        let (donors, trials) = (self.donors_for(&journal).await?, journal.trials());
        Ok((Course { method, task, classes, channels, trial_s, options: Recipe::options(), donors }, trials))
    }
}

#[component]
pub fn BorrowStyle(task: Task, score: Option<Score>, n_donors: usize) -> impl IntoView {
    let sitting = Sitting::get();
    let material = Callback::new(move |()| async move { sitting.material().await }.boxed_local());
    let on_better = Callback::new(move |fitted: Fitted| {
        sitting.spawn(async move {
            sitting.ask(Request::Borrow(fitted)).await?;
            sitting.conclude().await
        });
    });
    view! { <StyleOffer task score n_donors material joins=true on_better /> }
}
