//! Use of a keyboard whose keys flash in rounds.

use attune_messages::live::keyboard::{Order, Transcript};
use attune_messages::live::{Decision, Reading, Reply, Request};
use attune_tasks::{Scene, Shown};

use crate::port::{Outcome, Port};
use crate::unused::LastUse;
use crate::using::{SHIFT_GAZE_S, announce, choice_of, read, send};
use crate::{End, Message, News};

pub const PAUSED: &str = "Paused. Watch “resume” to go on";

pub async fn type_keys(port: &Port) -> Outcome<()> {
    let mut transcript = order(port, Order::Read).await?;
    let round = |transcript: &Transcript| {
        port.begun.paradigm().round(&port.begun, transcript.pace, &mut port.random.borrow_mut())
    };
    prompt(port, &transcript);
    port.tell(News::Transcript(Box::new(transcript.clone())));
    let (mut last_use, mut n_written) = (LastUse::now(port), transcript.draft.len());
    let mut shown = port.show(round(&transcript)).await?;
    loop {
        // The flashes go on while the last round's responses are still coming in.
        port.start_showing(round(&transcript))?;
        let choice;
        (choice, transcript) = read_round(port, shown, false).await?;
        // A first word's keys stay provisional for minutes, and are use all the same.
        let has_written = transcript.events.has_moved_on && transcript.draft.len() > n_written;
        last_use.note(port, choice.is_some() || has_written)?;
        if transcript.events.has_moved_on {
            n_written = transcript.draft.len();
            let pause = Scene::pause(SHIFT_GAZE_S);
            port.show(vec![match choice {
                Some(choice) => pause.pointing_at(choice),
                None => pause.saying("Still learning. Go on"),
            }])
            .await?;
            port.tell(News::Reading(Reading { decision: Decision::Open, level: 0.0 }));
            prompt(port, &transcript);
            port.start_showing(round(&transcript))?;
        }
        shown = port.trials_shown().await?;
    }
}

fn prompt(port: &Port, transcript: &Transcript) {
    let next = format!("Watch the next {}", port.begun.paradigm().words().lesson);
    port.say(if transcript.is_paused { PAUSED } else { &next });
}

/// A recording's flashes, with nothing to say where a selection starts.
pub async fn replay_freely(port: &Port, rounds: impl Iterator<Item = &[Shown]>) -> Outcome<()> {
    for round in rounds {
        read_round(port, round.to_vec(), false).await?;
    }
    Ok(())
}

/// The flashes of one marked selection, up to its key.
pub async fn replay_selection(port: &Port, rounds: impl Iterator<Item = &[Shown]>) -> Outcome<()> {
    // The selection before may have been kept only now, as it was broken off.
    order(port, Order::Read).await?;
    for round in rounds {
        if read_round(port, round.to_vec(), true).await?.1.events.has_moved_on {
            break;
        }
    }
    Ok(())
}

pub async fn order(port: &Port, order: Order) -> Outcome<Transcript> {
    let Reply::Transcript(transcript) = port.ask(Request::Keyboard(order)).await? else { return Err(End::OutOfTurn) };
    port.check().map(|()| *transcript)
}

/// Returns the key that was chosen, if any. A marked selection gives at most one command.
async fn read_round(port: &Port, shown: Vec<Shown>, is_marked: bool) -> Outcome<(Option<usize>, Transcript)> {
    let decision = read(port, shown).await?.decision;
    let (choice, transcript) = (choice_of(decision), order(port, Order::Read).await?);
    let strokes = &transcript.events.strokes;
    for (index, (name, confidence)) in strokes.iter().cloned().enumerate() {
        let is_own = !is_marked || (choice.is_some() && index + 1 == strokes.len());
        let (command, choice) = (name.clone(), name);
        send(
            port,
            if is_own {
                Message::Command { command, choice, confidence }
            } else {
                Message::Earlier { command, choice, confidence }
            },
        );
    }
    match choice {
        _ if transcript.is_paused => {
            port.say(PAUSED);
            send(port, Message::Idle);
        }
        Some(choice) => port.say(match strokes.last() {
            Some(_) if strokes.len() > 1 => transcript.text.split_whitespace().last().unwrap_or_default().to_owned(),
            _ => Message::label(&port.begun.paradigm().command(&port.begun, choice)),
        }),
        // A provisional key is no command, but neither is the user idle.
        None if transcript.events.has_moved_on => {}
        None => announce(port, decision),
    }
    port.tell(News::Transcript(Box::new(transcript.clone())));
    Ok((choice, transcript))
}
