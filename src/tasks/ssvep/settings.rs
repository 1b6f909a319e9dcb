//! What the user sets: the kind of flicker, the board's words, and whether to type instead.

use attune_signal::Task;
use attune_tasks::board::{GENTLE, TILES, read_words};
use attune_tasks::ssvep::tile_label;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{ErrorNotice, Notice, Tone, sentence};
use crate::sitting::Sitting;
use crate::sitting::screen::measure_refresh_hz;

/// Shown where the screen and the headset allow it.
#[component]
pub fn GentleChoice(rate_hz: f64) -> impl IntoView {
    let (sitting, is_possible) = (Sitting::get(), RwSignal::new(false));
    spawn_local(async move {
        is_possible.try_set(GENTLE.suits(measure_refresh_hz().await, rate_hz));
    });
    let choose = move |event| sitting.want_classes(Task::Ssvep, event_target_checked(&event).then(|| GENTLE.classes()));
    view! {
        <Show when=move || is_possible.get()>
            <div class="stack tight">
                <label class="check">
                    <input type="checkbox" prop:checked=move || sitting.wanted_classes(Task::Ssvep).is_some() on:change=choose />
                    "Gentler flicker, above 20 Hz"
                </label>
                <p class="muted small">
                    {move || match sitting.returning.read().is_some() {
                        true => "A profile keeps the flickers that it was made with. Changing this starts from the beginning.",
                        false => "It tires the eyes less, and choices take longer. It is no safer for photosensitive epilepsy.",
                    }}
                </p>
            </div>
        </Show>
    }
}

#[component]
pub fn BoardEditor() -> impl IntoView {
    let sitting = Sitting::get();
    let (library, error) = (sitting.library, RwSignal::new(None));
    let kept = Memo::new(move |_| library.board().unwrap_or_else(|| (0..3).map(tile_label).collect()).join("\n"));
    let (text, is_saved) = (RwSignal::new(kept.get_untracked()), RwSignal::new(false));
    Effect::watch(move || kept.get(), move |kept, _, _| text.set(kept.clone()), false);
    let save = move |_| {
        let (words, owner) = (read_words(text.read_untracked().lines()), untrack(|| library.user()));
        spawn_local(async move {
            let saved = match words {
                Ok(words) => library.keep_board(&owner, words).await.map_err(|error| error.to_string()),
                Err(problem) => Err(sentence(&problem)),
            };
            is_saved.try_set(saved.is_ok());
            error.try_set(saved.err());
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
                    <textarea rows="5" bind:value=text on:input=move |_| is_saved.set(false)></textarea>
                    <small>{hint}</small>
                </label>
                <ErrorNotice error />
                <Show when=move || is_saved.get()><Notice tone=Tone::Good>"The board is saved in your library."</Notice></Show>
                <div class="row"><button class="button" on:click=save>"Save the board"</button></div>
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
