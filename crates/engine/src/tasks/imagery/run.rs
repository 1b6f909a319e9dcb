//! Use: free steering, or one answer to each question. The signal drives both, so they go on behind another window.

use std::cell::RefCell;

use attune_messages::commands::Message;
use attune_messages::session::{Decision, Event, Mode, Reading};
use attune_tasks::Caption;

use super::params::{QUESTION_S, STEP_S};
use super::{Hands, Steering, windows};
use crate::session::centring::sit_still;
use crate::session::port::Outcome;
use crate::session::selections::{ROUNDING_S, holding};
use crate::session::using::Using;

pub async fn run(using: &Using, steering: &RefCell<Steering>) -> Outcome<()> {
    let setup = steering.borrow().setup.clone();
    steering.borrow_mut().start(using.certainty);
    if let Some(rest) = using.introduce(&setup, sit_still).await? {
        steering.borrow_mut().recentre(&rest);
    }
    let selections = match &using.mode {
        Mode::Questions => return answer_each(using, steering).await,
        Mode::Replay(name, markers) => holding(windows::window_s(&setup), name, markers)?,
        _ => Vec::new(),
    };
    if selections.is_empty() {
        return steer_freely(using, steering).await;
    }
    for selection in selections {
        answer(using, steering, selection.from_s, selection.to_s.min(selection.next_s) + ROUNDING_S).await?;
    }
    Ok(())
}

async fn steer_freely(using: &Using, steering: &RefCell<Steering>) -> Outcome<()> {
    let (mut end_s, mut held) = (using.first(windows::window_s(&steering.borrow().setup)), None);
    loop {
        let Reading { decision, level } = read_until(using, steering, end_s).await?;
        using.port.send(Message::Steer { value: level });
        using.hold(&mut held, decision);
        end_s = using.after(end_s, STEP_S);
    }
}

async fn answer_each(using: &Using, steering: &RefCell<Steering>) -> Outcome<()> {
    let port = &using.port;
    port.say(Caption::ReadyForQuestion);
    loop {
        port.tell(Event::Asking(false));
        port.question().await?;
        port.tell(Event::Asking(true));
        let from_s = port.received_s();
        if !answer(using, steering, from_s, from_s + QUESTION_S).await? {
            port.tell(Event::Reading(Reading::of(Decision::Idle)));
            port.say(Caption::NoAnswer);
        }
    }
}

/// Listens until there is an answer or the time is up, and says which.
async fn answer(using: &Using, steering: &RefCell<Steering>, from_s: f64, to_s: f64) -> Outcome<bool> {
    let (port, setup) = (&using.port, steering.borrow().setup.clone());
    steering.borrow_mut().ask(from_s, to_s);
    let mut end_s = from_s + windows::window_s(&setup);
    while end_s <= to_s {
        let decision = read_until(using, steering, end_s).await?.decision;
        using.announce(decision, |hand| {
            let (command, is_yes) = (setup.classes[hand].to_lowercase(), hand == Hands::of(&setup).left);
            (if using.is_replay() { Caption::Named(command.clone()) } else { Caption::Answer { is_yes } }, command)
        });
        if decision == Decision::Open {
            port.say(Caption::ImagineAnswer);
        } else if decision.choice().is_some() {
            // Such a command would otherwise hold.
            port.send(Message::Idle);
            return Ok(true);
        }
        end_s = using.after(end_s, STEP_S);
    }
    Ok(false)
}

async fn read_until(using: &Using, steering: &RefCell<Steering>, end_s: f64) -> Outcome<Reading> {
    using.port.signal_until(end_s).await?;
    let from_s = end_s - using.port.begun.trial_s;
    Ok(using.read(from_s, |stream, is_sound| steering.borrow_mut().read(stream, end_s, is_sound)))
}
