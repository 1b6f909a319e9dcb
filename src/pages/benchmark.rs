//! Speed test.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn BenchmarkPage() -> impl IntoView {
    view! { <PageHeader title="Speed test" /> }
}
