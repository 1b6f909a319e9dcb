//! The result of a calibration that ended before its trials could say anything.

use attune_messages::session::report::Standing;
use attune_tasks::Begun;
use leptos::prelude::*;

use crate::components::{Glyph, Icon};
use crate::platform::router::Route;
use crate::sitting::Sitting;

#[component]
pub fn TooShort(begun: Begun, standing: Standing) -> impl IntoView {
    let sitting = Sitting::get();
    let (is_at_limit, is_played) = (standing.progress >= 1.0, untrack(|| sitting.receiver.played()).is_some());
    let cause = match () {
        () if is_at_limit => "Your class's limit ended it",
        () if is_played => "The recording ran out",
        () => "It was stopped",
    };
    let words = format!(
        "{cause} after {} {}, too few to tell a signal from luck. That says nothing about you or the sensors.",
        standing.n_trials,
        begun.paradigm().words().trials
    );
    let can_go_on = sitting.can_go_on() && !is_played;
    let heading = NodeRef::<leptos::html::H1>::new();
    Effect::new(move || drop(heading.get().map(|heading| heading.focus())));
    view! {
        <section class="verdict warning">
            <span class="tile"><Icon glyph=Glyph::Pause /></span>
            <div class="stack tight">
                <h1 node_ref=heading tabindex="-1">"Too short to tell"</h1>
                <p>{words} {can_go_on.then_some(" Your trials are kept.")}</p>
            </div>
            <div class="row">
                {can_go_on.then(|| view! {
                    <button class="button primary large" on:click=move |_| sitting.go_on_unlimited()>
                        {if is_at_limit { "Go on past the limit" } else { "Go on" }}
                    </button>
                })}
                {is_played.then(|| view! { <a class="button primary large" href=Route::Connect.href()>"Choose another source"</a> })}
                <button class="button" on:click=move |_| sitting.start_afresh()>"Calibrate again"</button>
            </div>
        </section>
    }
}
