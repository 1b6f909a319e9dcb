//! How each task looks: its stimuli, and its use.

mod imagery;
mod p300;
mod ssvep;
mod states;
mod writing;

use std::rc::Rc;

use attune_messages::session::{Event, Mode};
use attune_signal::Task;
use attune_tasks::Begun;
use leptos::prelude::*;

use crate::components::Glyph;

use crate::sitting::commands::Commands;
use crate::sitting::presenter::Presenter;
use crate::sitting::screen::Screen;
pub use writing::KeptDraft;

pub fn of(task: Task) -> &'static dyn Look {
    match task {
        Task::MotorImagery => &imagery::Steer,
        Task::P300 => &p300::Spell,
        Task::Ssvep => &ssvep::Choose,
        Task::States => &states::States,
    }
}

pub trait Look {
    fn glyph(&self) -> Glyph;

    /// The middle of the stage.
    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView;

    /// What can be set before a calibration with a signal of this rate.
    fn settings(&self, _rate_hz: f64) -> Option<AnyView> {
        None
    }

    /// Called once by the Use page.
    fn usage(&self, commands: Commands, begun: &Begun) -> Rc<dyn Usage>;
}

/// What a task makes of its commands. It outlasts a run, and goes with the Use page.
pub trait Usage {
    fn hear(&self, _event: &Event) {}

    /// Whether what the user has set allows a run. Reactive.
    fn is_ready(&self) -> bool {
        true
    }

    /// Of the next run.
    fn mode(&self) -> Mode {
        Mode::Free
    }

    /// Whether its commands are keys, which are private unless the user says otherwise.
    fn spells(&self) -> bool {
        false
    }

    /// A command as the screen shows it.
    fn label(&self, command: &str) -> String {
        attune_tasks::states::label(command)
    }

    /// In place of the task's stimuli.
    fn stage(&self) -> Option<AnyView> {
        None
    }

    /// Beside the stage.
    fn feedback(&self) -> Option<AnyView> {
        None
    }

    /// Between runs.
    fn at_rest(&self) -> Option<AnyView> {
        None
    }

    /// The controls of the simulated person.
    fn presenter(&self, presenter: Presenter) -> AnyView;
}
