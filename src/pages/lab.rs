//! Lab.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn LabPage() -> impl IntoView {
    view! { <PageHeader title="Lab" /> }
}
