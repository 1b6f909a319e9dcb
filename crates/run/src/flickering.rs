//! Use of tiles that flicker until the choice among them is sure.

use attune_messages::live::keyboard::Order;
use attune_messages::live::{Decision, Glimpse, Reply, Request};
use attune_tasks::board::{Board, Surface};
use attune_tasks::ssvep::{FIRST_LOOK_S, LONGEST_TRIALS, LOOK_STEP_S};
use attune_tasks::{Scene, Shown, Stimulus};

use crate::port::{Outcome, Port};
use crate::typing::{PAUSED, order};
use crate::unused::LastUse;
use crate::using::{SHIFT_GAZE_S, announce, choice_of, send};
use crate::{End, Message, News};

/// The signal reaches the run later than the light reaches the eye.
const SLACK_S: f64 = 0.5;
/// Learning from a choice waits this long, so that showing it has the processor to itself.
const SHOWING_S: f64 = 0.2;

pub async fn choose_each(port: &Port, surface: Surface) -> Outcome<()> {
    let (board, is_keyboard) = (Board::new(&port.begun.classes, &surface), surface == Surface::Keyboard);
    let limit_s = LONGEST_TRIALS * port.begun.trial_s;
    let flicker = Scene::trial(0.0, Stimulus::flickering(board.flickers())).lingering(limit_s + SLACK_S);
    port.ask(Request::Surface(surface)).await?;
    if is_keyboard {
        write(port, &board, Decision::Idle).await?;
    }
    let mut last_use = LastUse::now(port);
    loop {
        let shown = port.show(vec![flicker.clone()]).await?.pop().ok_or(End::OutOfTurn)?;
        let decision = watch(port, shown, limit_s, true).await?;
        port.start_showing(vec![match choice_of(decision) {
            Some(choice) => Scene::pause(SHIFT_GAZE_S).pointing_at(choice),
            // The last response must fade, or the next would not start from its own phase.
            None => Scene::pause(SHIFT_GAZE_S / 2.0),
        }])?;
        match is_keyboard {
            true => write(port, &board, decision).await?,
            false => tell(port, &board, decision),
        }
        port.signal_until(port.received_s() + SHOWING_S).await?;
        port.ask(Request::Restart).await?;
        port.scenes_shown().await?;
        last_use.note(port, choice_of(decision).is_some())?;
    }
}

/// Looks at a flicker again and again until there is a decision. A live run skips the looks that it is too late for.
pub async fn watch(port: &Port, mut shown: Shown, limit_s: f64, is_live: bool) -> Outcome<Decision> {
    let (trial_s, mut seen_s) = (port.begun.trial_s, FIRST_LOOK_S.min(limit_s));
    loop {
        port.signal_until(shown.onset_s + seen_s).await?;
        shown = port.shown_again().unwrap_or(shown);
        let glimpse = Glimpse { shown: shown.clone(), seen_s, limit_s };
        let Reply::Reading(reading) = port.ask(Request::Glimpse(glimpse)).await? else { return Err(End::OutOfTurn) };
        port.check()?;
        port.tell(News::Reading(reading));
        if reading.decision != Decision::Open || seen_s >= limit_s {
            return Ok(reading.decision);
        }
        let arrived_s = if is_live { port.received_s() - shown.onset_s } else { 0.0 };
        let steps = (seen_s / LOOK_STEP_S + 1.0).max(arrived_s / LOOK_STEP_S).floor();
        // Some decoders need a whole trial, so that look is never skipped.
        seen_s = (steps * LOOK_STEP_S).min(if seen_s < trial_s { trial_s } else { limit_s }).min(limit_s);
    }
}

fn tell(port: &Port, board: &Board, decision: Decision) {
    match (decision, choice_of(decision).and_then(|choice| board.tile_of(choice))) {
        (Decision::Command { choice, confidence }, Some(tile)) => {
            let word = &board.tiles[tile].word;
            port.say(word);
            let (command, choice) = (word.to_lowercase(), board.classes[choice].clone());
            send(port, Message::Command { command, choice, confidence });
        }
        _ => announce(port, decision),
    }
}

async fn write(port: &Port, board: &Board, decision: Decision) -> Outcome<()> {
    let transcript = order(port, Order::Read).await?;
    for (name, confidence) in transcript.events.strokes.iter().cloned() {
        send(port, Message::Command { command: name.clone(), choice: name, confidence });
    }
    match choice_of(decision).and_then(|choice| board.tile_of(choice)) {
        _ if transcript.is_paused => {
            port.say(PAUSED);
            send(port, Message::Idle);
        }
        Some(_) if transcript.events.strokes.len() > 1 => {
            port.say(transcript.text.split_whitespace().last().unwrap_or_default());
        }
        Some(tile) => port.say(Message::label(&board.tiles[tile].word)),
        None => announce(port, decision),
    }
    port.tell(News::Transcript(Box::new(transcript)));
    Ok(())
}
