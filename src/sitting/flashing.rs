//! Consent to flashing light, and the size of the lights.

use attune_signal::Task;
use attune_tasks::flash_guideline::{Light, allowed_scale};
use attune_tasks::{Begun, board};
use leptos::ev::resize;
use leptos::html::Div;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};

use super::Sitting;
use super::state::Consent;
use crate::components::{Notice, Tone};

/// All that flashes has this attribute, and the style sheet scales it by this property.
const LIGHTS: &str = "[data-light]";
const SCALE: &str = "--light-scale";

impl Sitting {
    /// Whether stimuli may be shown. Reactive.
    pub fn may_show(self, task: Task) -> bool {
        !attune_tasks::of(task).flashes() || self.consent.get() != Consent::None
    }
}

/// Flicker above 20 Hz provokes most, so it always keeps to the guideline.
fn may_be_full_size(begun: &Begun) -> bool {
    !begun.flickers.iter().any(|(_, flicker)| flicker.hz() > board::FAST_ABOVE_HZ)
}

/// Nothing flashes until this is accepted.
#[component]
pub fn FlashWarning(task: Task) -> impl IntoView {
    let Sitting { consent, begun, .. } = Sitting::get();
    let tick = move |on, off| move |event| consent.set(if event_target_checked(&event) { on } else { off });
    let is_accepted = move || consent.get() != Consent::None;
    attune_tasks::of(task).flashes().then(|| {
        view! {
            <Notice tone=Tone::Warning title="This task uses flashing light">
                <p>
                    "It can trigger a seizure in people with photosensitive epilepsy, even in someone who has never had one. "
                    "Do not go on if you, or anyone who can see this screen, has had a seizure or has epilepsy in the family."
                </p>
                <p>
                    "Keep the room lit. If you twitch, see oddly or feel unwell, cover one eye and turn away; closing your eyes is not enough. "
                    <kbd>"Esc"</kbd>", or a tap on the lights, ends the flashing."
                </p>
                <label class="check">
                    <input type="checkbox" prop:checked=is_accepted on:change=tick(Consent::WithinGuideline, Consent::None) />
                    <strong>"I understand, and it is safe to flash"</strong>
                </label>
                <Show when=move || is_accepted() && begun.read().as_ref().is_some_and(may_be_full_size)>
                    <label class="check">
                        <input
                            type="checkbox"
                            prop:checked=move || consent.get() == Consent::FullSize
                            on:change=tick(Consent::FullSize, Consent::WithinGuideline)
                        />
                        "Larger lights, beyond the safety guideline. They raise the risk for everyone who sees them."
                    </label>
                </Show>
            </Notice>
        }
    })
}

/// Keeps the lights in `scene` within the guideline. A resize is heard before its frame is drawn.
pub fn limit_lights(scene: NodeRef<Div>, begun: &Begun) {
    let is_limited = Sitting::get().consent.get_untracked() != Consent::FullSize || !may_be_full_size(begun);
    let Some(together) = begun.paradigm().lights() else { return };
    let fit = move || {
        let Some(scene) = scene.try_get().flatten() else { return };
        let scale_to = |scale: f64| drop(HtmlElement::style(&scene).set_property(SCALE, &scale.to_string()));
        scale_to(1.0);
        if is_limited {
            scale_to(allowed_scale(&lights_in(&scene), together));
        }
    };
    Effect::new(fit);
    // New lights are in the document by the next frame, and this runs before that is drawn.
    let layout = Sitting::get().screen.layout;
    Effect::watch(move || layout.track(), move |(), _, _| request_animation_frame(move || untrack(fit)), false);
    let listener = window_event_listener(resize, move |_| untrack(fit));
    on_cleanup(move || listener.remove());
}

fn lights_in(scene: &Element) -> Vec<Light> {
    let Ok(found) = scene.query_selector_all(LIGHTS) else { return Vec::new() };
    let light = |node: web_sys::Node| {
        let place = node.unchecked_into::<Element>().get_bounding_client_rect();
        let size = [place.width(), place.height()];
        Light { centre: [place.x() + size[0] / 2.0, place.y() + size[1] / 2.0], size }
    };
    (0..found.length()).filter_map(|index| found.get(index)).map(light).collect()
}
