//! Where each wire of an OpenBCI board sits on the head.

use attune_headsets::Headset;
use attune_signal::montage;
use leptos::prelude::*;

use crate::components::{Electrode, ElectrodeState, HeadMap};
use crate::headset::Receiver;

/// The places of common caps. The lists offer every other one.
pub const ON_MAP: [&str; 35] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "FC5", "FC1", "FC2", "FC6", "T7", "C3", "Cz", "C4", "T8", "TP9", "CP5",
    "CP1", "CP2", "CP6", "TP10", "P7", "P3", "Pz", "P4", "P8", "PO7", "POz", "PO8", "O1", "Oz", "O2", "AF7", "AF8",
];

#[component]
pub fn WiringEditor(headset: &'static Headset) -> impl IntoView {
    let receiver = Receiver::get();
    let wiring = Memo::new(move |_| headset.wiring(&receiver.settings()));
    let wire = RwSignal::new(0);
    let electrodes = Signal::derive(move || {
        let wiring = wiring.get();
        let extra = wiring.iter().flatten().map(String::as_str).filter(|place| !ON_MAP.contains(place));
        let electrode = |place: &str| match wiring.iter().position(|used| used.as_deref() == Some(place)) {
            Some(input) if input == wire.get() => {
                Electrode::new(place, ElectrodeState::Selected, format!("wire {}", input + 1))
            }
            Some(input) => Electrode::new(place, ElectrodeState::Plain, format!("wire {}", input + 1)),
            None => Electrode::new(place, ElectrodeState::Vacant, "free"),
        };
        ON_MAP.into_iter().chain(extra).map(electrode).collect::<Vec<_>>()
    });
    let place_and_go_on = move |place: String| {
        receiver.change_settings(|settings| headset.place_wire(settings, wire.get_untracked(), Some(place)));
        wire.update(|wire| *wire = (*wire + 1) % headset.channels.len());
    };
    let row = move |input: usize| {
        let unplaced = Some(headset.channels[input]).filter(|name| montage::position(name).is_none());
        let current = move || wiring.read()[input].clone().unwrap_or_default();
        let option = move |value: String, words: String| {
            let own = value.clone();
            view! { <option value=value prop:selected=move || current() == own>{words}</option> }
        };
        // A swap can bring another wire's stand-in name here.
        let stand_ins = headset.channels.iter().filter(move |_| unplaced.is_some());
        let options = [(String::new(), "Not used".to_owned())]
            .into_iter()
            .chain(stand_ins.map(|name| ((*name).to_owned(), format!("Not placed ({name})"))))
            .chain(montage::electrodes().iter().map(|(name, _)| (name.clone(), name.clone())));
        let choose = move |event| {
            let place = Some(event_target_value(&event)).filter(|place| !place.is_empty());
            receiver.change_settings(|settings| headset.place_wire(settings, input, place));
        };
        view! {
            <li>
                <button class="button small" aria-pressed=move || (wire.get() == input).to_string() on:click=move |_| wire.set(input)>
                    {format!("Wire {}", input + 1)}
                </button>
                <select aria-label=format!("Place of wire {}", input + 1) on:change=choose>
                    {options.map(|(value, words)| option(value, words)).collect_view()}
                </select>
            </li>
        }
    };
    view! {
        <hr />
        <h2>"Where does each wire sit?"</h2>
        <p>{headset.pins()}</p>
        <div class="columns">
            <div class="stack tight">
                <p role="status">{move || format!("Point at the place of wire {}.", wire.get() + 1)}</p>
                <HeadMap label="Places on the head, nose up" electrodes on_select=Callback::new(place_and_go_on) />
            </div>
            <div class="stack">
                <ul class="wires">{(0..headset.channels.len()).map(row).collect_view()}</ul>
                <p class="muted small">"This browser remembers the places. They apply from the next time you connect."</p>
                <div class="row">
                    <button class="button small" on:click=move |_| receiver.change_settings(|settings| headset.reset_wiring(settings))>
                        "Reset the places"
                    </button>
                </div>
            </div>
        </div>
    }
}
