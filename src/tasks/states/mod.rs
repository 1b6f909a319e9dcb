//! The user's own states: a meter for each, a timeline, and a tone that follows one.

mod cues;
mod picker;
mod timeline;

use std::cell::Cell;
use std::rc::Rc;

use attune_messages::commands::Message;
use attune_messages::session::Event;
use attune_signal::random::seeded;
use attune_tasks::states::{ARITHMETIC, label};
use attune_tasks::{Begun, states};
use leptos::prelude::*;

use super::glider::{Game, Sky, Tally};
use super::look::Look;
use crate::components::Glyph;
use crate::library::Library;
use crate::library::settings::Scanning;
use crate::platform::browser::random_seed;
use crate::platform::sound::Drone;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use crate::sitting::{Sitting, captions, voice};
use crate::talk::{Remarks, ScanChoice, Scanner, Spoken, TalkSettings};
use cues::Cue;
use picker::StatePicker;
use timeline::{History, Timeline};

/// The tone rises by an octave from here as its state's meter fills.
const LOWEST_PITCH_HZ: f64 = 262.0;

pub struct States;

impl Look for States {
    fn glyph(&self) -> Glyph {
        Glyph::Wave
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        let library = Sitting::get().library;
        on_cleanup(move || cues::announce_end(library));
        view! { <Cue screen states=begun.classes.clone() /> }.into_any()
    }

    fn settings(&self, _: f64) -> Option<AnyView> {
        Some(view! { <StatePicker /> }.into_any())
    }

    fn usage(&self, commands: Commands, begun: &Begun) -> Rc<dyn Usage> {
        let (library, states) = (Library::get(), begun.classes.clone());
        Rc::new(Metering {
            library,
            scanner: Scanner::new(commands.outputs),
            selecting: Memo::new(move |_| {
                states.iter().position(|state| *state == library.setting::<Scanning>().state)
            }),
            // A state shows once it fills about half a trial, and its meter takes a moment more.
            lag_s: begun.trial_s / 2.0 + 1.0,
            entered: Cell::default(),
            states: begun.classes.clone(),
            levels: RwSignal::default(),
            history: RwSignal::default(),
            followed: RwSignal::default(),
            plays: RwSignal::new(Sitting::get().link.preset.read_untracked().lesson.is_some()),
            game: RwSignal::new(Game::for_two_states()),
        })
    }
}

struct Metering {
    library: Library,
    scanner: Scanner,
    /// The state that selects tiles, if the user talks.
    selecting: Memo<Option<usize>>,
    lag_s: f64,
    /// The state that gave the last command.
    entered: Cell<Option<usize>>,
    states: Vec<String>,
    levels: RwSignal<Vec<f64>>,
    history: RwSignal<History>,
    /// The state that the tone follows.
    followed: RwSignal<Option<usize>>,
    /// Whether the first two states fly the glider.
    plays: RwSignal<bool>,
    game: RwSignal<Game>,
}

impl Metering {
    fn level(&self, state: usize) -> impl Fn() -> f64 + Copy + use<> {
        let levels = self.levels;
        move || levels.read().get(state).copied().unwrap_or(0.0)
    }
}

impl Usage for Metering {
    fn hear(&self, event: &Event) {
        let Event::Message(message, time_s) = event else { return };
        match message {
            Message::States { levels } => {
                let level = |state: &String| levels.get(&state.to_lowercase()).copied().unwrap_or(0.0);
                self.levels.set(self.states.iter().map(level).collect());
                self.history.write().go_on_to(*time_s);
            }
            Message::Command { choice, .. } => {
                let state = self.states.iter().position(|state| state == choice);
                // A state that was only lost for a moment is no new press.
                if self.talks() && state == self.selecting.get_untracked() && self.entered.get() != state {
                    self.scanner.press(self.lag_s);
                }
                self.entered.set(state);
                self.history.write().hold(state)
            }
            Message::Idle => self.history.write().hold(None),
            _ => {}
        }
    }

    fn is_ready(&self) -> bool {
        self.selecting.read().is_none() || self.scanner.talk.is_ready()
    }

    fn talks(&self) -> bool {
        self.selecting.read_untracked().is_some()
    }

