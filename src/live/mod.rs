//! Live sources: headsets, the simulator and replayed files.

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {}

/// The state of the connection, in the header of every page.
#[leptos::component]
pub fn HeaderStatus() -> impl leptos::IntoView {}
