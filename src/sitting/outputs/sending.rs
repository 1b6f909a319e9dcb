//! Sends commands to other tabs, a local socket and a MIDI port.

use attune_messages::commands::{Message, Outlet};
use attune_messages::midi::Midi;
use attune_signal::switch::Gesture;
use gloo::events::EventListener;
use gloo::timers::callback::Interval;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::{BroadcastChannel, WebSocket};

use super::consent::Consent;
use crate::components::USUAL_PORT;
use crate::library::{Library, settings};
use crate::platform::midi::MidiPort;

const CHANNEL: &str = "attune-commands";
const RETRY_MS: u32 = 2000;
/// A listener that has fallen this far behind gets no more, since stale commands are worse than none.
const MOST_BUFFERED_BYTES: u32 = 16_384;

/// Closed with the page that made it. What the user has turned on is kept in their library.
#[derive(Clone, Copy)]
pub struct Outputs {
    library: Library,
    pub(super) can_spell: bool,
    pub(super) wanted: RwSignal<bool>,
    pub(super) port: RwSignal<Option<u16>>,
    pub(super) connected: RwSignal<bool>,
    /// There while MIDI is wanted.
    pub(super) midi_ports: RwSignal<Option<Result<Vec<MidiPort>, &'static str>>, LocalStorage>,
    pub(super) ends: StoredValue<Ends, LocalStorage>,
}

/// Context: one more listener, which outlives the pages and hears every message.
#[derive(Clone, Copy)]
pub struct Tap(StoredValue<Option<Listener>, LocalStorage>);

type Listener = Box<dyn Fn(&str)>;

impl Tap {
    pub fn provide() -> Self {
        let tap = Self(StoredValue::new_local(None));
        provide_context(tap);
        tap
    }

    pub fn set(self, hear: impl Fn(&str) + 'static) {
        self.0.set_value(Some(Box::new(hear)));
    }
}

pub(super) struct Ends {
    tap: Tap,
    outlet: Outlet,
    channel: Option<BroadcastChannel>,
    /// Whether the messages stay off the channel, which any page of the origin can hear unasked.
    is_private: bool,
    socket: Option<Socket>,
    midi: Midi,
    /// With its place in the list.
    pub midi_port: Option<(usize, MidiPort)>,
}

impl Ends {
    fn send(&mut self, message: &Message, time_s: Option<f64>) {
        if let Some(json) = self.outlet.json(message, js_sys::Date::now() as u64, time_s) {
            if !self.is_private {
                self.broadcast(&json);
            }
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

    fn broadcast(&self, json: &str) {
        // A listener that has gone away is no reason to stop.
        if let Some(channel) = &self.channel {
            let _ = channel.post_message(&json.into());
        }
    }

    fn post(&self, json: &str, is_urgent: bool) {
        self.tap.0.try_with_value(|hear| hear.iter().for_each(|hear| hear(json)));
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
        let ends = Ends {
            tap: expect_context(),
            outlet,
            channel: BroadcastChannel::new(CHANNEL).ok(),
            is_private: false,
            socket: None,
            midi,
            midi_port: None,
        };
        let library = Library::get();
        let kept: settings::Outputs = untrack(|| library.setting());
        let outputs = Self {
            library,
            can_spell: false,
            wanted: RwSignal::new(kept.has_socket),
            port: RwSignal::new(kept.port.or(Some(USUAL_PORT))),
            connected: RwSignal::new(false),
            midi_ports: RwSignal::new_local(None),
            ends: StoredValue::new_local(ends),
        };
        Effect::new(move || outputs.connect(outputs.port.get().filter(|_| outputs.wanted.get())));
        let keep = move |&(has_socket, port): &(bool, Option<u16>), _: Option<&_>, _| {
            let port = port.filter(|&port| port != USUAL_PORT);
            library.change_setting(|kept: &mut settings::Outputs| (kept.has_socket, kept.port) = (has_socket, port));
        };
        Effect::watch(move || (outputs.wanted.get(), outputs.port.get()), keep, false);
        outputs.want_midi(kept.has_midi);
        StoredValue::new_local(Interval::new(RETRY_MS, move || {
            let is_closed =
                |ends: &Ends| ends.socket.as_ref().is_some_and(|end| end.socket.ready_state() == WebSocket::CLOSED);
            if outputs.ends.try_with_value(is_closed) == Some(true) {
                outputs.connect(outputs.port.get_untracked());
            }
        }));
        // A page that is closed, reloaded or frozen drops nothing, and listeners would hold its command.
        let release = move |_: &web_sys::Event| outputs.send(&Message::Idle, None);
        StoredValue::new_local([
            EventListener::new(&window(), "pagehide", release),
            EventListener::new(&document(), "freeze", release),
        ]);
        outputs
    }

    /// For a task that has a keyboard.
    pub fn for_spelling(self, can_spell: bool) -> Self {
        Self { can_spell, ..self }
    }

    /// Whether the messages from now on are of a keyboard.
    pub fn set_spelling(self, is_spelling: bool) {
        let is_private = is_spelling && !untrack(|| Consent::OTHER_TABS.is_given(self.library));
        if self.ends.try_with_value(|ends| ends.is_private != is_private) == Some(true) {
            self.send(&Message::Idle, None);
            self.ends.update_value(|ends| ends.is_private = is_private);
        }
    }

    pub fn send_switch(self, gesture: Gesture) {
        self.ends.try_with_value(|ends| {
            for json in ends.outlet.switch_json(gesture.name(), js_sys::Date::now() as u64) {
                ends.broadcast(&json);
                ends.post(&json, false);
            }
            ends.play(&Midi::switch());
        });
    }

    /// `Idle` goes out only after a command.
    pub fn send(self, message: &Message, time_s: Option<f64>) {
        self.ends.try_update_value(|ends| ends.send(message, time_s));
    }

    pub(super) fn want_midi(self, is_wanted: bool) {
        self.midi_ports.set(is_wanted.then(|| Ok(Vec::new())));
        self.ends.update_value(|ends| ends.midi_port = None);
        self.library.change_setting(|kept: &mut settings::Outputs| kept.has_midi = is_wanted);
        if is_wanted {
            spawn_local(async move {
                let found = MidiPort::all().await;
                // The box may have been cleared while the browser asked.
                if self.midi_ports.try_with_untracked(Option::is_some) == Some(true) {
                    let (ports, kept) =
                        (found.as_deref().unwrap_or_default(), untrack(|| self.library.setting::<settings::Outputs>()));
                    let place = ports.iter().position(|port| ports.len() == 1 || port.name() == kept.midi_output);
                    let port = place.map(|place| (place, ports[place].clone()));
                    self.ends.update_value(|ends| ends.midi_port = port);
                    self.midi_ports.set(Some(found));
                }
            });
        }
    }

    pub(super) fn choose_midi_port(self, index: Option<usize>) {
        let port = self.midi_ports.get_untracked().and_then(|ports| ports.ok()?.into_iter().enumerate().nth(index?));
        let name = port.as_ref().map(|(_, port)| port.name()).unwrap_or_default();
        self.library.change_setting(|kept: &mut settings::Outputs| kept.midi_output = name);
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