    fn spells(&self) -> bool {
        self.talks() && self.scanner.talk.is_writing()
    }

    fn stage(&self) -> Option<AnyView> {
        self.history.write().start_run();
        if self.talks() {
            self.entered.set(self.selecting.get_untracked());
            return Some(self.scanner.stage());
        }
        self.levels.set(Vec::new());
        if let Some(level) = self.followed.get_untracked().map(|state| self.level(state)) {
            let drone = Drone::new(LOWEST_PITCH_HZ);
            Effect::new(move || drone.glide_to(LOWEST_PITCH_HZ * level().exp2()));
        }
        if let (true, [left, right, ..]) = (self.plays.get_untracked(), &self.states[..]) {
            let (levels, labels) = (self.levels, [label(left), String::new(), label(right)]);
            let level = Signal::derive(move || levels.with(|all| all.get(1).map_or(0.0, |right| right - all[0])));
            return Some(view! { <Sky game=self.game level labels /> }.into_any());
        }
        let meter = |(state, name): (usize, &String)| {
            view! { <label><span>{label(name)}</span><meter max="1" value=self.level(state)></meter></label> }
        };
        let view = view! {
            <div class="state-meters">
                <Cue screen=Sitting::get().screen states=self.states.clone() />
                {self.states.iter().enumerate().map(meter).collect_view()}
            </div>
        };
        Some(view.into_any())
    }

    fn feedback(&self) -> Option<AnyView> {
        if self.talks() {
            return Some(
                view! { <Remarks writing=self.scanner.talk.writing /><Spoken talk=self.scanner.talk /> }.into_any(),
            );
        }
        let phrases = voice::phrases(self.library);
        let new_sum = move || captions::words(&states::sum(&mut seeded(random_seed())), &[], phrases);
        let sum = self.states.iter().any(|state| states::is(state, ARITHMETIC)).then(|| {
            let sum = RwSignal::new(new_sum());
            view! { <p>{sum}" "<button class="button small" on:click=move |_| sum.set(new_sum())>"Another sum"</button></p> }
        });
        let tally = self.plays.get_untracked().then(|| view! { <Tally game=self.game /> });
        Some(view! { {tally}<Timeline history=self.history states=self.states.clone() /> {sum} }.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let (followed, history) = (self.followed, self.history);
        let option = |(state, name): (usize, &String)| {
            view! { <option value=state selected=followed.get_untracked() == Some(state)>{label(name)}</option> }
        };
        let (library, selecting, talk) = (self.library, self.selecting, self.scanner.talk);
        let selector = |(state, name): (usize, &String)| {
            view! { <option value=name.clone() selected=selecting.get_untracked() == Some(state)>{label(name)}</option> }
        };
        let select = move |event| library.change_setting(|it: &mut Scanning| it.state = event_target_value(&event));
        let so_far =
            (!history.read_untracked().is_empty()).then(|| view! { <Timeline history states=self.states.clone() /> });
        let view = view! {
            <section class="card">
                <h2>"Your states"</h2>
                {so_far}
                <label class="check"><input type="checkbox" bind:checked=self.plays />"Fly the glider"</label>
                <label class="field">
                    <span>"A tone rises with"</span>
                    <select on:change=move |event| followed.set(event_target_value(&event).parse().ok())>
                        <option value="">"No tone"</option>
                        {self.states.iter().enumerate().map(option).collect_view()}
                    </select>
                </label>
                <p class="muted small">"The meters show how like each taught state your signal is. They do not measure health, mood or attention."</p>
                <label class="field">
                    <span>"Talk by scanning, and select with"</span>
                    <select on:change=select><option value="">"No talking"</option>{self.states.iter().enumerate().map(selector).collect_view()}</select>
                </label>
            </section>
            <Show when=move || selecting.read().is_some()><ScanChoice /><TalkSettings talk /></Show>
        };
        Some(view.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        let wish = |(state, name): (usize, &String)| {
            let key = (state + 1).to_string();
            Wish { cap: key.clone(), key, label: label(name), intent: states::intent(&self.states, state) }
        };
        presenter.buttons(self.states.iter().enumerate().map(wish).collect())
    }
}
