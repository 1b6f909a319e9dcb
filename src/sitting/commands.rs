//! A run of use, and the commands that it gives.

use std::cell::RefCell;
use std::rc::Rc;

use attune_messages::commands::{Message, Outlet};
use attune_messages::midi::Midi;
use attune_messages::session;
use attune_messages::session::{Event, Mode};
use attune_signal::Task;
use attune_tasks::Begun;
use leptos::prelude::*;

use super::Sitting;
use super::markers::mark_message;
use super::outputs::Outputs;
use super::presenter::Presenter;
use super::usage::Usage;

const KEPT_COMMANDS: usize = 6;

/// What use has produced. It belongs to the page that shows it.
#[derive(Clone, Copy)]
pub struct Commands {
    sitting: Sitting,
    /// Of the latest run, the newest first.
    pub recent: RwSignal<Vec<String>>,
    /// See [`attune_messages::session::Reading::level`].
    pub level: RwSignal<f64>,
    pub outputs: Outputs,
    pub presenter: Presenter,
}

impl Commands {
    pub fn new(sitting: Sitting, begun: &Begun) -> Self {
        Self {
            sitting,
            recent: RwSignal::default(),
            level: RwSignal::default(),
            outputs: Outputs::new(
                Outlet::new(begun.task, sitting.is_simulated()),
                Midi::new(&begun.classes, begun.paradigm().holds_commands()),
            )
            .for_spelling(begun.task != Task::MotorImagery),
            presenter: Presenter::new(sitting),
        }
    }

    /// A played recording starts over, and its markers stand for the stimuli.
    pub fn start(self, usage: Rc<dyn Usage>, recentre: bool) {
        let sitting = self.sitting;
        let Some(begun) = sitting.begun.get_untracked() else { return };
        let is_simulated = untrack(|| sitting.has_simulated_source());
        if sitting.state.with_value(|state| state.profile_is_simulated).is_some_and(|made| made != is_simulated) {
            let reason = "A profile of a real person needs a real signal, and a simulated one the simulated headset.";
            return sitting.error.set(Some(reason.to_owned()));
        }
        let played = untrack(|| sitting.receiver.played());
        let replay = played.as_ref().map(|played| Mode::Replay(played.name.clone(), played.recording.markers.clone()));
        let (mode, certainty) = (replay.unwrap_or_else(|| usage.mode()), sitting.certainty.get_untracked());
        sitting.saved.set(None);
        self.level.set(0.0);
        self.presenter.rest();
        self.recent.set(Vec::new());
        sitting.alarm.prime();
        sitting.note_routine(Some(begun.task), usage.spells());
        let (is_replay, holds) = (played.is_some(), begun.paradigm().holds_commands());
        let is_idle = RefCell::new(true);
        sitting.play(Some(session::Usage { mode, recentre, certainty }), move |event| {
            usage.hear(event);
            match event {
                Event::Reading(reading) => self.level.set(reading.level),
                Event::Message(message, time_s) => {
                    if let Message::Command { command, .. } = message {
                        self.note(usage.label(command), holds);
                        (!is_replay).then(|| sitting.note_command());
                    }
                    (!is_replay).then(|| mark_message(sitting.receiver, *time_s, message, &mut is_idle.borrow_mut()));
                    self.outputs.set_spelling(usage.spells());
                    self.outputs.send(message, is_replay.then_some(*time_s));
                }
                Event::Selected(Some(_)) => self.presenter.rest(),
                _ => {}
            }
        });
    }

    fn note(self, label: String, holds: bool) {
        self.recent.update(|recent| {
            recent.insert(0, label);
            recent.truncate(KEPT_COMMANDS);
        });
        if !holds {
            self.presenter.move_on();
        }
    }
}
