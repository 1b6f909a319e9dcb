//! Where a headset's extra electrode sits, if it has one plugged in.

use attune_headsets::Headset;
use leptos::prelude::*;

use super::wiring::ON_MAP;
use crate::components::{Electrode, ElectrodeState, HeadMap};
use crate::headset::{Receiver, USUAL_EXTRA_PLACE};

#[component]
pub fn ExtraElectrode(headset: &'static Headset) -> impl IntoView {
    let receiver = Receiver::get();
    let place = Memo::new(move |_| receiver.settings().extra_electrode);
    let put = move |place: Option<String>| {
        if !place.as_deref().is_some_and(|place| headset.channels.contains(&place)) {
            receiver.change_settings(|settings| settings.extra_electrode = place);
        }
    };
    let electrodes = Signal::derive(move || {
        let electrode = |name: &str| match place.read().as_deref() == Some(name) {
            true => Electrode::new(name, ElectrodeState::Selected, "the extra electrode"),
            false if headset.channels.contains(&name) => Electrode::new(name, ElectrodeState::Plain, "built in"),
            false => Electrode::new(name, ElectrodeState::Vacant, "free"),
        };
        ON_MAP.map(electrode).to_vec()
    });
    let toggle = move |event| put(event_target_checked(&event).then(|| USUAL_EXTRA_PLACE.to_owned()));
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=move || place.read().is_some() on:change=toggle />
            "An extra electrode is plugged into its charging socket"
        </label>
        <Show when=move || place.read().is_some()>
            <div class="columns">
                <HeadMap label="Places on the head, nose up" electrodes on_select=Callback::new(move |place| put(Some(place))) />
                <div class="stack tight">
                    <p role="status">"It sits at "{place}". Point at another place to move it."</p>
                    <p class="muted small">"It applies from the next time you connect. On a Muse S Athena it is not read."</p>
                </div>
            </div>
        </Show>
    }
}
