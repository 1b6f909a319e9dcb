//! How to put a headset on.

use attune_signal::switch::Gesture;
use leptos::prelude::*;

use crate::components::Folded;
use crate::headset::{Receiver, Source, SourceKind};

/// A head from the side, facing right, and its ear.
const HEAD: &str = "M38 96V80C16 66 16 14 58 12c24 0 34 16 34 34l8 16-8 3v12c0 6-8 7-18 6v13M50 50c-8-4-10 14 0 14";

/// It is open while a sensor is faulty.
#[component]
pub fn Wearing(source: Source, #[prop(into)] is_needed: Signal<bool>) -> impl IntoView {
    let has = |name: &str| source.channels.iter().any(|channel| channel == name);
    let (strap, words) = match source.headset {
        _ if has("TP9") && has("AF7") => (
            "M91 36 56 44c-12-2-18 8-14 20",
            "Lay the band across the middle of your forehead, and the ends behind your ears. Move hair aside, and tighten it. Damp skin helps.",
        ),
        Some(headset) if headset.gatt().is_some() && !headset.free_wiring => (
            "M90 33 23 54",
            "The flat sensors go on your forehead, and the pins above your ears and at the back. Work the pins through your hair.",
        ),
        Some(_) => (
            "M84 24C60 4 22 16 24 60M58 12 52 48",
            "Put each sensor where the map shows it, part the hair under it, and attach the references at your ears.",
        ),
        None => return None,
    };
    let folded = move || {
        view! {
            <Folded summary="How to wear it" open=is_needed.get()>
                <div class="wearing">
                    <svg viewBox="10 4 96 96" role="img" aria-label="A head from the side, with the headset"><path d=HEAD /><path class="strap" d=strap /></svg>
                    <p>{words}</p>
                </div>
            </Folded>
        }
    };
    (source.kind != SourceKind::File).then_some(folded)
}

/// The simulated person makes the artefacts that a lesson looks at.
#[component]
pub fn Artefacts() -> impl IntoView {
    let receiver = Receiver::get();
    let button = move |(gesture, words): (Gesture, &'static str)| {
        view! { <button class="button small" on:click=move |_| receiver.simulate(|simulator| simulator.make(gesture))>{words}</button> }
    };
    view! { <div class="row">{[(Gesture::DoubleBlink, "Blink"), (Gesture::Clench, "Clench")].map(button)}</div> }
}
