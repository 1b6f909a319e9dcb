//! An expert's style, offered after a guided calibration.

use attune_messages::live::Request;
use attune_messages::training::Fitted;
use attune_signal::Task;
use attune_signal::score::Score;
use futures::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Guided;
use super::session::{Outcome, unexpected};
use crate::papers::StyleOffer;

#[component]
pub fn BorrowStyle(task: Task, score: Option<Score>, n_donors: usize, is_usable: bool) -> impl IntoView {
    let guided = Guided::get();
    let material = Callback::new(move |()| async move { guided.material().await?.ok_or_else(unexpected) }.boxed_local());
    let adopt = async move |Fitted { kind, state, .. }| -> Outcome<()> {
        guided.ask(Request::Adopt { kind, state }).await?;
        guided.ask(Request::Finish).await?;
        if is_usable {
            guided.save(task).await;
        }
        Ok(())
    };
    let on_better = Callback::new(move |fitted| {
        spawn_local(async move {
            if let Err(error) = adopt(fitted).await {
                guided.fail(&error);
            }
        });
    });
    view! { <StyleOffer task score n_donors material on_better /> }
}
