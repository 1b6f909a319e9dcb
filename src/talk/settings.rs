//! Between runs: where to start, the board's words, and how to write and speak.

use attune_talk::{Phrases, usual};
use attune_tasks::board::TILES;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::language::LanguageChoice;
use super::state::Talk;
use super::tiles::Spoken;
use super::writing::{Settings, Writing, Written};
use crate::components::{ErrorNotice, Notice, sentence};
use crate::library::Content;
use crate::platform::router::Route;
use crate::sitting::voice;

#[component]
pub fn TalkSettings(
    talk: Talk,
    #[prop(default = |_| ().into_any())] writing_settings: fn(Writing) -> AnyView,
) -> impl IntoView {
    let Talk { starts_at_keyboard, has_keyboard, writing, .. } = talk;
    let option = move |(is_keyboard, label): (bool, &'static str)| {
        view! {
            <label class="check">
                <input
                    type="radio"
                    name="surface"
                    disabled=move || is_keyboard && !has_keyboard.get()
                    prop:checked=move || starts_at_keyboard.get() == is_keyboard
                    on:change=move |_| starts_at_keyboard.set(is_keyboard)
                />
                {label}
            </label>
        }
    };
    view! {
        <fieldset class="stack tight">
            <legend>"Start with"</legend>
            <div class="row">{[(false, "Board"), (true, "Keyboard")].map(option)}</div>
            <p class="muted small" hidden=has_keyboard>"The keyboard needs a calibration that shows a strong response."</p>
        </fieldset>
        <Spoken talk />
        <Written writing />
        <div class="columns">
            <Show when=move || starts_at_keyboard.get() fallback=move || view! { <BoardWords talk /> }>
                <Settings writing>{writing_settings(writing)}</Settings>
            </Show>
            <section class="card"><h2>"Language and voice"</h2><LanguageChoice /></section>
        </div>
        <p class="muted small">"A call rings on this device alone, and can fail. It is no medical alarm."</p>
    }
}

/// Keeps the words as they are typed.
#[component]
fn BoardWords(talk: Talk) -> impl IntoView {
    let (library, error) = (talk.sitting.library, RwSignal::new(None));
    let content = Memo::new(move |_| library.board_entry().map(|entry| entry.content));
    let kept = move || match content.get() {
        Some(Content::Board { words }) => words,
        _ => usual(Phrases::of(&voice::tag(library)))
            .boards
            .swap_remove(0)
            .tiles
            .into_iter()
            .map(|tile| tile.label)
            .collect(),
    };
    let text = Memo::new(move |_| talk.typed.get().unwrap_or_else(|| kept().join("\n")));
    Effect::new(move || error.set(talk.typed_words().and_then(Result::err).map(|problem| sentence(&problem))));
    let edit = move |event| {
        talk.typed.set(Some(event_target_value(&event)));
        let (Some(Ok(words)), owner) = untrack(|| (talk.typed_words(), library.user())) else { return };
        spawn_local(async move {
            if let Err(fault) = library.keep_words(&owner, words).await {
                error.try_set(Some(fault.to_string()));
            }
        });
    };
    let of_link = move || talk.sitting.link.preset.with(|preset| Some(preset.board.as_ref()?.join(" · ")));
    let summary = move || if let Some(Content::Boards { summary }) = content.get() { Some(summary) } else { None };
    view! {
        <section class="card">
            <h2>"Your board"</h2>
            {move || of_link().map(|words| view! { <Notice title="Your class link has set the board">{words}</Notice> })}
            <div class="stack tight" hidden=move || of_link().is_some()>
                <Show when=move || summary().is_none() fallback=move || view! { <p>{summary}</p> }>
                    <label class="field">
                        <span>"Words of the tiles"</span>
                        <textarea rows="6" prop:value=text on:input=edit></textarea>
                        <small>{format!("One on each line, for {} to {} tiles.", TILES.start(), TILES.end())}</small>
                    </label>
                </Show>
                <ErrorNotice error />
                <div class="row"><a class="button" href=Route::Boards.href()>"Phrases, pictures and more boards"</a></div>
            </div>
        </section>
    }
}
