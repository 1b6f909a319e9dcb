//! Connect a headset.

use leptos::prelude::*;

use crate::components::PageHeader;

#[component]
pub fn ConnectPage() -> impl IntoView {
    view! { <PageHeader title="Connect a headset" /> }
}
