//! The bar that shows which hand the decoder leans to.

use attune_messages::session::Reading;
use leptos::prelude::*;

/// How near the evidence is to a command on either side.
#[component]
pub(super) fn Lean(level: RwSignal<f64>) -> impl IntoView {
    view! {
        <div class="steering" aria-hidden="true" style=format!("--idle: {}", Reading::COMMAND_LEVEL)>
            <span style:left=move || format!("{:.0}%", 50.0 + 50.0 * level.get())></span>
        </div>
    }
}
