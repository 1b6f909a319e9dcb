//! Speed test: how fast this device trains networks, and whether its GPU can be trusted.

mod rehearsal;
mod steps;

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn SpeedTestPage() -> impl IntoView {
    view! {
        <PageHeader
            title="Speed test"
            lead="See how fast this device trains a neural network. Close other busy tabs first. Nothing is sent anywhere."
        />
        <steps::StepTest />
        <rehearsal::Rehearsal />
        <p class="muted small">
            "With two GPUs, Windows gives this page the one that the browser runs on, often the weaker. Choose the other for \
             your browser under Settings, Display, Graphics."
        </p>
    }
}
