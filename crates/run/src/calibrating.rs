//! The script of a calibration.

use attune_messages::live::{Reply, Request, Spoiled};
use attune_tasks::{Intent, RECENTRE_S, Scene, Shown};

use crate::port::{Outcome, Port};
use crate::{End, Introduction, News};

/// After this many in a row, repeating will not help.
const MOST_SPOILED: usize = 4;
const MESSAGE_S: f64 = 1.5;

pub async fn calibrate(port: &Port, introduction: Introduction) -> Outcome<()> {
    match introduction {
        Introduction::Practice => practise(port).await?,
        Introduction::Recentring => recentre(port).await?,
        Introduction::Done => {}
    }
    port.tell(News::Introduced);
    let mut spoiled = 0;
    loop {
        let Reply::Cue(cue) = port.ask(Request::NextCue).await? else { return Err(End::OutOfTurn) };
        port.check()?;
        let Some(cue) = cue else { return Ok(()) };
        let shown = present(port, cue, false).await?;
        let Some(fault) = learn(port, cue, shown).await? else {
            spoiled = 0;
            continue;
        };
        spoiled += 1;
        if spoiled == MOST_SPOILED {
            return Err(End::Spoiled(fault));
        }
        message(port, format!("{} That one will be repeated.", fault.what_happened())).await?;
    }
}

/// Has the user sit still, and the decoder take that as its new middle.
pub async fn recentre(port: &Port) -> Outcome<()> {
    let second = |left: usize| Scene::pause(1.0).saying(format!("Relax and keep still: {left}")).asking(Intent::Rest);
    port.start_showing((1..=RECENTRE_S as usize).rev().map(second).collect())?;
    let from_s = port.scenes_shown().await?.first().ok_or(End::OutOfTurn)?.onset_s;
    centre_on(port, from_s, from_s + RECENTRE_S).await
}

async fn practise(port: &Port) -> Outcome<()> {
    let (begun, from_s) = (&port.begun, port.received_s());
    let (cues, mut shown) = (begun.paradigm().practice(begun), Vec::new());
    port.tell(News::Practising(true));
    for &cue in &cues {
        shown = present(port, cue, true).await?;
    }
    if let Some(last) = shown.last().filter(|_| cues.len() == begun.classes.len()) {
        centre_on(port, from_s, last.onset_s + begun.trial_s).await?;
    }
    port.tell(News::Practising(false));
    message(port, "That is all there is to it. Now it counts.".to_owned()).await
}

async fn centre_on(port: &Port, from_s: f64, to_s: f64) -> Outcome<()> {
    port.signal_until(to_s).await?;
    let Reply::Centred(windows) = port.ask(Request::Recentre { from_s, to_s }).await? else {
        return Err(End::OutOfTurn);
    };
    port.tell(News::Centred(windows));
    Ok(())
}

async fn present(port: &Port, cue: usize, is_practice: bool) -> Outcome<Vec<Shown>> {
    let mut scenes = port.begun.paradigm().present(&port.begun, cue, is_practice, &mut port.random.borrow_mut());
    scenes.push(Scene::pause(0.0).saying("Relax").asking(Intent::Rest));
    port.show(scenes).await
}

/// Says why, if the trials were spoiled.
async fn learn(port: &Port, cue: usize, shown: Vec<Shown>) -> Outcome<Option<Spoiled>> {
    port.signal_of(&shown).await?;
    let Reply::Learnt(lesson, standing) = port.ask(Request::Learn { cue, shown }).await? else {
        return Err(End::OutOfTurn);
    };
    let fault = lesson.as_ref().err().copied();
    port.tell(News::Learnt(lesson, standing));
    port.check().map(|()| fault)
}

async fn message(port: &Port, words: String) -> Outcome<()> {
    port.show(vec![Scene::pause(MESSAGE_S).saying(words)]).await.map(drop)
}
