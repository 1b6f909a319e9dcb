//! Lets a presenter say, by key or by button, what the simulated person wants.

use std::collections::VecDeque;

use attune_headsets::simulator::Event;
use attune_tasks::Intent;
use leptos::ev::keydown;
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::Sitting;
use super::switch::Trip;

/// The electrode that a presenter can loosen: C3, or on a Muse AF7.
const LOOSENED: usize = 1;

/// A button that tells the simulated person what to want.
#[derive(Clone)]
pub struct Wish {
    /// The name of its key, and what is on that key's cap.
    pub key: String,
    pub cap: String,
    pub label: String,
    pub intent: Intent,
}

#[derive(Clone, Copy)]
pub struct Presenter {
    sitting: Sitting,
    /// The first is what the person wants now; the rest of a word follows it.
    intents: RwSignal<VecDeque<Intent>>,
}

impl Presenter {
    pub fn new(sitting: Sitting) -> Self {
        Self { sitting, intents: RwSignal::default() }
    }

    pub fn rest(self) {
        self.change(VecDeque::clear);
    }

    /// A command was given, so the person wants the next thing.
    pub fn move_on(self) {
        self.change(|intents| _ = intents.pop_front());
    }

    pub fn want_next(self, intent: Intent) {
        self.change(|intents| intents.push_back(intent));
    }

    pub fn buttons(self, wishes: Vec<Wish>) -> AnyView {
        let button = |Wish { cap, label, intent, .. }| {
            let pressed = move || (self.current() == intent).to_string();
            view! {
                <button class="button small" aria-pressed=pressed on:click=move |_| self.want(intent)>
                    <kbd>{cap}</kbd>{label}
                </button>
            }
        };
        let buttons = wishes.iter().cloned().map(button).collect_view();
        listen(move |key| wishes.iter().find(|wish| wish.key == key).map(|wish| self.want(wish.intent)).is_some());
        view! { <div class="row">{buttons}</div> }.into_any()
    }

    fn want(self, intent: Intent) {
        self.change(|intents| *intents = [intent].into());
    }

    fn current(self) -> Intent {
        self.intents.with(|intents| intents.front().copied().unwrap_or_default())
    }

    fn change(self, change: impl FnOnce(&mut VecDeque<Intent>)) {
        self.intents.update(change);
        self.sitting.tell_simulator(Event::Intend(untrack(|| self.current())));
    }
}

/// Calls `on_key` with each plain key press while the component is shown. It says whether it used the key.
pub fn listen(on_key: impl Fn(&str) -> bool + 'static) {
    let listener = window_event_listener(keydown, move |event: KeyboardEvent| {
        if !(event.ctrl_key() || event.meta_key() || event.alt_key() || event.repeat()) && on_key(&event.key()) {
            event.prevent_default();
        }
    });
    on_cleanup(move || listener.remove());
}

pub fn panel(children: AnyView) -> impl IntoView {
    let (sitting, is_loose) = (Sitting::get(), RwSignal::new(false));
    let loosen = move |_| {
        is_loose.update(|is_loose| *is_loose = !*is_loose);
        sitting.tell_simulator(Event::Loosen(is_loose.get_untracked().then_some(LOOSENED)));
    };
    on_cleanup(move || sitting.tell_simulator(Event::Loosen(None)));
    view! {
        <div class="presenter stack tight">
            <h2>"The simulated person"</h2>
            {children}
            <div class="row">
                <button class="button small" aria-pressed=move || is_loose.get().to_string() on:click=loosen>"Loosen "{move || sitting.receiver.source().and_then(|source| source.channels.get(LOOSENED).cloned())}</button>
                <Trip switch=sitting.switch />
            </div>
        </div>
    }
}

/// During a calibration the person follows the cues, unless told otherwise.
#[component]
pub fn CalibrationPresenter() -> impl IntoView {
    let sitting = Sitting::get();
    let daydream = move || sitting.obedient.update(|obedient| *obedient = !*obedient);
    let clench = move || sitting.tell_simulator(Event::Clench);
    listen(move |key| {
        match key {
            "d" | "D" => daydream(),
            "j" | "J" => clench(),
            _ => return false,
        }
        true
    });
    let buttons = view! {
        <div class="row">
            <button class="button small" aria-pressed=move || (!sitting.obedient.get()).to_string() on:click=move |_| daydream()>
                <kbd>"D"</kbd>"Daydream"
            </button>
            <button class="button small" on:click=move |_| clench()><kbd>"J"</kbd>"Clench jaw"</button>
        </div>
    };
    panel(buttons.into_any())
}
