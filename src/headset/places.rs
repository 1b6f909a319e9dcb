//! Asks where the channels sit, of an LSL stream that does not say.

use attune_headsets::settings::place_wire;
use attune_signal::montage;
use leptos::prelude::*;

use super::{Receiver, Source};

#[component]
pub fn PlaceChannels(source: Source) -> impl IntoView {
    let (receiver, stream) = (Receiver::get(), source.stream?);
    let wiring = RwSignal::new(stream.wiring(&untrack(|| receiver.settings())));
    let names = StoredValue::new(stream.channels.clone());
    let row = move |(input, name): (usize, String)| {
        let current = Memo::new(move |_| wiring.read()[input].clone().unwrap_or_default());
        let option = move |value: String, words: String| {
            let own = value.clone();
            view! { <option value=value prop:selected=move || *current.read() == own>{words}</option> }
        };
        let places = montage::electrodes().iter().map(|(place, _)| option(place.clone(), place.clone())).collect_view();
        let choose = move |event| {
            let place = Some(event_target_value(&event)).filter(|place| !place.is_empty());
            wiring.update(|wiring| {
                place_wire(wiring, input, place);
                // A swap must not hand one channel's name to another.
                for (place, name) in wiring.iter_mut().zip(names.get_value()) {
                    place
                        .iter_mut()
                        .filter(|place| montage::position(place).is_none())
                        .for_each(|it| it.clone_from(&name));
                }
            });
        };
        view! {
            <li>
                <span>{name.clone()}</span>
                <select aria-label=format!("Place of {name}") on:change=choose>
                    {option(name.clone(), "Not known".to_owned())} {option(String::new(), "Not used".to_owned())} {places}
                </select>
            </li>
        }
    };
    let has_place = move || wiring.read().iter().flatten().any(|place| montage::position(place).is_some());
    let confirm = move |_| {
        receiver.change_settings(|settings| stream.set_wiring(settings, wiring.get_untracked()));
        receiver.rewire(wiring.get_untracked());
    };
    Some(view! {
        <section class="card">
            <h2>"Where does each channel sit?"</h2>
            <p class="muted">"This stream does not say. Donors, profiles and the checks for blinks and muscle go by the places."</p>
            <ul class="wires">{names.get_value().into_iter().enumerate().map(row).collect_view()}</ul>
            <div class="row">
                <button class="button primary" disabled=move || wiring.read().iter().all(Option::is_none) on:click=confirm>
                    {move || if has_place() { "Use these places" } else { "Go on without places" }}
                </button>
                <span class="muted small" hidden=move || !receiver.is_recording()>"This ends the recording, which is kept."</span>
            </div>
        </section>
    })
}
