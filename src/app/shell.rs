//! What surrounds every page: header, steps and footer.

use leptos::ev;
use leptos::html::Main;
use leptos::prelude::*;

use super::parts::Parts;
use crate::class_link::LinkProblems;
use crate::components::{Glyph, Icon};
use crate::platform::router::{self, Route};

const STEPS: [(Route, &str); 6] = [
    (Route::Connect, "Connect"),
    (Route::Check, "Check"),
    (Route::Task, "Task"),
    (Route::Calibrate, "Calibrate"),
    (Route::Use, "Use"),
    (Route::Library, "Keep"),
];

#[component]
pub fn Shell() -> impl IntoView {
    let route = Memo::new(|_| router::route());
    // The library is the last step only for someone who came by way of the others.
    let step = Memo::new(move |before: Option<&Option<usize>>| {
        let position = STEPS.iter().position(|(step, _)| *step == route.get());
        position.filter(|_| route.get() != Route::Library || before.is_some_and(Option::is_some))
    });
    let is_step = Memo::new(move |_| step.get().is_some());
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
            Route::Connect => step.get().is_some() && route.get() != Route::Library,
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
                {section(Route::Files, "Recordings")}
                {section(Route::Library, "Library")}
                {section(Route::Lab, "Lab")}
            </nav>
        </header>
        {move || step.get().map(|current| view! { <Steps current /> })}
        {move || parts.shared().filter(|_| is_step.get()).map(|shared| untrack(shared.whose))}
        {move || parts.shared().map(|shared| untrack(shared.ringing))}
        <main node_ref=main tabindex="-1">
            {move || parts.shared().map(|shared| untrack(shared.storage_alert))}
            <LinkProblems />
            {move || parts.page(route.get())}
        </main>
        <footer class="site-footer">
            <p><Icon glyph=Glyph::Lock />"Your signal stays on this device. Attune is not a medical device."</p>
            <nav aria-label="More">
                {section(Route::Privacy, "Privacy and offline use")}
                {section(Route::Teach, "For teachers")}
                {section(Route::Papers, "Learning from others")}
                {section(Route::Benchmark, "Speed test")}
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
