//! Check the signal.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn CheckPage() -> impl IntoView {
    view! { <PageHeader title="Check the signal" /> }
}
