//! The user's own states: a meter for each, a timeline, and a tone that follows one.

mod cues;
mod picker;
mod timeline;

use std::rc::Rc;

use attune_messages::commands::Message;
use attune_messages::session::Event;
use attune_signal::random::seeded;
use attune_tasks::states::{ARITHMETIC, label};
use attune_tasks::{Begun, states};
use leptos::prelude::*;

use super::look::Look;
use crate::components::Glyph;
use crate::platform::browser::random_seed;
use crate::platform::sound::Drone;
use crate::sitting::commands::Commands;
use crate::sitting::outputs::VoiceConsent;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use crate::sitting::{Sitting, captions};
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
        Some(view! { <StatePicker /><VoiceConsent /> }.into_any())
    }

    fn usage(&self, _: Commands, begun: &Begun) -> Rc<dyn Usage> {
        Rc::new(Metering {
            states: begun.classes.clone(),
            levels: RwSignal::default(),
            history: RwSignal::default(),
            followed: RwSignal::default(),
        })
    }
}

struct Metering {
    states: Vec<String>,
    levels: RwSignal<Vec<f64>>,
    history: RwSignal<History>,
    /// The state that the tone follows.
    followed: RwSignal<Option<usize>>,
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
                self.history.write().hold(self.states.iter().position(|state| state == choice))
            }
            Message::Idle => self.history.write().hold(None),
            _ => {}
        }
    }

    fn stage(&self) -> Option<AnyView> {
        self.history.write().start_run();
        self.levels.set(Vec::new());
        if let Some(level) = self.followed.get_untracked().map(|state| self.level(state)) {
            let drone = Drone::new(LOWEST_PITCH_HZ);
            Effect::new(move || drone.glide_to(LOWEST_PITCH_HZ * level().exp2()));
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
        let new_sum = || captions::words(&states::sum(&mut seeded(random_seed())), &[]);
        let sum = self.states.iter().any(|state| states::is(state, ARITHMETIC)).then(|| {
            let sum = RwSignal::new(new_sum());
            view! { <p>{sum}" "<button class="button small" on:click=move |_| sum.set(new_sum())>"Another sum"</button></p> }
        });
        Some(view! { <Timeline history=self.history states=self.states.clone() /> {sum} }.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let (followed, history) = (self.followed, self.history);
        let option = |(state, name): (usize, &String)| {
            view! { <option value=state selected=followed.get_untracked() == Some(state)>{label(name)}</option> }
        };
        let so_far =
            (!history.read_untracked().is_empty()).then(|| view! { <Timeline history states=self.states.clone() /> });
        let view = view! {
            <section class="card">
                <h2>"Your states"</h2>
                {so_far}
                <label class="field">
                    <span>"A tone rises with"</span>
                    <select on:change=move |event| followed.set(event_target_value(&event).parse().ok())>
                        <option value="">"No tone"</option>
                        {self.states.iter().enumerate().map(option).collect_view()}
                    </select>
                </label>
                <p class="muted small">"The meters show how like each taught state your signal is. They do not measure health, mood or attention."</p>
            </section>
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
