//! What surrounds every page: header, steps and footer.

use leptos::ev;
use leptos::html::Main;
use leptos::prelude::*;

use super::parts::Parts;
use crate::class_link::{ClassLink, LinkProblems};
use crate::components::{Glyph, Icon};
use crate::platform::router::{self, Route};

const STEPS: [(Route, &str); 5] = [
    (Route::Connect, "Connect"),
    (Route::Check, "Check"),
    (Route::Task, "Task"),
    (Route::Calibrate, "Calibrate"),
    (Route::Use, "Use"),
];
const RESEARCH: [Route; 5] = [Route::Research, Route::Files, Route::Lab, Route::Papers, Route::Benchmark];
const FOR_TEACHERS: [Route; 3] = [Route::Teach, Route::Plan, Route::Class];

#[component]
pub fn Shell() -> impl IntoView {
    let route = Memo::new(|_| router::route());
    let step = Memo::new(move |_| STEPS.iter().position(|(step, _)| *step == route.get()));
    let link = expect_context::<ClassLink>();
    // A lesson has steps of its own.
    let is_lesson = Memo::new(move |_| link.preset.read().lesson.is_some() && !FOR_TEACHERS.contains(&route.get()));
    let has_person = Memo::new(move |_| step.get().is_some() || (is_lesson.get() && route.get() != Route::Scan));
    let parts = expect_context::<Parts>();
    let main = NodeRef::<Main>::new();
    let focus_page = move || main.get_untracked().map(|main| main.focus());
    Effect::new(move |before: Option<()>| {
        document().set_title(&format!("Attune · {}", route.get().title()));
        if before.is_some() {
            focus_page();
            window().scroll_to_with_x_and_y(0.0, 0.0);
        }
    });
    // A file that misses its drop zone would be opened in place of the app, and end whatever is running.
    window_event_listener(ev::dragover, |event| event.prevent_default());
    window_event_listener(ev::drop, |event| event.prevent_default());
    let section = move |to: Route, label: &'static str| {
        let current = move || match to {
            Route::Connect => step.get().is_some(),
            Route::Research => RESEARCH.contains(&route.get()),
            _ => route.get() == to,
        };
        view! { <a href=to.href() aria-current=move || current().then_some("page")>{label}</a> }
    };

    view! {
        <header class="site-header">
            <button class="skip-link" on:click=move |_| drop(focus_page())>"Skip to content"</button>
            <a class="brand" href=Route::Home.href()>
                <span class="brand-mark"><Icon glyph=Glyph::Wave /></span>
                "Attune"
            </a>
            {move || parts.shared().map(|shared| untrack(shared.signal_status))}
            <nav aria-label="Main">
                {section(Route::Connect, "Headset")}
                {section(Route::Library, "Library")}
                {section(Route::Research, "Research")}
            </nav>
        </header>
        {move || parts.shared().map(|shared| untrack(shared.opener))}
        {move || step.get().filter(|_| !is_lesson.get()).map(|current| view! { <Steps current /> })}
        {move || parts.shared().filter(|_| is_lesson.get()).map(|shared| untrack(shared.lesson))}
        {move || parts.shared().filter(|_| has_person.get()).map(|shared| untrack(shared.whose))}
        {move || parts.shared().map(|shared| untrack(shared.ringing))}
        <main node_ref=main tabindex="-1">
            {move || parts.shared().map(|shared| untrack(shared.storage_alert))}
            <LinkProblems />
            {move || parts.page(route.get())}
        </main>
        <footer class="site-footer">
            <p><Icon glyph=Glyph::Lock /><span><span class="promise">"Your signal stays on this device. "</span>"Attune is not a medical device."</span></p>
            <nav aria-label="More">
                {section(Route::Privacy, "Privacy and offline use")}
                {section(Route::Teach, "For teachers")}
            </nav>
        </footer>
    }
}

#[component]
fn Steps(current: usize) -> impl IntoView {
    let steps = STEPS.into_iter().enumerate().map(|(index, (route, label))| {
        view! {
            <li class:done={index < current}>
                <a href=route.href() aria-current=(index == current).then_some("step")>
                    <span class="step-number" aria-hidden="true">{index + 1}</span>
                    <span class="step-label">{label}</span>
                </a>
            </li>
        }
    });
    view! { <nav class="steps" aria-label="Steps"><ol>{steps.collect_view()}</ol></nav> }
}
