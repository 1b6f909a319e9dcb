//! The script of a calibration.

use attune_messages::live::course::Step;
use attune_messages::live::{Reply, Request, Spoiled};
use attune_tasks::{Intent, RECENTRE_S, Scene, Shown};

use crate::port::{Outcome, Port};
use crate::{End, Introduction, News};

/// After this many in a row, repeating will not help.
const MOST_SPOILED: usize = 4;
const MESSAGE_S: f64 = 1.5;
const FEEDBACK_STEP_S: f64 = 0.25;

pub async fn calibrate(port: &Port, introduction: Introduction) -> Outcome<()> {
    match introduction {
        Introduction::Practice => practise(port).await?,
        Introduction::Recentring => recentre(port).await?,
        Introduction::Done => {}
    }
    port.tell(News::Introduced);
    let mut spoiled = 0;
    loop {
        let Reply::Step(step) = port.ask(Request::NextStep).await? else { return Err(End::OutOfTurn) };
        port.check()?;
        let (cue, shown) = match step {
            None => return Ok(()),
            Some(Step::Cue(cue)) => (cue, present(port, cue, false).await?),
            Some(Step::Feedback(cue)) => (cue, present_with_feedback(port, cue).await?),
            Some(Step::Rest) => {
                rest(port).await?;
                continue;
            }
        };
        let Some(fault) = learn(port, cue, shown).await? else {
            spoiled = 0;
            continue;
        };
        spoiled += 1;
        if spoiled == MOST_SPOILED {
            return Err(End::Spoiled(fault));
        }
        message(port, format!("{} That one will be repeated.", fault.in_words(&port.begun.channels))).await?;
    }
}

/// Has the user sit still, and the decoder take that as its new middle. A fault would become the new usual, so it
/// waits until the sensors are sound, and then starts over.
pub async fn recentre(port: &Port) -> Outcome<()> {
    loop {
        let span =
            if port.begun.paradigm().rest_is_neutral() { Some(sit_still(port).await?) } else { rehearse(port).await? };
        let Some((from_s, to_s)) = span else { return Ok(()) };
        let mut fault = unsound_sensor(port, from_s, to_s).await?;
        if fault.is_none() {
            if centre_on(port, from_s, to_s).await? {
                return Ok(());
            }
            message(port, "The signal was disturbed. Once more.".to_owned()).await?;
        }
        while let Some(words) = fault.map(|fault| fault.in_words(&port.begun.channels)) {
            let from_s = port.received_s();
            port.say(format!("{words} Waiting for it."));
            fault = unsound_sensor(port, from_s, from_s + MESSAGE_S).await?;
        }
    }
}

/// Returns from when to when.
async fn sit_still(port: &Port) -> Outcome<(f64, f64)> {
    let second = |left: usize| Scene::pause(1.0).saying(format!("Relax and keep still: {left}")).asking(Intent::Rest);
    port.start_showing((1..=RECENTRE_S as usize).rev().map(second).collect())?;
    let from_s = port.scenes_shown().await?.first().ok_or(End::OutOfTurn)?.onset_s;
    Ok((from_s, from_s + RECENTRE_S))
}

async fn unsound_sensor(port: &Port, from_s: f64, to_s: f64) -> Outcome<Option<Spoiled>> {
    port.signal_until(to_s).await?;
    let Reply::Unsound(fault) = port.ask(Request::Unsound { from_s, to_s }).await? else { return Err(End::OutOfTurn) };
    Ok(fault)
}

async fn practise(port: &Port) -> Outcome<()> {
    if let Some((from_s, to_s)) = rehearse(port).await? {
        centre_on(port, from_s, to_s).await?;
    }
    message(port, "That is all there is to it. Now it counts.".to_owned()).await
}

/// Returns from when to when, if it covered every class.
async fn rehearse(port: &Port) -> Outcome<Option<(f64, f64)>> {
    let (begun, from_s) = (&port.begun, port.received_s());
    let (cues, mut shown) = (begun.paradigm().practice(begun), Vec::new());
    port.tell(News::Practising(true));
    for &cue in &cues {
        shown = present(port, cue, true).await?;
    }
    port.tell(News::Practising(false));
    Ok(shown.last().filter(|_| cues.len() == begun.classes.len()).map(|last| (from_s, last.onset_s + begun.trial_s)))
}

/// Returns whether any of that span was usable.
async fn centre_on(port: &Port, from_s: f64, to_s: f64) -> Outcome<bool> {
    port.signal_until(to_s).await?;
    let Reply::Centred(windows) = port.ask(Request::Recentre { from_s, to_s }).await? else {
        return Err(End::OutOfTurn);
    };
    let is_centred = !windows.is_empty();
    port.tell(News::Centred(windows));
    Ok(is_centred)
}

fn scenes(port: &Port, cue: usize, is_practice: bool) -> Vec<Scene> {
    let mut scenes = port.begun.paradigm().present(&port.begun, cue, is_practice, &mut port.random.borrow_mut());
    scenes.push(Scene::pause(0.0).saying("Relax").asking(Intent::Rest));
    scenes
}

async fn present(port: &Port, cue: usize, is_practice: bool) -> Outcome<Vec<Shown>> {
    port.show(scenes(port, cue, is_practice)).await
}

/// Tells, while the trial runs, the mean of what the decoder has made of it so far.
async fn present_with_feedback(port: &Port, cue: usize) -> Outcome<Vec<Shown>> {
    let (scenes, trial_s) = (scenes(port, cue, false), port.begun.trial_s);
    let lead_s: f64 = scenes.iter().take_while(|scene| !scene.is_trial).map(|scene| scene.duration_s).sum();
    let onset_s = port.received_s() + lead_s;
    port.start_showing(scenes)?;
    let (mut end_s, mut sum, mut count) = (onset_s + port.begun.paradigm().window_s(trial_s), 0.0, 0.0);
    while end_s <= onset_s + trial_s {
        port.signal_until(end_s).await?;
        let Reply::Feedback(level) = port.ask(Request::Feedback { end_s }).await? else { return Err(End::OutOfTurn) };
        (sum, count) = (sum + level, count + 1.0);
        port.tell(News::Feedback(Some(sum / count)));
        end_s = (end_s + FEEDBACK_STEP_S).max(port.received_s());
    }
    let shown = port.trials_shown().await;
    port.tell(News::Feedback(None));
    shown
}

async fn rest(port: &Port) -> Outcome<()> {
    let mut shown = port.show(port.begun.paradigm().present_rest(&port.begun)).await?;
    port.signal_of(&shown).await?;
    port.ask(Request::Rest(shown.pop().ok_or(End::OutOfTurn)?)).await.map(drop)
}

/// Says why, if the trials were spoiled.
async fn learn(port: &Port, cue: usize, shown: Vec<Shown>) -> Outcome<Option<Spoiled>> {
    port.signal_of(&shown).await?;
    let Reply::Studied(studied, standing) = port.ask(Request::Study { cue, shown }).await? else {
        return Err(End::OutOfTurn);
    };
    let fault = studied.as_ref().err().copied();
    let lesson = studied.map(|(lesson, margin)| {
        port.tell(News::Margin(margin));
        lesson
    });
    port.tell(News::Learnt(lesson, standing));
    port.check().map(|()| fault)
}

async fn message(port: &Port, words: String) -> Outcome<()> {
    port.show(vec![Scene::pause(MESSAGE_S).saying(words)]).await.map(drop)
}
