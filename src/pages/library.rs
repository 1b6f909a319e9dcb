//! Library.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn LibraryPage() -> impl IntoView {
    view! { <PageHeader title="Library" /> }
}
