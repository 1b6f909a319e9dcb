//! Calibrate from recordings.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn FilesPage() -> impl IntoView {
    view! { <PageHeader title="Calibrate from recordings" /> }
}
