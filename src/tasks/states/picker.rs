//! Which states the user will teach.

use attune_signal::Task;
use attune_tasks::states::{EYES, SUMS, read_states};
use leptos::prelude::*;

use crate::components::{ErrorNotice, Notice, sentence};
use crate::sitting::Sitting;

const PAIRS: [([&str; 2], &str); 2] = [(EYES, "Eyes open or closed"), (SUMS, "Rest or mental arithmetic")];

#[component]
pub fn StatePicker() -> impl IntoView {
    let sitting = Sitting::get();
    if let Some(states) = sitting.link.preset.with_untracked(|preset| preset.classes(Task::States)) {
        return view! { <Notice title="Your class link has set the states">{states.join(" · ")}</Notice> }.into_any();
    }
    let wanted = untrack(|| sitting.wanted_classes(Task::States)).unwrap_or_else(|| EYES.map(String::from).into());
    let picked = RwSignal::new(PAIRS.iter().position(|(pair, _)| wanted == *pair));
    let names = RwSignal::new(if picked.get_untracked().is_some() { String::new() } else { wanted.join("\n") });
    let states = Memo::new(move |_| match picked.get() {
        Some(pair) => Ok(PAIRS[pair].0.map(String::from).to_vec()),
        None => read_states(names.read().lines()),
    });
    let keep = move |states: &Result<Vec<String>, String>, _: Option<&_>, _| {
        sitting.want_classes(Task::States, Some(states.clone().unwrap_or_default()));
    };
    Effect::watch(move || states.get(), keep, false);
    let option = move |(pair, label): (Option<usize>, &'static str)| {
        view! {
            <label class="check">
                <input type="radio" name="states" prop:checked=move || picked.get() == pair on:change=move |_| picked.set(pair) />
                {label}
            </label>
        }
    };
    let error =
        Signal::derive(move || states.get().err().filter(|_| !names.read().is_empty()).map(|fault| sentence(&fault)));
    view! {
        <fieldset class="stack tight">
            <legend>"Which states?"</legend>
            <div class="row">{[(Some(0), PAIRS[0].1), (Some(1), PAIRS[1].1), (None, "My own")].map(option)}</div>
            <label class="field" hidden=move || picked.read().is_some()>
                <span>"Names of your states"</span>
                <textarea rows="4" bind:value=names></textarea>
                <small>"Two to four, one on each line."</small>
            </label>
            <ErrorNotice error />
            <p class="muted small" hidden=move || sitting.returning.read().is_none()>
                "A profile keeps the states that it was made with. Picking others starts from the beginning."
            </p>
        </fieldset>
    }
    .into_any()
}
