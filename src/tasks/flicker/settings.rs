//! The choice of faster flickers.

use attune_signal::Task;
use attune_tasks::board::FAST;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::sitting::Sitting;
use crate::sitting::screen::measure_refresh_hz;

/// Shown where the screen and the headset allow it.
#[component]
pub fn FastChoice(rate_hz: f64) -> impl IntoView {
    let (sitting, is_possible) = (Sitting::get(), RwSignal::new(false));
    spawn_local(async move {
        is_possible.try_set(FAST.suits(measure_refresh_hz().await, rate_hz));
    });
    let choose = move |event| sitting.want_classes(Task::Ssvep, event_target_checked(&event).then(|| FAST.classes()));
    view! {
        <Show when=move || is_possible.get()>
            <div class="stack tight">
                <label class="check">
                    <input type="checkbox" prop:checked=move || sitting.wanted_classes(Task::Ssvep).is_some() on:change=choose />
                    "Faster flicker, above 20 Hz"
                </label>
                <p class="muted small">
                    "It is less visible and choices take longer, but these rates are the likeliest to trigger a seizure. "
                    {move || sitting.returning.read().is_some().then_some("A profile keeps its flickers, so changing this starts from the beginning.")}
                </p>
            </div>
        </Show>
    }
}
