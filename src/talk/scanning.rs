//! Talking by scanning, with nothing flashing: a switch, an own state or the Space key selects a row and then a tile.

use attune_messages::commands::Message;
use attune_talk::{Scan, View};
use attune_tasks::p300::{self, ALL_KEYS, SIDE};
use gloo::timers::callback::Interval;
use leptos::prelude::*;

use super::state::Talk;
use super::tiles::{self, tile};
use crate::library::Library;
use crate::library::settings::Scanning;
use crate::platform::browser::now_ms;
use crate::platform::speech;
use crate::sitting::outputs::Outputs;
use crate::sitting::presenter::listen;
use crate::sitting::voice;

const STEPS_S: [f64; 7] = [0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0];
/// Of a row, this many tiles are said aloud.
const MOST_NAMED: usize = 2;
const TICK_MS: u32 = 50;
/// With no press for this long, the user is taken to be resting.
const UNUSED_S: f64 = 300.0;

#[derive(Clone, Copy)]
pub struct Scanner {
    pub talk: Talk,
    outputs: Outputs,
    /// With when it started, or was last pressed.
    scan: StoredValue<(Scan, f64)>,
    lit: RwSignal<Vec<usize>>,
}

impl Scanner {
    pub fn new(outputs: Outputs) -> Self {
        let talk = Talk::new(Some(&ALL_KEYS), Signal::stored(true), false);
        Self { talk, outputs, scan: StoredValue::default(), lit: RwSignal::default() }
    }

    /// Whoever wakes from this has shown that their switch works.
    pub fn rest(self) {
        self.talk.talker.write().rest();
    }

    /// It counts for what was lit when the gesture began, `lag_s` ago.
    pub fn press(self, lag_s: f64) {
        let (talk, time_s) = (self.talk, self.elapsed_s() - lag_s);
        let place =
            self.scan.try_update_value(|(scan, since_ms)| (*since_ms = now_ms(), scan.press(time_s)).1).flatten();
        self.outputs.set_spelling(talk.is_writing());
        let commands = match place {
            None => Vec::new(),
            Some(place) if talk.is_writing() => {
                let transcript = talk.writing.press(place);
                talk.read(&transcript);
                transcript.events.strokes.into_iter().map(|(name, _)| name).collect()
            }
            Some(place) => {
                let command = talk.view.read_untracked().offers().get(place).map(|offer| offer.command.clone());
                talk.choose(place);
                Vec::from_iter(command.filter(|command| !command.is_empty()))
            }
        };
        for command in commands {
            self.outputs.send(&Message::Command { choice: command.clone(), command, confidence: 1.0 }, None);
            self.outputs.send(&Message::Idle, None);
        }
        self.light();
    }

    /// It scans for as long as this is shown.
    pub fn stage(self) -> AnyView {
        let (talk, columns) = (self.talk, tiles::columns(self.talk));
        let Scanning { step_s, is_spoken, .. } = untrack(|| talk.sitting.library.setting());
        let label = move |place: usize| match &*talk.view.read() {
            View::Keyboard => talk.writing.label(ALL_KEYS[place], place),
            view => view.offers().get(place).map(|offer| offer.label.clone()).unwrap_or_default(),
        };
        let rows = Memo::new(move |_| {
            let (places, width) = match &*talk.view.read() {
                View::Keyboard => (p300::layout(), SIDE),
                view => (Vec::from_iter(0..view.offers().len()), columns.get()),
            };
            let filled = |row: &[usize]| Vec::from_iter(row.iter().copied().filter(|&place| !label(place).is_empty()));
            Vec::from_iter(places.chunks(width).map(filled))
        });
        Effect::new(move || {
            talk.view.track();
            self.scan.set_value((Scan::new(rows.get(), step_s), now_ms()));
            self.light();
        });
        let (mut n_passes, mut named) = (0, (0.0, Vec::new()));
        StoredValue::new_local(Interval::new(TICK_MS, move || {
            let (time_s, is_resting) = (self.elapsed_s(), matches!(*talk.view.read_untracked(), View::Resting(_)));
            let passes = self.scan.read_value().0.passes(time_s);
            // A question stands for more passes than selections, as each is short.
            if std::mem::replace(&mut n_passes, passes) < passes && passes.is_multiple_of(2) {
                talk.talker.write().pass();
            }
            if time_s >= UNUSED_S && !is_resting {
                self.rest();
            }
            self.light();
            // What was chosen, or asked, is heard out first.
            let step = (self.scan.read_value().1, self.lit.get_untracked());
            if is_spoken && !is_resting && named != step && !speech::is_speaking() {
                let names = untrack(|| Vec::from_iter(step.1.iter().take(MOST_NAMED).map(|&place| label(place))));
                drop(voice::say(talk.sitting.library, &names.join(", ")));
                named = step;
            }
        }));
        listen(move |key| (key == " ").then(|| self.press(0.0)).is_some());
        let draw = move |place: usize, label, picture| {
            let classes = move || if self.lit.read().contains(&place) { "scanned" } else { "" }.into();
            tile(label, picture, None, Signal::derive(classes), String::new())
        };
        tiles::scene(talk, move |view| match view {
            View::Keyboard => {
                let keys =
                    p300::layout().into_iter().map(|place| draw(place, Signal::derive(move || label(place)), None));
                view! { <div class="board tiles scanned-keys" role="img" aria-label="A keyboard">{keys.collect_view()}</div> }.into_any()
            }
            view => tiles::grid(talk, view, columns, draw),
        })
    }

    fn elapsed_s(self) -> f64 {
        (now_ms() - self.scan.read_value().1) / 1000.0
    }

    fn light(self) {
        let lit = self.scan.read_value().0.lit(self.elapsed_s()).to_vec();
        if *self.lit.read_untracked() != lit {
            self.lit.set(lit);
        }
    }
}

#[component]
pub fn ScanChoice() -> impl IntoView {
    let library = Library::get();
    let scanning = Memo::new(move |_| library.setting::<Scanning>());
    let option = |step_s: f64| view! { <option value=step_s prop:selected=move || scanning.read().step_s == step_s>{format!("{step_s} s")}</option> };
    let pace = move |event| {
        library.change_setting(|it: &mut Scanning| it.step_s = event_target_value(&event).parse().unwrap_or(it.step_s))
    };
    let speak = move |event| library.change_setting(|it: &mut Scanning| it.is_spoken = event_target_checked(&event));
    view! {
        <div class="row">
            <label class="check">"Each step lasts"<select on:change=pace>{STEPS_S.map(option)}</select></label>
            <label class="check"><input type="checkbox" prop:checked=move || scanning.read().is_spoken on:change=speak />"Say each step aloud"</label>
        </div>
    }
}
