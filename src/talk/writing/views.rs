//! The text, what can be done with it, and how it is written.

use attune_messages::session::keyboard::Order;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Writing;
use super::state::DRAFT_NOTE;
use crate::components::{Dialog, ErrorNotice, Glyph, Icon};
use crate::library::Library;
use crate::platform::browser::download;
use crate::platform::web::{call, property};

/// With its provisional end marked.
#[component]
pub fn Text(writing: Writing) -> impl IntoView {
    let parts = Memo::new(move |_| {
        let transcript = writing.transcript.read();
        let pairs = transcript.draft.chars().zip(transcript.text.chars());
        let (settled, provisional) =
            transcript.draft.split_at(pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum());
        (settled.to_owned(), provisional.to_owned())
    });
    let provisional = move || Some(parts.get().1).filter(|keys| !keys.is_empty());
    let field = NodeRef::<leptos::html::P>::new();
    Effect::new(move || {
        parts.track();
        field.get().iter().for_each(|field| field.set_scroll_top(field.scroll_height().into()));
    });
    view! {
        <p class="typed" node_ref=field tabindex="0">
            {move || parts.get().0}
            {move || provisional().map(|keys| view! { <span class="provisional" title="Provisional">{keys}</span> })}
        </p>
    }
}

/// What the writer should know of their text.
#[component]
pub fn Remarks(writing: Writing) -> impl IntoView {
    view! {
        <p class="muted small" hidden=move || !writing.transcript.read().is_learning>
            "Attune is learning from your first word. Underlined keys may still change, so do not correct them."
        </p>
        <ErrorNotice error=writing.fault />
    }
}

/// Between runs, once there is any text.
#[component]
pub fn Written(writing: Writing) -> impl IntoView {
    let text = move || writing.transcript.read_untracked().draft.clone();
    let (is_copied, is_clearing) = (RwSignal::new(false), RwSignal::new(false));
    let copy = move |_| {
        let copying = call(&property(&window().navigator(), "clipboard"), "writeText", &[text().into()]);
        spawn_local(async move {
            let refusal =
                copying.await.err().map(|_| "The browser refused to copy. Select the text, or save it.".into());
            is_copied.try_set(refusal.is_none());
            writing.fault.try_set(refusal);
        });
    };
    let clear = move |event: leptos::ev::MouseEvent| {
        // The second click of a double click may land on the dialog that the first one opened.
        if event.detail() < 2 {
            writing.order(Order::Clear);
            is_clearing.set(false);
        }
    };
    view! {
        <Show when=move || !writing.transcript.read().draft.is_empty()>
            <section class="card">
                <h2>"You spelled"</h2>
                <Text writing />
                <Remarks writing />
                <div class="row">
                    <button class="button" on:click=move |_| writing.speak(&text())><Icon glyph=Glyph::Play />"Speak"</button>
                    <button class="button" on:click=copy><Icon glyph=Glyph::File />"Copy"</button>
                    <button class="button" on:click=move |_| download("spelled.txt", "text/plain", text().as_bytes())>
                        <Icon glyph=Glyph::Download />"Save the text"
                    </button>
                    <button class="button quiet danger" on:click=move |_| is_clearing.set(true)>"Clear"</button>
                    <span class="muted small" role="status">{move || is_copied.get().then_some("Copied.")}</span>
                </div>
            </section>
        </Show>
        <Show when=move || is_clearing.get()>
            <Dialog title="Clear the text?" on_close=move |()| is_clearing.set(false)>
                <div class="row">
                    <button class="button primary" on:click=move |_| is_clearing.set(false)>"Keep it"</button>
                    <button class="button danger" on:click=clear>"Clear it"</button>
                </div>
            </Dialog>
        </Show>
    }
}

/// The user's draft while no keyboard is ready, as after a reload.
#[component]
pub fn KeptDraft() -> impl IntoView {
    let library = Library::get();
    let draft = Memo::new(move |_| library.note(DRAFT_NOTE));
    view! {
        <Show when=move || !draft.read().is_empty()>
            <section class="card">
                <h2>"Your text is kept"</h2>
                <p class="typed" tabindex="0">{draft}</p>
            </section>
        </Show>
    }
}

/// The children follow the settings.
#[component]
pub fn Settings(writing: Writing, children: Children) -> impl IntoView {
    let toggle =
        move |event| writing.prefer(|preferences| preferences.without_language_model = !event_target_checked(&event));
    view! {
        <section class="card">
            <h2>"How you write"</h2>
            <label class="check">
                <input type="checkbox" prop:checked=move || !writing.preferences.get().without_language_model on:change=toggle />
                "Predict letters and words"
            </label>
            <p class="muted small">"It also learns the words that you write. They stay in your library, on this device."</p>
            <ErrorNotice error=writing.language_fault />
            {children()}
        </section>
    }
}
