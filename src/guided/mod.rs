//! Guided calibration and use. The worker decodes; this module shows the stimuli and tells it when they were shown.

pub mod borrow;
mod calibration;
pub mod charts;
pub mod commands;
mod feed;
mod game;
pub mod keep;
pub mod outputs;
pub mod presenter;
mod run;
mod scenes;
mod session;
pub mod stage;

use std::rc::Rc;

use attune_messages::Progress;
use attune_messages::live::Begun;
use attune_messages::live::journal::Journal;
use attune_messages::live::report::{Report, Standing};
use attune_messages::training::Course;
use attune_signal::Task;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::components::Glyph;
use crate::library::Library;
use crate::live::{Live, SourceKind, use_live};
use crate::preset::ClassLink;
use crate::training::Training;
use crate::worker::Worker;
use keep::Returning;
use scenes::Screen;

const CHOICE_KEY: &str = "attune.guided.choice";
pub const DEFAULT_METHOD: &str = "auto";

/// Remembered, so that a network can start training as soon as the headset connects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub task: Task,
    pub method: String,
    pub trains: bool,
}

impl Choice {
    pub fn of(task: Task) -> Self {
        Self { task, method: DEFAULT_METHOD.to_owned(), trains: false }
    }
}

/// What a task is to its user.
pub struct Activity {
    pub name: &'static str,
    pub how: &'static str,
    pub glyph: Glyph,
}

pub fn activity(task: Task) -> Activity {
    let (name, how, glyph) = match task {
        Task::MotorImagery => ("Steer", "Imagine moving your left or right hand, and a glider follows.", Glyph::Steer),
        Task::P300 => ("Spell", "Watch one letter in a flashing grid, and it is typed.", Glyph::Grid),
        Task::Ssvep => ("Choose", "Look at one of three flickering tiles, and it is picked.", Glyph::Sun),
    };
    Activity { name, how, glyph }
}

/// Context: the calibration in hand, which outlives its pages.
#[derive(Clone, Copy)]
pub struct Guided {
    pub live: Live,
    pub library: Library,
    pub link: ClassLink,
    pub worker: Worker,
    training: Training,
    pub choice: RwSignal<Option<Choice>>,
    pub returning: RwSignal<Option<Returning>>,
    /// There once the worker is ready for the first trial.
    pub begun: RwSignal<Option<Begun>>,
    pub standing: RwSignal<Standing>,
    pub report: RwSignal<Option<Report>>,
    /// How saving the profile went; `None` if it has adapted since.
    saved: RwSignal<Option<Result<(), String>>>,
    pub progress: RwSignal<Option<Progress>>,
    pub error: RwSignal<Option<String>>,
    /// Whether the stage is showing.
    pub running: RwSignal<bool>,
    /// Whether the result is being worked out.
    pub finishing: RwSignal<bool>,
    /// Why the last run stopped before its end.
    pub pause: RwSignal<Option<String>>,
    /// Whether the photosensitivity warning was accepted. It is asked again for each calibration, since the person
    /// may be another.
    pub flashes_accepted: RwSignal<bool>,
    /// Whether the simulated person does as the cues say.
    pub obedient: RwSignal<bool>,
    screen: Screen,
    state: StoredValue<State, LocalStorage>,
}

#[derive(Default)]
struct State {
    /// These count up, so that work for an earlier calibration or run can tell that it is stale.
    session: u32,
    run: u32,
    journal: Option<Journal>,
    /// Of the worker that was prepared. Any other knows nothing of this calibration.
    generation: u32,
    /// For a method that trains a network.
    course: Option<Rc<Course>>,
    /// Whether the network is the decoder, and not one that may join it.
    waits_for_network: bool,
    is_fitting: bool,
    is_introduced: bool,
    /// Whether the recording under way was started here.
    is_recording: bool,
}

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {
    let guided = Guided {
        live: use_live(),
        library: Library::get(),
        link: expect_context(),
        worker: Worker::default(),
        training: Training::get(),
        choice: RwSignal::new(crate::browser::recall(CHOICE_KEY)),
        returning: RwSignal::default(),
        begun: RwSignal::default(),
        standing: RwSignal::default(),
        report: RwSignal::default(),
        saved: RwSignal::default(),
        progress: RwSignal::default(),
        error: RwSignal::default(),
        running: RwSignal::default(),
        finishing: RwSignal::default(),
        pause: RwSignal::default(),
        flashes_accepted: RwSignal::default(),
        obedient: RwSignal::new(true),
        screen: Screen::default(),
        state: StoredValue::new_local(State::default()),
    };
    provide_context(guided);
    Effect::new(move || guided.follow_source());
    guided.pretrain_when_possible();
}

impl Guided {
    pub fn get() -> Self {
        expect_context()
    }

    /// The choice, as far as a teacher's link allows it. Reactive.
    pub fn chosen(self) -> Option<Choice> {
        match (self.link.preset.with(|preset| preset.task), self.choice.get()) {
            (Some(task), choice) => {
                Some(choice.filter(|choice| choice.task == task).unwrap_or_else(|| Choice::of(task)))
            }
            (None, choice) => choice,
        }
    }

    pub fn choose(self, choice: Choice) {
        if untrack(|| self.chosen()).as_ref() != Some(&choice) {
            self.reset();
        }
        crate::browser::remember(CHOICE_KEY, &choice);
        self.choice.set(Some(choice));
    }

    /// Whether the connected source is the simulator. Reactive.
    pub fn is_simulator(self) -> bool {
        self.live.source().is_some_and(|source| source.kind == SourceKind::Simulator)
    }

    /// The simulator, or a recording of it. Reactive.
    fn has_simulated_source(self) -> bool {
        self.live.source().is_some_and(|source| source.simulated)
    }

    /// Whether the calibration in hand is of a simulated person, connected or not.
    pub fn is_simulated(self) -> bool {
        self.state.with_value(|state| state.journal.as_ref().is_some_and(|journal| journal.recipe.simulated))
    }

    /// Whether stimuli may be shown. Reactive.
    pub fn may_show(self, task: Task) -> bool {
        task == Task::MotorImagery || self.flashes_accepted.get()
    }
}
