//! A calibration's verdict, and the ways on from it.

use attune_messages::session::report::Verdict;
use attune_store::journal::Extension;
use leptos::prelude::*;

use super::stage::enter_full_screen;
use crate::components::{Glyph, Icon};
use crate::platform::router::{self, Route};
use crate::sitting::Sitting;

#[component]
pub fn Banner(tally: String) -> impl IntoView {
    let sitting = Sitting::get();
    let verdict = Memo::new(move |_| sitting.verdict());
    move || verdict.get().map(|verdict| banner(sitting, verdict, tally.clone()))
}

fn banner(sitting: Sitting, verdict: Verdict, tally: String) -> impl IntoView {
    let outlook = sitting.outlook.get_untracked();
    // A recording cannot follow more cues.
    let is_live = sitting.can_go_on() && untrack(|| sitting.receiver.played()).is_none();
    let offers = |extension| is_live && outlook.offers.contains(&extension);
    let (may_go_on, may_practise) = (offers(Extension::GoOn), offers(Extension::Practice));
    let (tone, glyph, title, words) = match verdict {
        Verdict::GoodEnough => ("good", Glyph::Check, verdict.in_words(), String::new()),
        Verdict::Reliable => (
            "warning",
            Glyph::Wave,
            verdict.in_words(),
            "It beats chance, but was not shown to be strong. Expect slow commands and some mistakes.".into(),
        ),
        Verdict::Unsure if let Some([one, other]) = &outlook.confused => (
            "warning",
            Glyph::Wave,
            "Two states are too alike",
            format!("“{one}” and “{other}” could not be told apart. Make one of them more different, or leave it out."),
        ),
        Verdict::Unsure => (
            "warning",
            Glyph::Wave,
            verdict.in_words(),
            format!(
                "There may be a signal, but these trials cannot tell it from luck. You can {}try it anyway, or come \
                 back another day: your trials are kept, and add up.",
                if may_go_on { "go on, " } else { "" }
            ),
        ),
        Verdict::NotTheBrain => (
            "bad",
            Glyph::Alert,
            if outlook.confound.as_ref().is_some_and(|confound| confound.is_of_the_eyes) {
                "This looks like the eyes"
            } else {
                "This looks like muscle"
            },
            format!(
                "{} Relax your jaw, neck and hands, keep your eyes still, and calibrate again.",
                outlook.confound.map(|confound| confound.to_string()).unwrap_or_default()
            ),
        ),
        Verdict::NoSignal | Verdict::TooShort => (
            "bad",
            Glyph::Alert,
            Verdict::NoSignal.in_words(),
            "These trials could not be told from guessing. That is common, and says nothing about your health.".into(),
        ),
    };
    let is_proven = verdict.is_proven();
    let leads_to_use = is_proven || (verdict == Verdict::Unsure && !may_go_on);
    // The switch never starts lights that it did not stop.
    let may_start = sitting.begun.read_untracked().as_ref().is_some_and(|begun| !begun.paradigm().flashes());
    match (leads_to_use, may_go_on && may_start) {
        (true, _) => sitting.switch.on_control(|| router::navigate(Route::Use)),
        (_, true) => sitting.switch.on_control(move || sitting.extend(Extension::GoOn)),
        _ => {}
    }
    if leads_to_use && sitting.is_continuing.get_untracked() {
        router::redirect(Route::Use);
    }
    let extend = move |extension| {
        enter_full_screen();
        sitting.extend(extension);
    };
    let heading = NodeRef::<leptos::html::H1>::new();
    Effect::new(move || drop(heading.get().map(|heading| heading.focus())));
    view! {
        <section class=format!("verdict {tone}")>
            <span class="tile"><Icon glyph /></span>
            <div class="stack tight">
                <h1 node_ref=heading tabindex="-1">{title}</h1>
                <p class="tally">{tally}</p>
                <p hidden=words.is_empty()>{words.clone()}</p>
                {sitting.is_simulated().then(|| view! { <span class="badge neutral">"Simulated person"</span> })}
            </div>
            <div class="row">
                {may_go_on.then(|| view! {
                    <button class="button primary large" on:click=move |_| extend(Extension::GoOn)>"Go on"</button>
                })}
                {verdict.is_usable().then(|| view! {
                    <a class="button" class:primary=leads_to_use class:large=leads_to_use href=Route::Use.href() on:click=move |_| sitting.accept_result()>
                        {if is_proven { "Use it now" } else { "Try it anyway" }}<Icon glyph=Glyph::Arrow />
                    </a>
                })}
                {(may_practise && verdict != Verdict::NotTheBrain).then(|| view! {
                    <button class="button" on:click=move |_| extend(Extension::Practice)>"Practise with feedback"</button>
                })}
                <button class="button" class:primary=!(leads_to_use || may_go_on) on:click=move |_| sitting.start_afresh()>
                    "Calibrate again"
                </button>
            </div>
        </section>
    }
}
