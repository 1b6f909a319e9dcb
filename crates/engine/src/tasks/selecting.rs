//! What flashes and flickers share in use: telling what was selected, and going from one surface to the next.

use attune_messages::commands::Message;
use attune_messages::session::keyboard::Transcript;
use attune_messages::session::{Decision, Event};
use attune_tasks::board::Surface;
use attune_tasks::{Caption, Scene};

use crate::session::port::Outcome;
use crate::session::using::{SHIFT_GAZE_S, Using};

/// In a rest, the dark between two chances to wake.
const RESTING_S: f64 = 10.0;

/// `tile` has the place, the command and the class of the one that was chosen, if any was.
pub fn announce_tile(using: &Using, decision: Decision, tile: Option<(usize, &str, &str)>) {
    match (decision, tile) {
        (Decision::Command { confidence, .. }, Some((_, word, choice))) => {
            using.port.say(Caption::Blank);
            if !word.is_empty() {
                using.port.send(Message::Command { command: word.to_lowercase(), choice: choice.into(), confidence });
            }
        }
        _ => using.announce_class(decision),
    }
    if decision == Decision::Idle || tile.is_some() {
        using.port.tell(Event::Selected(tile.map(|(place, ..)| place)));
    }
}

/// What a keyboard's last selection came to. Its strokes have been sent.
pub fn announce_key(using: &Using, decision: Decision, transcript: &Transcript) {
    if decision.choice().is_none() {
        return using.announce_class(decision);
    }
    using.port.say(match &transcript.events.strokes[..] {
        [] => Caption::Blank,
        [(key, _)] => Caption::Named(key.clone()),
        _ => Caption::Word(transcript.text.split_whitespace().last().unwrap_or_default().to_owned()),
    });
}

/// Between selections: the surface that the host wants in place of this one, once there was time to look at it.
pub async fn next_surface(using: &Using, surface: &Surface) -> Outcome<Option<Surface>> {
    let mut next = None;
    while let Some(newest) = using.port.new_surface() {
        if newest == Surface::Resting && *surface != newest {
            using.port.send(Message::Idle);
        }
        using.port.show(vec![Scene::pause(SHIFT_GAZE_S).saying(Caption::Blank)]).await?;
        next = Some(newest);
    }
    Ok(next)
}

/// After each selection. A rest was asked for, so it has no limit.
pub async fn close(using: &Using, surface: &Surface, decision: Decision) -> Outcome<()> {
    let (is_resting, is_chosen) = (*surface == Surface::Resting, decision.choice().is_some());
    if is_resting && !is_chosen {
        using.port.show(vec![Scene::pause(RESTING_S)]).await?;
    }
    using.note_use(is_resting || is_chosen)
}
