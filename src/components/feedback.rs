//! Headings, messages, progress and figures.

use attune_messages::Progress;
use leptos::prelude::*;

use super::{Glyph, Icon};

/// The page's one `h1`, with a sentence below it and any actions beside it.
#[component]
pub fn PageHeader(
    #[prop(into)] title: String,
    #[prop(optional, into)] lead: Option<String>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <div class="page-header">
            <div>
                <h1>{title}</h1>
                {lead.map(|lead| view! { <p class="lead">{lead}</p> })}
            </div>
            {children.map(|actions| view! { <div class="row">{actions()}</div> })}
        </div>
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Info,
    Good,
    Warning,
    Bad,
}

#[component]
pub fn Notice(
    #[prop(optional)] tone: Tone,
    #[prop(optional, into)] title: Option<String>,
    children: Children,
) -> impl IntoView {
    let (class, glyph, role) = match tone {
        Tone::Info => ("notice", Glyph::Info, "status"),
        Tone::Good => ("notice good", Glyph::Check, "status"),
        Tone::Warning => ("notice warning", Glyph::Alert, "status"),
        Tone::Bad => ("notice bad", Glyph::Alert, "alert"),
    };
    view! {
        <div class=class role=role>
            <Icon glyph />
            <div>{title.map(|title| view! { <strong class="notice-title">{title}</strong> })} {children()}</div>
        </div>
    }
}

/// Shows `error` while there is one.
#[component]
pub fn ErrorNotice(#[prop(into)] error: Signal<Option<String>>) -> impl IntoView {
    move || error.get().map(|error| view! { <Notice tone=Tone::Bad>{sentence(&error)}</Notice> })
}

/// Errors are written to follow "error: " on the command line.
pub fn sentence(message: &str) -> String {
    let first_word = message.split(' ').next().unwrap_or_default();
    let mut text = message.to_owned();
    // A file's name keeps its spelling.
    if !first_word.is_empty() && first_word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        text[..1].make_ascii_uppercase();
    }
    if !text.ends_with(['.', '?', '!']) {
        text.push('.');
    }
    text
}

/// Stands where something would be, and says how to get it.
#[component]
pub fn EmptyState(glyph: Glyph, #[prop(into)] title: String, children: Children) -> impl IntoView {
    view! {
        <div class="empty">
            <span class="tile"><Icon glyph /></span>
            <h2>{title}</h2>
            {children()}
        </div>
    }
}

/// Shows while `progress` is `Some`.
#[component]
pub fn ProgressBar(
    #[prop(into)] progress: Signal<Option<Progress>>,
    #[prop(optional, into)] on_cancel: Option<Callback<()>>,
) -> impl IntoView {
    let stage = Memo::new(move |_| progress.with(|now| now.as_ref().map(|now| now.stage.clone())));
    let fraction = move || {
        progress.with(|now| now.as_ref().filter(|now| now.total > 0).map(|now| now.done as f64 / now.total as f64))
    };
    view! {
        <Show when=move || stage.with(Option::is_some)>
            <div class="progress">
                <span class="progress-stage" role="status">{stage}</span>
                <progress aria-label=move || stage.get() max="1" value=fraction></progress>
                {on_cancel.map(|cancel| view! { <button class="button small" on:click=move |_| cancel.run(())>"Cancel"</button> })}
            </div>
        </Show>
    }
}

/// A large figure. Put several in a `<div class="stats">`.
#[component]
pub fn Stat(
    #[prop(into)] label: String,
    #[prop(into)] value: Signal<String>,
    #[prop(optional, into)] note: MaybeProp<String>,
) -> impl IntoView {
    view! {
        <div class="stat">
            <span class="stat-label">{label}</span>
            <strong class="stat-value">{value}</strong>
            <span class="stat-note">{move || note.get()}</span>
        </div>
    }
}

/// "83%" for 0.83.
pub fn percent(fraction: f64) -> String {
    format!("{:.0}%", 100.0 * fraction)
}
