//! What a run of use asks of its task.

use attune_messages::session::{Event, Mode};
use leptos::prelude::*;

use super::presenter::Presenter;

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

    /// Whether the user talks with it, and so may be left alone with it.
    fn talks(&self) -> bool {
        false
    }

    /// A trip of the switch during a run. Returns whether it has a use for that, in place of a pause.
    fn take_switch(&self) -> bool {
        false
    }

    /// Whether its commands are keys just now, which are private unless the user says otherwise.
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
