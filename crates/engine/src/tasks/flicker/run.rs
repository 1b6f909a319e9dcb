//! Use, with dynamic stopping: the tiles flicker until the choice among them is sure.

use std::cell::RefCell;

use attune_messages::commands::Message;
use attune_messages::session::keyboard::Order;
use attune_messages::session::{Decision, Event, Mode};
use attune_signal::Marker;
use attune_tasks::board::{Board, Surface};
use attune_tasks::{Scene, Shown, Stimulus};

use super::Choosing;
use super::choosing::Look;
use super::params::{FIRST_LOOK_S, LOOK_STEP_S, SLACK_S};
use crate::MarkerFault;
use crate::session::centring::sit_still;
use crate::session::port::Outcome;
use crate::session::selections::{ROUNDING_S, SELECT, holding, refusal};
use crate::session::using::{SHIFT_GAZE_S, Using};
use crate::tasks::selecting;

pub async fn run(using: &Using, choosing: &RefCell<Choosing>) -> Outcome<()> {
    let setup = choosing.borrow().setup.clone();
    choosing.borrow_mut().start();
    if let Some(rest) = using.introduce(&setup, sit_still).await? {
        choosing.borrow_mut().recentre(&rest);
    }
    let mut surface = if let Mode::Selecting(surface) = &using.mode { surface.clone() } else { Surface::Calibrated };
    loop {
        let board = choosing.borrow_mut().lay_out(surface.clone())?;
        surface = match &using.mode {
            Mode::Replay(name, markers) => return replay(using, choosing, &board, name, markers).await,
            _ => choose_each(using, choosing, &board, &surface).await?,
        };
    }
}

/// Until the host lays out another surface, which it returns.
async fn choose_each(
    using: &Using,
    choosing: &RefCell<Choosing>,
    board: &Board,
    surface: &Surface,
) -> Outcome<Surface> {
    let (port, limit_s, is_keyboard) = (&using.port, choosing.borrow().longest_s(), *surface == Surface::Keyboard);
    let flicker = Scene::trial(0.0, Stimulus::Flicker(board.flickers())).lingering(limit_s + SLACK_S);
    if is_keyboard {
        write(using, choosing, Decision::Idle)?;
    }
    loop {
        if let Some(next) = selecting::next_surface(using, surface).await? {
            return Ok(next);
        }
        let shown = port.show(vec![flicker.clone()]).await?.remove(0);
        let decision = watch(using, choosing, shown, limit_s).await?;
        port.start_showing(vec![match decision.choice() {
            Some(choice) => Scene::pause(SHIFT_GAZE_S).pointing_at(choice),
            // The last response must fade, or the next would not start from its own phase.
            None => Scene::pause(SHIFT_GAZE_S / 2.0),
        }]);
        match is_keyboard {
            true => write(using, choosing, decision)?,
            false => tell(using, board, decision),
        }
        using.let_it_show().await?;
        choosing.borrow_mut().restart();
        port.scenes_shown().await?;
        selecting::close(using, surface, decision).await?;
    }
}

async fn replay(
    using: &Using,
    choosing: &RefCell<Choosing>,
    board: &Board,
    name: &str,
    markers: &[Marker],
) -> Outcome<()> {
    let trial_s = using.port.begun.trial_s;
    let selections = holding(FIRST_LOOK_S.min(trial_s), name, markers)?;
    if selections.is_empty() {
        return Err(refusal(name, markers, MarkerFault::NoSelection(SELECT)).into());
    }
    for selection in selections {
        choosing.borrow_mut().restart();
        let limit_s = match selection.to_s - selection.from_s - choosing.borrow().delay_s().max(0.0) + ROUNDING_S {
            room_s if (trial_s..trial_s + LOOK_STEP_S).contains(&room_s) => trial_s,
            room_s => ((room_s / LOOK_STEP_S).floor() * LOOK_STEP_S).min(choosing.borrow().longest_s()),
        };
        tell(using, board, watch(using, choosing, Shown::at(selection.from_s), limit_s).await?);
    }
    Ok(())
}

/// Looks at a flicker again and again until there is a decision. A live run skips the looks that it is too late for.
async fn watch(using: &Using, choosing: &RefCell<Choosing>, mut shown: Shown, limit_s: f64) -> Outcome<Decision> {
    let (port, trial_s, mut seen_s) = (&using.port, using.port.begun.trial_s, FIRST_LOOK_S.min(limit_s));
    choosing.borrow().check_room(limit_s)?;
    let delay_s = choosing.borrow().delay_s();
    loop {
        port.signal_until(shown.onset_s + delay_s + seen_s).await?;
        if port.has_new_surface() {
            return Ok(Decision::Open);
        }
        shown = port.shown_again().unwrap_or(shown);
        let look = Look { shown: &shown, seen_s, is_last: seen_s >= limit_s };
        let decision =
            using.read(shown.onset_s, |stream, is_sound| choosing.borrow_mut().read(stream, &look, is_sound)).decision;
        if decision != Decision::Open || look.is_last {
            return Ok(decision);
        }
        let arrived_s = if using.is_replay() { 0.0 } else { port.received_s() - shown.onset_s - delay_s };
        let steps = (seen_s / LOOK_STEP_S + 1.0).max(arrived_s / LOOK_STEP_S).floor();
        // Some decoders need a whole trial, so that look is never skipped.
        seen_s = (steps * LOOK_STEP_S).min(if seen_s < trial_s { trial_s } else { limit_s }).min(limit_s);
    }
}

fn tell(using: &Using, board: &Board, decision: Decision) {
    let described =
        |tile: usize| (tile, board.tiles[tile].word.as_str(), board.classes[board.tiles[tile].class].as_str());
    selecting::announce_tile(using, decision, decision.choice().and_then(|class| board.tile_of(class)).map(described));
}

fn write(using: &Using, choosing: &RefCell<Choosing>, decision: Decision) -> Outcome<()> {
    let transcript = choosing.borrow_mut().obey(Order::Read)?;
    for (name, confidence) in transcript.events.strokes.iter().cloned() {
        using.port.send(Message::Command { command: name.clone(), choice: name, confidence });
    }
    selecting::announce_key(using, decision, &transcript);
    using.port.tell(Event::Transcript(Box::new(transcript)));
    Ok(())
}
