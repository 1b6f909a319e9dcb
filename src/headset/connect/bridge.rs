//! Any other amplifier, as an LSL stream through `attune-bridge`.

use attune_headsets::{Failure, Headset, State};
use leptos::prelude::*;

use crate::components::{LocalPort, Notice, Tone, USUAL_PORT, bridge_command, local_access_advice};
use crate::headset::Receiver;

/// `chosen` is the headset picked above, to which the state of the connection belongs while there is one.
#[component]
pub fn Bridge(chosen: RwSignal<Option<&'static Headset>>) -> impl IntoView {
    let (receiver, port, is_tried) = (Receiver::get(), RwSignal::new(Some(USUAL_PORT)), RwSignal::new(false));
    let state = Memo::new(move |_| Some(receiver.state()).filter(|_| is_tried.get() && chosen.read().is_none()));
    let is_connecting = move || state.get() == Some(State::Connecting);
    let connect = move |_| {
        chosen.set(None);
        is_tried.set(true);
        port.get().into_iter().for_each(|port| receiver.connect_bridge(port));
    };
    let failure = move || {
        let Some(State::Failed(problem)) = state.get() else { return None };
        let advice = (problem == Failure::NoBridge).then(local_access_advice);
        Some(view! { <Notice tone=Tone::Bad title="Not connected">{problem.to_string()}" "{advice}</Notice> })
    };
    view! {
        <details>
            <summary>"Another amplifier, through LSL"</summary>
            <div class="card">
                <p>"Have its own program send an LSL stream. Then start Attune's bridge on this computer:"</p>
                <pre>{move || bridge_command(port.get(), "--lsl-eeg")}</pre>
                <LocalPort label="Port of the bridge" port />
                <div class="row">
                    <button class="button primary" disabled=move || is_connecting() || port.get().is_none() on:click=connect>
                        {move || if is_connecting() { "Looking for the stream…" } else { "Take the LSL stream" }}
                    </button>
                </div>
                {failure}
            </div>
        </details>
    }
}
