//! The steps that every task's use is made of.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use attune_calibrate::Setup;
use attune_messages::commands::Message;
use attune_messages::session::{Decision, End, Event, Mode, Reading, Usage};
use attune_signal::Trial;
use attune_tasks::{Caption, UNUSED_FLASHING_S, USUAL_CERTAINTY};

use super::Stream;
use super::centring::sound_windows;
use super::port::{Halt, Outcome, Port};
use crate::sensors::Baseline;

/// The time to see what was chosen, and to look at the next thing.
pub const SHIFT_GAZE_S: f64 = 1.5;
const SHOWING_S: f64 = 0.2;

pub struct Using {
    pub port: Rc<Port>,
    pub mode: Mode,
    /// From 0, for the fastest commands, to 1, for the surest.
    pub certainty: f64,
    recentres: bool,
    baseline: Rc<RefCell<Rc<Baseline>>>,
    last_choice_s: Cell<f64>,
}

impl Using {
    pub(super) fn new(port: Rc<Port>, usage: Usage, baseline: Rc<RefCell<Rc<Baseline>>>) -> Self {
        port.stream().expect(&baseline.borrow());
        let certainty = if usage.certainty.is_finite() { usage.certainty.clamp(0.0, 1.0) } else { USUAL_CERTAINTY };
        Self { port, mode: usage.mode, certainty, recentres: usage.recentre, baseline, last_choice_s: Cell::new(0.0) }
    }

    /// Leads in. If the user wants to re-centre, returns windows of what `neutral` plays.
    pub async fn introduce(
        &self,
        setup: &Setup,
        neutral: impl AsyncFn(&Port) -> Outcome<Range<f64>>,
    ) -> Outcome<Option<Vec<Trial>>> {
        let (port, mut centre) = (&self.port, None);
        if !self.is_replay() {
            port.lead_in().await?;
        }
        if self.recentres && !self.is_replay() {
            let before = self.baseline.borrow().clone();
            let windows = sound_windows(port, &before, neutral).await?;
            let moved = before.moved_to(setup, &windows);
            port.stream().expect(&moved);
            centre = Some(moved.without_left_out(&windows));
            self.baseline.replace(moved);
        }
        self.last_choice_s.set(port.received_s());
        port.say(Caption::Idle);
        Ok(centre)
    }

    /// The end of the first window. A replay does not depend on how much of it came with its start.
    pub fn first(&self, window_s: f64) -> f64 {
        window_s + if self.is_replay() { self.port.feed.start_s } else { self.port.received_s() }
    }

    /// The end of the next window. A slow machine skips some, and so never falls behind.
    pub fn after(&self, end_s: f64, step_s: f64) -> f64 {
        if self.is_replay() { end_s + step_s } else { (end_s + step_s).max(self.port.received_s()) }
    }

    /// Tells what `decode` makes of the signal so far. It also hears whether every sensor has been sound since `from_s`.
    /// If not, the decoder may do without a channel, but must learn nothing.
    pub fn read(&self, from_s: f64, decode: impl FnOnce(&mut Stream, bool) -> Reading) -> Reading {
        let is_sound = self.port.stream().is_sound_since(from_s);
        let reading = decode(&mut self.port.stream(), is_sound);
        self.port.tell(Event::Reading(reading));
        reading
    }

    /// To the user, and to other programs. `command` gives the caption and the word of a class.
    pub fn announce(&self, decision: Decision, command: impl FnOnce(usize) -> (Caption, String)) {
        let (caption, message) = match decision {
            Decision::Open => return,
            Decision::Idle => (Caption::Idle, Message::Idle),
            Decision::Spoiled(fault) => (Caption::Spoiled(fault), Message::Idle),
            Decision::Command { choice, confidence } => {
                let (caption, command) = command(choice);
                (caption, Message::Command { command, choice: self.port.begun.classes[choice].clone(), confidence })
            }
        };
        self.port.say(caption);
        self.port.send(message);
    }

    /// For a task whose commands are its classes' names.
    pub fn announce_class(&self, decision: Decision) {
        self.announce(decision, |class| {
            let command = self.port.begun.classes[class].to_lowercase();
            (Caption::Named(command.clone()), command)
        });
    }

    /// Announces a command when it starts to hold, and anything else each time.
    pub fn hold(&self, held: &mut Option<usize>, decision: Decision) {
        if decision.choice() != std::mem::replace(held, decision.choice()) || held.is_none() {
            self.announce_class(decision);
        }
    }

    /// After each stretch of flashing, with whether it gave a choice. Ends the run once none has for minutes.
    pub fn note_use(&self, is_used: bool) -> Outcome<()> {
        if is_used {
            self.last_choice_s.set(self.port.received_s());
        }
        let is_unused = self.port.received_s() - self.last_choice_s.get() >= UNUSED_FLASHING_S;
        if is_unused { Err(Halt::Ended(End::Unused)) } else { Ok(()) }
    }

    /// Learning from a choice waits for this, so that showing the choice has the processor to itself.
    pub async fn let_it_show(&self) -> Outcome<()> {
        self.port.signal_until(self.port.received_s() + SHOWING_S).await
    }

    pub fn is_replay(&self) -> bool {
        matches!(self.mode, Mode::Replay(..))
    }
}
