//! What rings for someone in the next room: the user's call, and a fault that keeps them from making one.

use gloo::timers::callback::Interval;
use leptos::prelude::*;

use crate::platform::browser::time_of_day;
use crate::platform::sound::Chime;

const RING_MS: u32 = 500;
/// A call is two tones in turn. An alert is a lower one, at every so many turns.
const CALL_HZ: [f64; 2] = [988.0, 784.0];
const ALERT: (f64, usize) = (440.0, 8);

/// Something that the user said, and when.
#[derive(Clone, Debug, PartialEq)]
pub struct Said {
    pub phrase: String,
    pub time: String,
}

impl Said {
    pub fn now(phrase: String) -> Self {
        Self { phrase, time: time_of_day() }
    }
}

/// Context. It outlasts a run and its page.
#[derive(Clone, Copy)]
pub struct Alarm {
    pub call: RwSignal<Option<Said>>,
    pub alert: RwSignal<Option<String>>,
    chime: StoredValue<Option<Chime>, LocalStorage>,
}

impl Alarm {
    pub(super) fn new() -> Self {
        Self { call: RwSignal::default(), alert: RwSignal::default(), chime: StoredValue::new_local(None) }
    }

    /// Some browsers let a page sound only if it began to at a click.
    pub fn prime(self) {
        self.chime.write_value().get_or_insert_with(Chime::new);
    }

    pub fn ring(self, pitch_hz: f64) {
        self.chime.write_value().get_or_insert_with(Chime::new).ring(pitch_hz);
    }
}

/// Over every page, and over the stage.
#[component]
pub fn Ringing(alarm: Alarm) -> impl IntoView {
    let is_ringing = Memo::new(move |_| alarm.call.read().is_some() || alarm.alert.read().is_some());
    let ringing = move || {
        let mut turn = 0;
        let mut ring = move || {
            match alarm.call.read_untracked().is_some() {
                true => alarm.ring(CALL_HZ[turn % CALL_HZ.len()]),
                false if turn % ALERT.1 == 0 => alarm.ring(ALERT.0),
                false => {}
            }
            turn += 1;
        };
        ring();
        StoredValue::new_local(Interval::new(RING_MS, ring));
        let call = move |Said { phrase, time }| {
            view! {
                <div class="call" role="alert">
                    <strong>{phrase}" "<time>{time}</time></strong>
                    <button class="button" on:click=move |_| alarm.call.set(None)>"I am here"</button>
                </div>
            }
        };
        let alert = move |words: String| {
            view! {
                <div role="alert">
                    <strong>{words}</strong>
                    <button class="button" on:click=move |_| alarm.alert.set(None)>"Silence"</button>
                </div>
            }
        };
        view! { <section class="ringing" aria-label="Ringing">{move || alarm.call.get().map(call)}{move || alarm.alert.get().map(alert)}</section> }
    };
    view! { <Show when=move || is_ringing.get()>{ringing()}</Show> }
}
