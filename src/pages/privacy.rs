//! Privacy and offline use.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn PrivacyPage() -> impl IntoView {
    view! { <PageHeader title="Privacy and offline use" /> }
}
