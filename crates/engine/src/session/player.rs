//! Hosts a session with no screen and no clock, as fast as it can be computed.

use std::collections::VecDeque;

use attune_messages::session::{Event, Feed, Input};
use attune_tasks::{Scene, Shown};

use super::Session;
use crate::Result;

/// Whoever sits through a run: a recording, or a simulated person.
pub trait Subject {
    /// The signal from now on.
    fn feed(&self) -> Feed;

    /// Sits through the first of these scenes, and adds to the `signal`.
    fn watch(&mut self, scenes: &[Scene], signal: &mut Vec<Input>) -> Shown;

    /// Adds up to `len` samples, with nothing on the screen.
    fn wait(&mut self, len: usize, signal: &mut Vec<Input>);
}

#[derive(Default)]
pub struct Player {
    serial: u32,
    scenes: VecDeque<Scene>,
    shown: Vec<Shown>,
    elapsed_s: f64,
    /// When, by `elapsed_s`, the newest trial is over.
    trial_ends_s: f64,
}

impl Player {
    /// What the scenes so far, and their trials, would have taken in the page.
    pub fn elapsed_s(&self) -> f64 {
        self.elapsed_s
    }

    /// Plays on until the session has an event. `None` once it waits for a button.
    pub fn next(&mut self, session: &mut Session, subject: &mut impl Subject) -> Result<Option<Event>> {
        loop {
            let event = session.next_event()?;
            match (&event, session.port()) {
                (Some(Event::Show { serial, scenes }), _) => {
                    (self.serial, self.scenes, self.shown) = (*serial, scenes.clone().into(), Vec::new());
                }
                (Some(Event::Ended(_)), _) => *self = Self { elapsed_s: self.elapsed_s, ..Self::default() },
                (None, Some(port)) => {
                    let inputs = self.let_time_pass(subject, port.samples_awaited().max(1), port.begun.trial_s);
                    inputs.into_iter().try_for_each(|input| session.send(input))?;
                    continue;
                }
                _ => {}
            }
            return Ok(event);
        }
    }

    fn let_time_pass(&mut self, subject: &mut impl Subject, samples_awaited: usize, trial_s: f64) -> Vec<Input> {
        let mut inputs = Vec::new();
        if self.scenes.is_empty() {
            subject.wait(samples_awaited, &mut inputs);
            self.elapsed_s = self.elapsed_s.max(self.trial_ends_s);
        } else {
            self.shown.push(subject.watch(self.scenes.make_contiguous(), &mut inputs));
        }
        let is_over = inputs.iter().any(|input| matches!(input, Input::SignalEnded));
        if let Some(scene) = self.scenes.pop_front().filter(|_| !is_over) {
            if scene.is_trial {
                self.trial_ends_s = self.elapsed_s + trial_s;
            }
            self.elapsed_s += scene.duration_s;
            if self.scenes.is_empty() {
                inputs.push(Input::Shown { serial: self.serial, shown: std::mem::take(&mut self.shown) });
            }
        }
        inputs
    }
}
