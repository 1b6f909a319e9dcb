//! For teachers.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn TeachPage() -> impl IntoView {
    view! { <PageHeader title="For teachers" /> }
}
