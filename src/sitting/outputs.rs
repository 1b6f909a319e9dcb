//! The ways in which commands reach other programs.

use attune_run::{Message, Outlet};
use attune_signal::switch::Gesture;
use gloo::events::EventListener;
use gloo::timers::callback::Interval;
use leptos::prelude::*;
use web_sys::{BroadcastChannel, WebSocket};

const CHANNEL: &str = "attune-commands";
const USUAL_PORT: u16 = 8765;
const RETRY_MS: u32 = 2000;
/// A listener that has fallen this far behind gets no more, since stale commands are worse than none.
const MOST_BUFFERED_BYTES: u32 = 16_384;

/// Closed with the page that made it.
#[derive(Clone, Copy)]
pub struct Outputs {
    wanted: RwSignal<bool>,
    port: RwSignal<Option<u16>>,
    connected: RwSignal<bool>,
    ends: StoredValue<Ends, LocalStorage>,
}

struct Ends {
    outlet: Outlet,
    channel: Option<BroadcastChannel>,
    socket: Option<Socket>,
}

impl Ends {
    fn send(&mut self, message: &Message, time_s: Option<f64>) {
        if let Some(json) = self.outlet.json(message, js_sys::Date::now() as u64, time_s) {
            self.post(&json, matches!(message, Message::Idle));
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
    pub fn new(outlet: Outlet) -> Self {
        let ends = Ends { outlet, channel: BroadcastChannel::new(CHANNEL).ok(), socket: None };
        let outputs = Self {
            wanted: RwSignal::new(false),
            port: RwSignal::new(Some(USUAL_PORT)),
            connected: RwSignal::new(false),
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
        });
    }

    /// `Idle` goes out only after a command.
    pub fn send(self, message: &Message, time_s: Option<f64>) {
        self.ends.try_update_value(|ends| ends.send(message, time_s));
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
        (None, _) => Some(("badge bad", "A port is a number from 1 to 65535".to_owned())),
        _ if !outputs.wanted.get() => None,
        (Some(port), true) => Some(("badge good", format!("Connected to port {port}"))),
        (Some(port), false) => Some(("badge warning", format!("Waiting for a program on port {port}"))),
    };
    let set_port =
        move |event| outputs.port.set(event_target_value(&event).trim().parse().ok().filter(|&port| port > 0));
    view! {
        <section class="card">
            <h2>"Drive other programs"</h2>
            <p class="muted">
                "Only the commands go out, never your signal. Other tabs of this site hear them already: "
                <a href=crate::platform::browser::site_url("examples/listener.html") target="_blank">"open the example listener"</a>
                "."
            </p>
            <label class="field">
                <span>"WebSocket port on localhost"</span>
                <input inputmode="numeric" value=outputs.port.get_untracked() on:change=set_port />
            </label>
            <label class="check">
                <input type="checkbox" bind:checked=outputs.wanted />
                "Also send them to a program on this computer"
            </label>
            <p role="status">{move || status().map(|(tone, words)| view! { <span class=tone>{words}</span> })}</p>
        </section>
    }
}
