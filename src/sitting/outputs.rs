//! The ways in which commands reach other programs.

use attune_run::midi::Midi;
use attune_run::{Message, Outlet};
use attune_signal::switch::Gesture;
use gloo::events::EventListener;
use gloo::timers::callback::Interval;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::{BroadcastChannel, WebSocket};

use crate::components::{LocalPort, USUAL_PORT, bridge_command};
use crate::platform::midi::MidiPort;

const CHANNEL: &str = "attune-commands";
const RETRY_MS: u32 = 2000;
/// A listener that has fallen this far behind gets no more, since stale commands are worse than none.
const MOST_BUFFERED_BYTES: u32 = 16_384;

/// Closed with the page that made it.
#[derive(Clone, Copy)]
pub struct Outputs {
    wanted: RwSignal<bool>,
    port: RwSignal<Option<u16>>,
    connected: RwSignal<bool>,
    /// There while MIDI is wanted.
    midi_ports: RwSignal<Option<Result<Vec<MidiPort>, &'static str>>, LocalStorage>,
    ends: StoredValue<Ends, LocalStorage>,
}

struct Ends {
    outlet: Outlet,
    channel: Option<BroadcastChannel>,
    socket: Option<Socket>,
    midi: Midi,
    /// With its place in the list.
    midi_port: Option<(usize, MidiPort)>,
}

impl Ends {
    fn send(&mut self, message: &Message, time_s: Option<f64>) {
        if let Some(json) = self.outlet.json(message, js_sys::Date::now() as u64, time_s) {
            self.post(&json, matches!(message, Message::Idle));
        }
        let events = self.midi.events(message);
        self.play(&events);
    }

    fn play(&self, events: &[[u8; 3]]) {
        if let Some((_, port)) = &self.midi_port {
            events.iter().for_each(|event| port.send(event));
        }
    }

    fn post(&self, json: &str, is_urgent: bool) {
        // A listener that has gone away is no reason to stop.
        if let Some(channel) = &self.channel {
            let _ = channel.post_message(&json.into());
        }
        if let Some(Socket { socket, .. }) = &self.socket
            && socket.ready_state() == WebSocket::OPEN
            && (socket.buffered_amount() < MOST_BUFFERED_BYTES || is_urgent)
        {
            let _ = socket.send_with_str(json);
        }
    }
}

impl Drop for Ends {
    fn drop(&mut self) {
        self.send(&Message::Idle, None);
        self.channel.iter().for_each(BroadcastChannel::close);
    }
}

struct Socket {
    socket: WebSocket,
    _listeners: [EventListener; 2],
}

impl Drop for Socket {
    fn drop(&mut self) {
        let _ = self.socket.close();
    }
}

impl Outputs {
    pub fn new(outlet: Outlet, midi: Midi) -> Self {
        let ends = Ends { outlet, channel: BroadcastChannel::new(CHANNEL).ok(), socket: None, midi, midi_port: None };
        let outputs = Self {
            wanted: RwSignal::new(false),
            port: RwSignal::new(Some(USUAL_PORT)),
            connected: RwSignal::new(false),
            midi_ports: RwSignal::new_local(None),
            ends: StoredValue::new_local(ends),
        };
        Effect::new(move || outputs.connect(outputs.port.get().filter(|_| outputs.wanted.get())));
        StoredValue::new_local(Interval::new(RETRY_MS, move || {
            let is_closed =
                |ends: &Ends| ends.socket.as_ref().is_some_and(|end| end.socket.ready_state() == WebSocket::CLOSED);
            if outputs.ends.try_with_value(is_closed) == Some(true) {
                outputs.connect(outputs.port.get_untracked());
            }
        }));
        outputs
    }

    pub fn send_switch(self, gesture: Gesture) {
        self.ends.try_with_value(|ends| {
            ends.outlet
                .switch_json(gesture.name(), js_sys::Date::now() as u64)
                .iter()
                .for_each(|json| ends.post(json, false));
            ends.play(&Midi::switch());
        });
    }

    /// `Idle` goes out only after a command.
    pub fn send(self, message: &Message, time_s: Option<f64>) {
        self.ends.try_update_value(|ends| ends.send(message, time_s));
    }

    fn want_midi(self, is_wanted: bool) {
        self.midi_ports.set(is_wanted.then(|| Ok(Vec::new())));
        self.choose_midi_port(0);
        if is_wanted {
            spawn_local(async move {
                let found = MidiPort::all().await;
                // The box may have been cleared while the browser asked.
                if self.midi_ports.try_with_untracked(Option::is_some) == Some(true) {
                    self.midi_ports.set(Some(found));
                    self.choose_midi_port(0);
                }
            });
        }
    }

    fn choose_midi_port(self, index: usize) {
        let port = self.midi_ports.get_untracked().and_then(|ports| ports.ok()?.into_iter().enumerate().nth(index));
        self.ends.update_value(|ends| ends.midi_port = port);
    }

    fn connect(self, port: Option<u16>) {
        self.connected.set(false);
        let socket = port.and_then(|port| WebSocket::new(&format!("ws://localhost:{port}")).ok()).map(|socket| {
            let listen = |(event, connected)| {
                EventListener::new(&socket, event, move |_| {
                    self.connected.try_set(connected);
                })
            };
            Socket { _listeners: [("open", true), ("close", false)].map(listen), socket }
        });
        self.ends.update_value(|ends| ends.socket = socket);
    }
}

#[component]
pub fn OutputSettings(outputs: Outputs) -> impl IntoView {
    let status = move || match (outputs.port.get(), outputs.connected.get()) {
        (None, _) => None,
        _ if !outputs.wanted.get() => None,
        (Some(port), true) => Some(("badge good", format!("Connected to port {port}"))),
        (Some(port), false) => Some(("badge warning", format!("Waiting for a program on port {port}"))),
    };
    let is_waiting = move || outputs.wanted.get() && outputs.port.get().is_some() && !outputs.connected.get();
    view! {
        <section class="card">
            <h2>"Drive other programs"</h2>
            <p class="muted">
                "Only the commands go out, never your signal. Other tabs of this site hear them already: "
                <a href=crate::platform::browser::site_url("examples/listener.html") target="_blank">"open the example listener"</a>
                "."
            </p>
            <LocalPort label="WebSocket port on localhost" port=outputs.port />
            <label class="check">
                <input type="checkbox" bind:checked=outputs.wanted />
                "Also send them to a program on this computer"
            </label>
            <p role="status">{move || status().map(|(tone, words)| view! { <span class=tone>{words}</span> })}</p>
            <Show when=is_waiting>
                <p class="muted small">
                    "If it is running, the browser may have blocked access to this device: allow that in the site's settings. \
                     For key presses, OSC or LSL, start Attune's bridge, as in:"
                </p>
                <pre>{move || bridge_command(outputs.port.get(), "--key left=Left --key right=Right")}</pre>
            </Show>
            <MidiSettings outputs />
        </section>
    }
}

#[component]
fn MidiSettings(outputs: Outputs) -> impl IntoView {
    let choice = move |ports: Vec<MidiPort>| {
        let chosen = outputs.ends.with_value(|ends| ends.midi_port.as_ref().map(|(index, _)| *index));
        let option = |(index, port): (usize, &MidiPort)| view! { <option value=index selected=chosen == Some(index)>{port.name()}</option> };
        let choose = move |event| outputs.choose_midi_port(event_target_value(&event).parse().unwrap_or(0));
        view! {
            <label class="field">
                <span>"MIDI output"</span>
                <select on:change=choose>{ports.iter().enumerate().map(option).collect_view()}</select>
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
