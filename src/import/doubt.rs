//! Asks who is who.

use attune_formats::intake::{About, Choice, Doubt};
use leptos::prelude::*;

use crate::components::Dialog;

#[component]
pub fn DoubtDialog(
    doubt: Doubt,
    #[prop(into)] on_answer: Callback<String>,
    #[prop(into)] on_cancel: Callback<()>,
) -> impl IntoView {
    let (Doubt { about, reason, choices }, chosen) = (doubt, StoredValue::new(String::new()));
    let option = |Choice { answer, title, outcome }| {
        view! {
            <label class="choice">
                <input type="radio" name="answer" required on:change=move |_| chosen.set_value(answer.clone()) />
                <strong>{title}</strong>
                <span class="muted small">{outcome}</span>
            </label>
        }
    };
    let options = choices.into_iter().map(option).collect_view();
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_answer.run(chosen.get_value());
    };
    view! {
        <Dialog title=if about == About::Task { "Which task?" } else { "Who is who?" } on_close=on_cancel>
            <form class="stack" on:submit=submit>
                <p>{reason}</p>
                <div class="stack tight">{options}</div>
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_cancel.run(())>"Cancel"</button>
                    <button class="button primary">"Go on"</button>
                </div>
            </form>
        </Dialog>
    }
}
