//! What the communicator shows: what was said, and below it the tiles or the keys.

use attune_talk::{Offer, View};
use leptos::ev::resize;
use leptos::prelude::*;

use super::state::Talk;
use super::writing::Text;
use crate::components::ErrorNotice;
use crate::platform::browser::media_matches;
use crate::sitting::alarm::Said;

/// A tile or a key. `glow` is the opacity of its light, if it has one.
pub fn tile(
    label: Signal<String>,
    picture: Option<String>,
    glow: Option<Signal<f64>>,
    classes: Signal<String>,
    style: String,
) -> AnyView {
    let letters = move || label.read().split(' ').map(|word| word.chars().count()).max().unwrap_or(1).max(1);
    view! {
        <div class=move || format!("flicker {}", classes.read()) style=style>
            {picture.map(|source| view! { <img src=source alt="" /> })}
            {glow.map(|glow| view! { <div class="light" data-light style:opacity=move || format!("{:.3}", glow.get())></div> })}
            <span style=move || format!("--letters: {}", letters())>{label}</span>
        </div>
    }
    .into_any()
}

/// How many tiles stand in a row. Reactive.
pub(super) fn columns(talk: Talk) -> Memo<usize> {
    let is_upright = || media_matches("(orientation: portrait) and (max-width: 40rem)");
    let is_narrow = RwSignal::new(is_upright());
    let listener = window_event_listener(resize, move |_| is_narrow.set(is_upright()));
    on_cleanup(move || listener.remove());
    Memo::new(move |_| match (talk.view.read().offers().len(), is_narrow.get()) {
        (count @ ..=2, _) => count.max(1),
        (..=4, _) | (..=8, true) => 2,
        (..=9, _) | (_, true) => 3,
        _ => 4,
    })
}

/// The tiles of a view, in reading order. `draw` gets each one's place, label and picture.
pub(super) fn grid(
    talk: Talk,
    view: &View,
    columns: Memo<usize>,
    draw: impl Fn(usize, Signal<String>, Option<String>) -> AnyView,
) -> AnyView {
    let talker = talk.talker.read_untracked();
    let drawn = |(place, offer): (usize, &Offer)| {
        let picture = offer.picture.and_then(|picture| talker.boards().pictures.get(picture));
        draw(place, Signal::stored(offer.label.clone()), picture.map(|picture| picture.data_url.clone()))
    };
    let (tiles, count) = (view.offers().iter().enumerate().map(drawn).collect_view(), view.offers().len());
    let size = move || format!("--columns: {}; --rows: {}", columns.get(), count.div_ceil(columns.get()));
    view! { <div class="board tiles" class:resting=matches!(view, View::Resting(_)) role="img" aria-label="Tiles" style=size>{tiles}</div> }.into_any()
}

/// The stage's middle. `surface` draws a view.
pub(super) fn scene(talk: Talk, surface: impl Fn(&View) -> AnyView + Send + 'static) -> AnyView {
    let phrases = crate::sitting::voice::phrases(talk.sitting.library);
    let heading = move || match talk.view.get() {
        View::Keyboard => view! { <Text writing=talk.writing /> }.into_any(),
        View::Tiles(_, Some(question)) => view! { <p class="said asked" role="status">{question}</p> }.into_any(),
        view => {
            let said = move || match talk.said.read().first().cloned() {
                Some(said) => in_words(said).into_any(),
                None => matches!(view, View::Resting(_)).then(|| phrases.get("Resting")).into_any(),
            };
            view! { <p class="said" role="status" tabindex="0">{said}</p> }.into_any()
        }
    };
    let drawn = move || {
        let view = talk.view.get();
        untrack(|| surface(&view))
    };
    view! { <div class="talk">{heading}<div class="talk-surface">{drawn}</div></div> }.into_any()
}

fn in_words(Said { phrase, time }: Said) -> impl IntoView {
    view! { <span>{phrase}" "<time>{time}</time></span> }
}

/// What was said, for someone who comes into the room.
#[component]
pub fn Spoken(talk: Talk) -> impl IntoView {
    view! {
        <ErrorNotice error=talk.fault />
        <div class="stack tight" hidden=move || talk.said.read().is_empty()>
            <h2>"Said"</h2>
            <ol class="spoken">{move || talk.said.get().into_iter().map(|said| view! { <li>{in_words(said)}</li> }).collect_view()}</ol>
        </div>
    }
}
