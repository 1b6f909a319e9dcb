//! How many values fall in each bin.

use leptos::prelude::*;

/// Each bin has its label and its count.
#[component]
pub fn Histogram(title: &'static str, bins: Vec<(String, usize)>) -> impl IntoView {
    let most = bins.iter().map(|(_, count)| *count).max().unwrap_or(0).max(1);
    let bar = |(label, count): (String, usize)| {
        view! { <li style=format!("--share: {}", count as f64 / most as f64)><span>{label}</span><strong>{count}</strong></li> }
    };
    view! { <section class="card"><h2>{title}</h2><ol class="histogram" aria-label=title>{bins.into_iter().map(bar).collect_view()}</ol></section> }
}
