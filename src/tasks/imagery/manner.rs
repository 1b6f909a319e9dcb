//! How to steer: freely or by questions, and how fast against how surely.

use leptos::prelude::*;

use crate::sitting::Sitting;

#[component]
pub fn Manner(is_cued: RwSignal<bool>) -> impl IntoView {
    let sitting = Sitting::get();
    let outlook = sitting.outlook.get_untracked();
    let false_rate =
        outlook.false_commands_per_minute.map(|rate| format!(" At rest, expect {rate:.1} false commands a minute."));
    let mut ways = [
        (false, "Steer freely", format!("Fly the glider whenever you like.{}", false_rate.unwrap_or_default())),
        (
            true,
            "Answer questions",
            "Left is yes and right is no. Attune listens until it is sure, so this works with a weak signal too."
                .to_owned(),
        ),
    ];
    if outlook.prefers_questions {
        ways.reverse();
    }
    let way = move |(cued, title, words): (bool, &'static str, String)| {
        view! {
            <label class="choice">
                <input type="radio" name="manner" prop:checked=move || is_cued.get() == cued on:change=move |_| is_cued.set(cued) />
                <strong>{title}</strong>
                <span class="muted">{words}</span>
                {(cued && outlook.prefers_questions).then(|| view! { <span class="badge">"Suits your signal best"</span> })}
            </label>
        }
    };
    let set_certainty = move |event| sitting.certainty.set(event_target_value(&event).parse().unwrap_or_default());
    view! {
        <fieldset hidden=move || sitting.receiver.played().is_some()>
            <legend class="visually-hidden">"How to steer"</legend>
            <div class="columns">{ways.map(way)}</div>
        </fieldset>
        <label class="certainty">
            <span>"Faster"</span>
            <input type="range" aria-label="Certainty" min="0" max="1" step="0.125" prop:value=sitting.certainty on:input=set_certainty />
            <span>"Surer"</span>
        </label>
    }
}
