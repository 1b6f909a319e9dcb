//! What came of an import.

use std::collections::BTreeMap;

use leptos::prelude::*;

use crate::components::{Notice, Tone, counted};

/// Such as `8 × left, 8 × right`.
pub fn tally<'a>(labels: impl IntoIterator<Item = &'a (String, usize)>) -> String {
    const SHOWN: usize = 6;
    let mut counts = BTreeMap::<&str, usize>::new();
    labels.into_iter().for_each(|(label, count)| *counts.entry(label).or_default() += count);
    match counts.len() {
        0 => "no markers".to_owned(),
        1..=SHOWN => Vec::from_iter(counts.iter().map(|(label, count)| format!("{count} × {label}"))).join(", "),
        kinds => format!("{} of {kinds} kinds", counted(counts.values().sum(), "marker")),
    }
}

/// The first few, and the rest on request.
pub fn lines(mut shown: Vec<String>) -> AnyView {
    const SHOWN: usize = 3;
    let paragraphs =
        |lines: Vec<String>| lines.into_iter().map(|line| view! { <p class="small">{line}</p> }).collect_view();
    let rest = shown.split_off(shown.len().min(SHOWN));
    let more = format!("{} more", rest.len());
    let rest = (!rest.is_empty()).then(
        || view! { <details><summary>{more}</summary><div class="stack tight">{paragraphs(rest)}</div></details> },
    );
    (paragraphs(shown), rest).into_any()
}

/// Why files were not taken.
#[component]
pub fn Refusals(#[prop(into)] reasons: Signal<Vec<String>>) -> impl IntoView {
    move || {
        let reasons = Some(reasons.get()).filter(|reasons| !reasons.is_empty())?;
        let title = format!("Could not open {}", counted(reasons.len(), "file"));
        Some(view! { <Notice tone=Tone::Bad title>{lines(reasons)}</Notice> })
    }
}
