//! Cued use of a task that is otherwise continuous: a question is asked, and one command answers it.

use attune_messages::live::{Decision, Reading, Request};
use attune_tasks::{Pacing, QUESTION_S};

use crate::port::{Outcome, Port};
use crate::using::{announce_as, choice_of, read_until, send};
use crate::{Message, News};

pub async fn answer_each(port: &Port) -> Outcome<()> {
    let Pacing::Continuous { step_s } = port.begun.paradigm().pacing() else { return Ok(()) };
    port.say("Ready for a question");
    loop {
        port.tell(News::Asking(false));
        port.question().await?;
        port.tell(News::Asking(true));
        let from_s = port.received_s();
        // A slow machine skips windows, and so never falls behind.
        let next = |end_s: f64| (end_s + step_s).max(port.received_s());
        if answer(port, from_s, from_s + QUESTION_S, next, Message::answer_label).await?.is_none() {
            port.tell(News::Reading(Reading { decision: Decision::Idle, level: 0.0 }));
            port.say("No answer this time");
        }
    }
}

/// Listens until there is an answer or the time is up. `next` gives the end of the window after one that ended at a
/// given time, and `label` the answer's caption.
pub async fn answer(
    port: &Port,
    from_s: f64,
    to_s: f64,
    next: impl Fn(f64) -> f64,
    label: fn(&str) -> String,
) -> Outcome<Option<usize>> {
    port.ask(Request::Question { from_s, to_s }).await?;
    let mut end_s = from_s + port.begun.paradigm().window_s(port.begun.trial_s);
    while end_s <= to_s {
        let decision = read_until(port, end_s).await?.decision;
        announce_as(port, decision, label);
        if decision == Decision::Open {
            port.say("Imagine your answer");
        } else if let Some(choice) = choice_of(decision) {
            // Such a command would otherwise hold.
            send(port, Message::Idle);
            return Ok(Some(choice));
        }
        end_s = next(end_s);
    }
    Ok(None)
}
