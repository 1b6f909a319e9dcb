//! What most people need not read.

use leptos::prelude::*;

#[component]
pub fn Folded(
    #[prop(into)] summary: Signal<String>,
    #[prop(optional)] open: bool,
    children: Children,
) -> impl IntoView {
    // A chart that was hidden has yet to learn its width.
    let measure = |_| drop(web_sys::Event::new("resize").and_then(|resize| window().dispatch_event(&resize)));
    view! { <details class="folded" open=open on:toggle=measure><summary>{summary}</summary><div class="stack">{children()}</div></details> }
}
