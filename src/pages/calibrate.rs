//! Calibrate.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn CalibratePage() -> impl IntoView {
    view! { <PageHeader title="Calibrate" /> }
}
