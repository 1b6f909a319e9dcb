//! Use it.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn UsePage() -> impl IntoView {
    view! { <PageHeader title="Use it" /> }
}
