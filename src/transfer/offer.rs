//! "Borrow an expert's style", for a calibration of imagery that went poorly.

use attune_messages::training::{Course, Trials};
use attune_signal::Task;
use attune_signal::score::Score;
use attune_store::Fitted;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;

use super::{StyleView, Styled};
use crate::platform::worker::WorkerError;
use crate::training::{Attempt, Training};

/// The accuracy below which a BCI is usually counted as too poor to use.
const POOR: f64 = 0.7;

type Material = LocalBoxFuture<'static, Result<(Course, Trials), WorkerError>>;

/// Shows nothing unless borrowing could help.
#[component]
pub fn StyleOffer(
    task: Task,
    score: Option<Score>,
    /// Whether there is a donor, or the crowd serves this headset.
    has_expert: bool,
    /// What the calibration was given.
    material: Callback<(), Material>,
    /// Whether the style is to join the method's vote, and not to replace the method.
    #[prop(optional)]
    joins: bool,
    /// Puts the style to use.
    on_better: Callback<Fitted>,
) -> impl IntoView {
    let (training, attempt, styled) = (Training::get(), Attempt::of_this_component(), RwSignal::new(None::<Styled>));
    let borrow = move |_| {
        let material = material.run(());
        attempt.start(async move {
            let (course, trials) = material.await?;
            let found = match joins {
                true => Styled::train_to_join(training, course, trials).await?,
                false => Styled::train(training, course, trials).await?,
            };
            let kept = found.borrowed.kept.clone();
            styled.try_set(Some(found));
            kept.map(|fitted| on_better.try_run(fitted));
            Ok(())
        });
    };
    let could_help = task == Task::MotorImagery && has_expert && score.is_some_and(|score| score.value < POOR);
    could_help.then(|| view! {
        <section class="card" aria-labelledby="style-offer">
            <h2 id="style-offer">"An expert may be able to help"</h2>
            <p class="muted">
                "Attune can learn to read these trials in the style of people whose imagery is clear. \
                 It takes up to two minutes, and "
                {if joins { "then has to prove itself on your next trials." } else { "is kept only if it does clearly better on trials that it has not seen." }}
            </p>
            {attempt.status()}
            {move || match styled.get() {
                Some(styled) => view! { <StyleView styled /> }.into_any(),
                None => view! {
                    <div><button class="button" disabled=attempt.is_running on:click=borrow>"Borrow an expert's style"</button></div>
                }
                .into_any(),
            }}
        </section>
    })
}
