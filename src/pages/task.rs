//! Pick a task.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn TaskPage() -> impl IntoView {
    view! { <PageHeader title="Pick a task" /> }
}
