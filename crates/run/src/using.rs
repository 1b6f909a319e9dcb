//! The loops of use, one for each [`Pacing`].

use attune_messages::live::{Decision, Reading, Reply, Request};
use attune_tasks::board::Surface;
use attune_tasks::{Pacing, Shown};

use crate::port::{Outcome, Port};
use crate::{End, Message, News};

/// The time to see what was chosen, and to look at the next thing.
pub const SHIFT_GAZE_S: f64 = 1.5;
pub const IDLE: &str = "Idle";

pub async fn give_commands(port: &Port) -> Outcome<()> {
    port.say(IDLE);
    match port.begun.paradigm().pacing() {
        // A slow machine skips windows, and so never falls behind.
        Pacing::Continuous { step_s } => {
            hold(port, port.received_s(), |end_s| (end_s + step_s).max(port.received_s())).await
        }
        Pacing::Rounds { .. } => crate::typing::type_keys(port).await,
        Pacing::Single => crate::flickering::choose_each(port, Surface::Calibrated).await,
    }
}

/// Driven by the signal rather than by the screen, so it goes on while another window is in front. `next` gives the
/// end of the window after one that ended at a given time.
pub async fn hold(port: &Port, from_s: f64, next: impl Fn(f64) -> f64) -> Outcome<()> {
    let (mut end_s, mut held) = (from_s + port.begun.paradigm().window_s(port.begun.trial_s), None);
    loop {
        let Reading { decision, level } = read_until(port, end_s).await?;
        let message =
            if port.begun.paradigm().has_meters() { meters(port).await? } else { Message::Steer { value: level } };
        send(port, message);
        let choice = choice_of(decision);
        if choice != std::mem::replace(&mut held, choice) || choice.is_none() {
            announce(port, decision);
        }
        end_s = next(end_s);
    }
}

async fn meters(port: &Port) -> Outcome<Message> {
    let Reply::Meters(levels) = port.ask(Request::Meters).await? else { return Err(End::OutOfTurn) };
    let command = |class: usize| port.begun.paradigm().command(&port.begun, class);
    port.check().map(|()| Message::States { levels: (0..levels.len()).map(command).zip(levels).collect() })
}

pub fn choice_of(decision: Decision) -> Option<usize> {
    if let Decision::Command { choice, .. } = decision { Some(choice) } else { None }
}

/// Reads the signal up to `end_s`.
pub async fn read_until(port: &Port, end_s: f64) -> Outcome<Reading> {
    read(port, vec![Shown::at(end_s - port.begun.trial_s)]).await
}

pub async fn read(port: &Port, shown: Vec<Shown>) -> Outcome<Reading> {
    port.signal_of(&shown).await?;
    let Reply::Reading(reading) = port.ask(Request::Decode(shown)).await? else { return Err(End::OutOfTurn) };
    port.check()?;
    port.tell(News::Reading(reading));
    Ok(reading)
}

pub fn announce(port: &Port, decision: Decision) {
    announce_as(port, decision, Message::label);
}

/// `label` gives a command's caption.
pub fn announce_as(port: &Port, decision: Decision, label: fn(&str) -> String) {
    let (begun, paradigm) = (&port.begun, port.begun.paradigm());
    let (caption, message) = match decision {
        Decision::Open => return,
        Decision::Idle => (IDLE.to_owned(), Message::Idle),
        Decision::Spoiled(fault) => (fault.in_words(&begun.channels), Message::Idle),
        Decision::Command { choice, confidence } => {
            let command = paradigm.command(begun, choice);
            (label(&command), Message::Command { command, choice: paradigm.choice(begun, choice), confidence })
        }
    };
    port.say(caption);
    send(port, message);
}

pub fn send(port: &Port, message: Message) {
    port.tell(News::Message(message, port.last_needed_s()));
}
