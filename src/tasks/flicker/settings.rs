//! What the user sets: the kind of flicker, the board's words, and whether to type instead.

use attune_signal::Task;
use attune_tasks::board::{FAST, TILES, read_words};
use attune_tasks::ssvep::tile_label;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{ErrorNotice, Notice, sentence};
use crate::library::Library;
use crate::sitting::Sitting;
use crate::sitting::screen::measure_refresh_hz;

/// Shown where the screen and the headset allow it.
#[component]
pub fn FastChoice(rate_hz: f64) -> impl IntoView {
    let (sitting, is_possible) = (Sitting::get(), RwSignal::new(false));
    spawn_local(async move {
        is_possible.try_set(FAST.suits(measure_refresh_hz().await, rate_hz));
    });
    let choose = move |event| sitting.want_classes(Task::Ssvep, event_target_checked(&event).then(|| FAST.classes()));
    view! {
        <Show when=move || is_possible.get()>
            <div class="stack tight">
                <label class="check">
                    <input type="checkbox" prop:checked=move || sitting.wanted_classes(Task::Ssvep).is_some() on:change=choose />
                    "Faster flicker, above 20 Hz"
                </label>
                <p class="muted small">
                    "It is less visible and choices take longer, but these rates are the likeliest to trigger a seizure. "
                    {move || sitting.returning.read().is_some().then_some("A profile keeps its flickers, so changing this starts from the beginning.")}
                </p>
            </div>
        </Show>
    }
}

/// The words of a board as the user has typed them; `None` until they do.
pub type Typed = RwSignal<Option<String>>;

pub fn usual_words() -> Vec<String> {
    (0..3).map(tile_label).collect()
}

/// Those that are typed, or else those that are kept. Reactive.
pub fn own_words(library: Library, typed: Typed) -> Option<Result<Vec<String>, String>> {
    typed.get().map(|text| read_words(text.lines())).or_else(|| library.board().map(Ok))
}

/// Keeps the words as they are typed.
#[component]
pub fn BoardEditor(typed: Typed) -> impl IntoView {
    let sitting = Sitting::get();
    let (library, error) = (sitting.library, RwSignal::new(None));
    let kept = move || library.board().unwrap_or_else(usual_words).join("\n");
    let text = Memo::new(move |_| typed.get().unwrap_or_else(kept));
    Effect::new(move || {
        error.set(typed.get().and_then(|text| read_words(text.lines()).err()).map(|problem| sentence(&problem)))
    });
    let edit = move |event| {
        typed.set(Some(event_target_value(&event)));
        let (Some(Ok(words)), owner) = untrack(|| (own_words(library, typed), library.user())) else { return };
        spawn_local(async move {
            if let Err(fault) = library.keep_board(&owner, words).await {
                error.try_set(Some(fault.to_string()));
            }
        });
    };
    let of_link = move || sitting.link.preset.with(|preset| Some(preset.board.as_ref()?.join(" · ")));
    let hint = format!(
        "One on each line, for {} to {} tiles. Your calibration serves every board.",
        TILES.start(),
        TILES.end()
    );
    view! {
        <section class="card">
            <h2>"Your board"</h2>
            {move || of_link().map(|words| view! { <Notice title="Your class link has set the board">{words}</Notice> })}
            <div class="stack tight" hidden=move || of_link().is_some()>
                <label class="field">
                    <span>"Words of the tiles"</span>
                    <textarea rows="5" prop:value=text on:input=edit></textarea>
                    <small>{hint}</small>
                </label>
                <ErrorNotice error />
            </div>
        </section>
    }
}

#[component]
pub fn SurfaceChoice(types: RwSignal<bool>) -> impl IntoView {
    let sitting = Sitting::get();
    let is_carried = move || sitting.outlook.read().carries_keyboard;
    let option = move |(is_keyboard, label): (bool, &'static str)| {
        view! {
            <label class="check">
                <input
                    type="radio"
                    name="surface"
                    disabled=move || is_keyboard && !is_carried()
                    prop:checked=move || types.get() == is_keyboard
                    on:change=move |_| types.set(is_keyboard)
                />
                {label}
            </label>
        }
    };
    view! {
        <fieldset class="stack tight">
            <legend>"What flickers"</legend>
            <div class="row">{[(false, "Board"), (true, "Keyboard")].map(option)}</div>
            <p class="muted small" hidden=is_carried>"The keyboard needs a calibration that shows a strong response."</p>
        </fieldset>
    }
}
