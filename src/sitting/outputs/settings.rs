//! The card on which the outputs are turned on.

use leptos::prelude::*;

use super::Outputs;
use super::consent::{Consent, ConsentBox};
use crate::components::{Folded, LocalPort, bridge_command, local_access_advice};
use crate::platform::browser::{site_url, user_agent};
use crate::platform::midi::MidiPort;

#[component]
pub fn OutputSettings(outputs: Outputs) -> impl IntoView {
    let status = move || match (outputs.port.get(), outputs.connected.get()) {
        (None, _) => None,
        _ if !outputs.wanted.get() => None,
        (Some(port), true) => Some(("badge good", format!("Connected to port {port}"))),
        (Some(port), false) => Some(("badge warning", format!("Waiting for a program on port {port}"))),
    };
    let is_waiting = move || outputs.wanted.get() && outputs.port.get().is_some() && !outputs.connected.get();
    let open = untrack(|| outputs.wanted.get() || outputs.midi_ports.read().is_some());
    view! {
        <Folded summary="Drive other programs" open>
            <p class="muted">
                "Only the commands go out, never your signal. Other tabs of this site hear them already"
                {outputs.can_spell.then_some(", except what you spell")}": "
                <a href=site_url("examples/listener.html") target="_blank">"open the example listener"</a>
                "."
            </p>
            {outputs.can_spell.then(|| view! { <ConsentBox consent=Consent::OTHER_TABS /> })}
            <LocalPort label="WebSocket port on localhost" port=outputs.port />
            <label class="check">
                <input type="checkbox" bind:checked=outputs.wanted />
                "Also send them to a program on this computer"
            </label>
            <p role="status">{move || status().map(|(tone, words)| view! { <span class=tone>{words}</span> })}</p>
            <Show when=is_waiting>
                <p class="muted small">
                    {user_agent().contains("Firefox").then_some("Firefox may take a minute to find a program that starts later. ")}
                    {local_access_advice()}
                    " For key presses, OSC or LSL, start Attune's bridge, as in:"
                </p>
                <pre>{move || bridge_command(outputs.port.get(), "--key left=Left --key right=Right")}</pre>
            </Show>
            <MidiSettings outputs />
        </Folded>
    }
}

#[component]
fn MidiSettings(outputs: Outputs) -> impl IntoView {
    let choice = move |ports: Vec<MidiPort>| {
        let chosen = outputs.ends.with_value(|ends| ends.midi_port.as_ref().map(|(index, _)| *index));
        let option = |(index, port): (usize, &MidiPort)| view! { <option value=index selected=chosen == Some(index)>{port.name()}</option> };
        let choose = move |event| outputs.choose_midi_port(event_target_value(&event).parse().ok());
        view! {
            <label class="field">
                <span>"MIDI output"</span>
                <select on:change=choose>
                    <option value="" selected=chosen.is_none()>"None"</option>
                    {ports.iter().enumerate().map(option).collect_view()}
                </select>
            </label>
        }
    };
    view! {
        <label class="check">
            <input
                type="checkbox"
                prop:checked=move || outputs.midi_ports.read().is_some()
                on:change=move |event| outputs.want_midi(event_target_checked(&event))
            />
            "Play them as MIDI notes"
        </label>
        {move || match outputs.midi_ports.get()? {
            Ok(ports) => (!ports.is_empty()).then(|| choice(ports).into_any()),
            Err(reason) => Some(view! { <p class="muted small" role="alert">{reason}</p> }.into_any()),
        }}
    }
}
