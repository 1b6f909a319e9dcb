//! An expert's style, offered after a guided calibration.

use attune_messages::session::Input;
use attune_messages::training::{Course, Trials};
use attune_signal::Task;
use attune_signal::score::Score;
use futures::FutureExt;
use leptos::prelude::*;

use super::Sitting;
use super::host::Outcome;
use crate::platform::worker::WorkerError;
use crate::transfer::StyleOffer;

impl Sitting {
    /// The donors, and the trials of this calibration.
    async fn material(self) -> Outcome<(Course, Trials)> {
        let begun = self.begun.get_untracked().ok_or(WorkerError::Cancelled)?;
        let journal = self.state.with_value(|state| state.journal.clone()).ok_or(WorkerError::Cancelled)?;
        let course = Course::new(&begun, begun.method.clone(), self.donors_for(&journal).await?);
        let examples = journal.cues.into_iter().flat_map(|(trials, _)| trials.examples);
        Ok((course, examples.map(|example| (example.trial, Some(example.class))).collect()))
    }
}

#[component]
pub fn BorrowStyle(task: Task, score: Option<Score>, has_expert: bool) -> impl IntoView {
    let sitting = Sitting::get();
    let material = Callback::new(move |()| async move { sitting.material().await }.boxed_local());
    let on_better = Callback::new(move |style| sitting.send(Input::Borrow(style)));
    view! { <StyleOffer task score has_expert material joins=true on_better /> }
}
