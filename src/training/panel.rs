//! What the user sees of training.

use leptos::prelude::*;

use super::{Preference, Training};
use crate::components::{LineChart, ProgressBar};

/// Progress, time left, the loss and a way to cancel. Nothing while no training runs.
#[component]
pub fn TrainingPanel() -> impl IntoView {
    let training = Training::get();
    let is_busy = Memo::new(move |_| training.progress.with(Option::is_some));
    let time_left = Memo::new(move |_| training.history.with(|history| history.remaining_s.map(in_words)));
    let has_losses =
        Memo::new(move |_| training.progress.with(|now| now.as_ref().is_some_and(|now| !now.losses.is_empty())));
    view! {
        <Show when=move || is_busy.get()>
            <section class="card stack tight training" aria-label="Network training">
                <ProgressBar progress=training.progress on_cancel=Callback::new(move |()| training.cancel()) />
                <div class="row between small muted">
                    <span>{move || training.backend().map(|backend| format!("Training on {}", backend.name()))}</span>
                    <span class="number">{time_left}</span>
                </div>
                <Show when=move || has_losses.get()><LossChart /></Show>
            </section>
        </Show>
    }
}

/// The losses of the latest stage of training.
#[component]
pub fn LossChart() -> impl IntoView {
    let training = Training::get();
    let chart = Memo::new(move |_| training.history.with(|history| history.chart.clone()));
    view! { <LineChart chart height=220.0 /> }
}

fn in_words(remaining_s: f64) -> String {
    if remaining_s < 90.0 {
        format!("About {:.0} s left", remaining_s.ceil())
    } else {
        format!("About {:.0} min left", remaining_s / 60.0)
    }
}

/// Lets the user choose the device, and says which one is in use.
#[component]
pub fn BackendChoice() -> impl IntoView {
    let training = Training::get();
    let option = move |preference: Preference, label: &'static str| {
        let is_chosen = move || training.preference.get() == preference;
        view! {
            <label class="check">
                <input type="radio" name="training-device" prop:checked=is_chosen on:change=move |_| training.prefer(preference) />
                {label}
            </label>
        }
    };
    let in_use = move || match training.backend() {
        Some(backend) => format!("Using {}. {}", backend.name(), backend.reason),
        None => "A graphics card is used only if its results match the processor's.".to_owned(),
    };
    view! {
        <fieldset class="backend-choice">
            <legend>"Train networks on"</legend>
            <div class="row">
                {option(Preference::Automatic, "Whichever is faster")}
                {option(Preference::Cpu, "The processor")}
                {option(Preference::Gpu, "The graphics card")}
            </div>
            <p class="small muted" role="status">{in_use}</p>
        </fieldset>
    }
}
