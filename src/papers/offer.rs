//! "Borrow an expert's style", for a calibration of imagery that went poorly.

use attune_messages::training::{Course, Fitted, Trials};
use attune_signal::Task;
use attune_signal::score::Score;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::{StyleView, Styled};
use crate::components::ErrorNotice;
use crate::training::{Training, TrainingPanel};
use crate::worker::WorkerError;

/// The accuracy below which a BCI is usually counted as too poor to use.
const POOR: f64 = 0.7;

type Material = LocalBoxFuture<'static, Result<(Course, Trials), WorkerError>>;

/// Shows nothing unless borrowing could help.
#[component]
pub fn StyleOffer(
    task: Task,
    score: Option<Score>,
    n_donors: usize,
    /// What the calibration was given.
    material: Callback<(), Material>,
    /// Puts a decoder that proved better to use.
    on_better: Callback<Fitted>,
) -> impl IntoView {
    let training = Training::get();
    let (styled, error, is_running) =
        (RwSignal::new(None::<Styled>), RwSignal::new(None::<String>), RwSignal::new(false));
    on_cleanup(move || {
        if is_running.try_get_untracked() == Some(true) {
            training.cancel();
        }
    });
    let borrow = move |_| {
        error.set(None);
        is_running.set(true);
        let material = material.run(());
        spawn_local(async move {
            let borrowing = async {
                let (course, trials) = material.await?;
                Styled::train(training, course, trials).await
            };
            let outcome = borrowing.await;
            is_running.try_set(false);
            match outcome {
                Ok(found) => {
                    let kept = found.borrowed.kept.clone();
                    styled.try_set(Some(found));
                    kept.map(|fitted| on_better.try_run(fitted));
                }
                Err(WorkerError::Cancelled) => {}
                Err(failure) => drop(error.try_set(Some(failure.to_string()))),
            }
        });
    };
    let could_help = task == Task::MotorImagery && n_donors > 0 && score.is_some_and(|score| score.value < POOR);
    could_help.then(|| view! {
        <section class="card" aria-labelledby="style-offer">
            <h2 id="style-offer">"A donor may be able to help"</h2>
            <p class="muted">
                "Attune can find the donor whose imagery is clearest, and learn to read these trials in that person's style. \
                 It takes up to two minutes, and is kept only if it does better on trials that it has not seen."
            </p>
            <ErrorNotice error />
            <Show when=move || is_running.get()><TrainingPanel /></Show>
            {move || match styled.get() {
                Some(styled) => view! { <StyleView styled /> }.into_any(),
                None => view! {
                    <div><button class="button" disabled=is_running on:click=borrow>"Borrow an expert's style"</button></div>
                }
                .into_any(),
            }}
        </section>
    })
}
