//! The methods, each explained, and the steps and settings to try them with.

use attune_messages::lab::{Card, Method};
use leptos::prelude::*;

use super::Lab;
use super::select::select;
use crate::components::ErrorNotice;
use crate::recordings::{MarkerTable, Overview, TaskPicker, TrialFields, text_field};

const SELECTIONS: [(&str, &str); 4] = [
    ("", "All"),
    ("accuracy", "The half best on the user's trials"),
    ("transferability", "The most transferable half"),
    ("distance", "The half nearest to the user"),
];

#[component]
pub fn SetupCard() -> impl IntoView {
    let lab = expect_context::<Lab>();
    let (file_set, form) = (lab.file_set, lab.form);
    let has_files = Memo::new(move |_| file_set.has_user());
    let suitable = Memo::new(move |_| lab.suitable());
    let families = move || {
        let mut families: Vec<Vec<Method>> = Vec::new();
        for method in suitable.get() {
            match families.iter_mut().find(|family| family[0].family == method.family) {
                Some(family) => family.push(method),
                None => families.push(vec![method]),
            }
        }
        families.into_iter().map(|methods| family(lab, methods)).collect_view()
    };
    let tick_all = move |is_ticked: bool| {
        suitable.read_untracked().iter().for_each(|method| form.tick(&method.card.name, is_ticked && !method.trains));
    };
    let named = |first: &str, names: Vec<String>| {
        [(String::new(), first.to_owned())]
            .into_iter()
            .chain(names.into_iter().map(|name| (name.clone(), name)))
            .collect()
    };
    let augmentations = Signal::derive(move || {
        named("None", lab.catalogue.read().augmentations.iter().map(|card| card.name.clone()).collect())
    });
    let baselines = Signal::derive(move || {
        named(
            "The task's standard decoder",
            suitable.get().into_iter().filter(|it| !it.needs_donors).map(|it| it.card.name).collect(),
        )
    });
    let selections = Signal::stored(SELECTIONS.map(|(value, words)| (value.to_owned(), words.to_owned())).to_vec());
    let options_hint = Signal::derive(move || {
        let ticked = suitable.get().into_iter().filter(|method| form.is_ticked(&method.card.name));
        let options: std::collections::BTreeMap<String, String> =
            ticked.flat_map(|method| method.options).chain(lab.catalogue.get().options).collect();
        options.iter().map(|(name, takes)| format!("{name}: {takes}. ")).collect()
    });
    let nothing = Callback::new(|()| ());
    let has_people = move || has_files.get() || lab.simulated.read().is_some();

    view! {
        <section class="card" aria-label="What to compare">
            <h2>"What to compare"</h2>
            <fieldset class="stack" disabled=move || file_set.is_busy()>
                <Show when=move || has_files.get()><TaskPicker /><MarkerTable /></Show>
                <div class="row between">
                    <h3>{move || format!("Methods for {}", attune_tasks::full_name(lab.task.get()))}</h3>
                    <div class="row">
                        <button class="button quiet small" on:click=move |_| tick_all(true)>"Tick all but networks"</button>
                        <button class="button quiet small" on:click=move |_| tick_all(false)>"Tick none"</button>
                    </div>
                </div>
                <div class="families">{families}</div>
                <div class="grid">
                    {select("Make more trials by", augmentations, form.augmentation, nothing)}
                    {select("Donors to keep", selections, form.selection, nothing)}
                </div>
                <p class="muted small">"With either of these, each method runs twice: as it is, and with the step."</p>
                <Show when=move || has_files.get()><Overview /></Show>
                <details>
                    <summary>"Advanced"</summary>
                    <div class="stack">
                        {select("Baseline, run without donors", baselines, form.baseline, nothing)}
                        {text_field("Trials of each class to calibrate on", "As the recordings allow", form.budgets, "As in 0, 5, 10. For P300, targets. The rest are the test.".into())}
                        {text_field("Options", "name=value, name=value", form.options, options_hint)}
                        {text_field("Seed", "0", form.seed, "The same seed gives the same figures.".into())}
                        <Show when=move || has_files.get()><TrialFields /></Show>
                    </div>
                </details>
                <ErrorNotice error=file_set.error />
                <div class="row">
                    <button class="button primary large" disabled=move || !has_people() on:click=move |_| lab.compare()>"Compare"</button>
                    {move || (!has_people()).then(|| view! { <span class="muted">"First add people, or try the simulated ones."</span> })}
                </div>
            </fieldset>
        </section>
    }
}

fn family(lab: Lab, methods: Vec<Method>) -> AnyView {
    let (title, names): (_, Vec<String>) =
        (methods[0].family.clone(), methods.iter().map(|it| it.card.name.clone()).collect());
    let ticked = move || {
        let ticked: Vec<&str> = names.iter().map(String::as_str).filter(|name| lab.form.is_ticked(name)).collect();
        format!("{} of {}{}{}", ticked.len(), names.len(), if ticked.is_empty() { "" } else { ": " }, ticked.join(", "))
    };
    let row = |Method { card, trains, needs_donors, .. }: Method| {
        let name = StoredValue::new(card.name.clone());
        view! {
            <li>
                <div class="row">
                    <label class="check">
                        <input
                            type="checkbox"
                            prop:checked=move || lab.form.is_ticked(&name.read_value())
                            on:change=move |event| lab.form.tick(&name.read_value(), event_target_checked(&event))
                        />
                        <strong>{card.name.clone()}</strong>
                    </label>
                    {needs_donors.then(|| view! { <span class="badge neutral">"Needs donors"</span> })}
                    {trains.then(|| view! { <span class="badge warning">"Slow"</span> })}
                </div>
                {explanation(card)}
            </li>
        }
    };
    view! {
        <details>
            <summary>{title} " " <span class="muted small">{ticked}</span></summary>
            <ul class="methods">{methods.into_iter().map(row).collect_view()}</ul>
        </details>
    }
    .into_any()
}

pub fn explanation(card: Card) -> AnyView {
    view! { <p>{card.summary} " " <cite class="muted small">{card.paper}</cite></p> }.into_any()
}
