//! Attune.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn HomePage() -> impl IntoView {
    view! { <PageHeader title="Attune" /> }
}
