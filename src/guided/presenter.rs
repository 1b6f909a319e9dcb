//! Lets a presenter say, by key or by button, what the simulated person wants.

use std::collections::VecDeque;

use attune_headsets::simulator::{Event, Imagery, Intent};
use attune_messages::live::Begun;
use attune_messages::live::stimulus::{DELETE, KEYS, SPACE};
use attune_signal::Task;
use leptos::ev::keydown;
use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::Guided;
use super::scenes::tile_label;

#[derive(Clone, Copy)]
pub struct Presenter {
    guided: Guided,
    /// The first is what the person wants now; the rest of a word follows it.
    intents: RwSignal<VecDeque<Intent>>,
}

impl Presenter {
    pub fn new(guided: Guided) -> Self {
        Self { guided, intents: RwSignal::default() }
    }

    pub fn rest(self) {
        self.change(VecDeque::clear);
    }

    /// A command was given, so the person wants the next thing.
    pub fn move_on(self) {
        self.change(|intents| _ = intents.pop_front());
    }

    fn want(self, intent: Intent) {
        self.change(|intents| *intents = [intent].into());
    }

    fn current(self) -> Intent {
        self.intents.with(|intents| intents.front().copied().unwrap_or_default())
    }

    fn change(self, change: impl FnOnce(&mut VecDeque<Intent>)) {
        self.intents.update(change);
        self.guided.tell_simulator(Event::Intend(untrack(|| self.current())));
    }
}

/// Calls `on_key` with each plain key press while the component is shown. It says whether it used the key.
fn listen(on_key: impl Fn(&str) -> bool + 'static) {
    let listener = window_event_listener(keydown, move |event: KeyboardEvent| {
        if !(event.ctrl_key() || event.meta_key() || event.alt_key() || event.repeat()) && on_key(&event.key()) {
            event.prevent_default();
        }
    });
    on_cleanup(move || listener.remove());
}

fn panel(children: AnyView) -> impl IntoView {
    view! { <div class="presenter stack tight"><h2>"The simulated person"</h2>{children}</div> }
}

/// During a calibration the person follows the cues, unless told otherwise.
#[component]
pub fn CalibrationPresenter() -> impl IntoView {
    let guided = Guided::get();
    let daydream = move || guided.obedient.update(|obedient| *obedient = !*obedient);
    let clench = move || guided.tell_simulator(Event::Clench);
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
            <button class="button small" aria-pressed=move || (!guided.obedient.get()).to_string() on:click=move |_| daydream()>
                <kbd>"D"</kbd>"Daydream"
            </button>
            <button class="button small" on:click=move |_| clench()><kbd>"J"</kbd>"Clench jaw"</button>
        </div>
    };
    panel(buttons.into_any())
}

#[component]
pub fn UsePresenter(presenter: Presenter, begun: Begun) -> impl IntoView {
    // The key's name, its cap, and what it does.
    let options: Vec<(String, String, String, Intent)> = match begun.task {
        Task::P300 => return panel(typist(presenter).into_any()),
        Task::MotorImagery => [
            ("ArrowLeft", "←", "Left", Intent::Imagine(Imagery::Left)),
            ("ArrowDown", "↓", "Rest", Intent::Rest),
            ("ArrowRight", "→", "Right", Intent::Imagine(Imagery::Right)),
        ]
        .map(|(key, cap, label, intent)| (key.into(), cap.into(), label.into(), intent))
        .into(),
        Task::Ssvep => (0..begun.flickers.len())
            .map(|tile| (tile + 1, tile_label(tile), Intent::Attend(tile)))
            .chain([(0, "Rest".to_owned(), Intent::Rest)])
            .map(|(number, label, intent)| (number.to_string(), number.to_string(), label, intent))
            .collect(),
    };
    let button = |(_, cap, label, intent): (String, String, String, Intent)| {
        let pressed = move || (presenter.current() == intent).to_string();
        view! {
            <button class="button small" aria-pressed=pressed on:click=move |_| presenter.want(intent)>
                <kbd>{cap}</kbd>{label}
            </button>
        }
    };
    let buttons = options.iter().cloned().map(button).collect_view();
    listen(move |key| options.iter().find(|option| option.0 == key).map(|option| presenter.want(option.3)).is_some());
    panel(view! { <div class="row">{buttons}</div> }.into_any())
}

fn typist(presenter: Presenter) -> impl IntoView {
    let queue = move |key: &str| {
        let name = match key {
            " " => SPACE,
            "Backspace" => DELETE,
            key => key,
        };
        let index = KEYS.iter().position(|known| known.eq_ignore_ascii_case(name));
        index.map(|index| presenter.change(|intents| intents.push_back(Intent::Attend(index)))).is_some()
    };
    listen(queue);
    let status = move || {
        let name = |intent: &Intent| if let Intent::Attend(key) = intent { KEYS[*key] } else { "" };
        match presenter.intents.with(|intents| intents.iter().map(name).collect::<Vec<_>>().join(" ")) {
            word if word.is_empty() => "Looking away. Type a word, and they spell it.".to_owned(),
            word => format!("Wants to spell: {word}"),
        }
    };
    view! {
        <p class="muted small">{status}</p>
        <div class="row">
            <button class="button small" on:click=move |_| _ = ["H", "I"].map(queue)>"Spell HI"</button>
            <button class="button small" on:click=move |_| presenter.rest()>"Look away"</button>
        </div>
    }
}
