//! The calibration: an arrow names a hand, and now and then the user rests.

use attune_calibrate::Setup;
use attune_messages::session::Event;
use attune_tasks::{Caption, Imagery, Intent, Scene, Shown, Stimulus};

use super::params::{ARROW_S, PAUSE_S, STEP_S};
use super::{Hands, windows};
use crate::session::centring::sit_still;
use crate::session::cueing::{Cueing, rehearse, relax};
use crate::session::port::{Outcome, Port};

pub async fn calibrate(cueing: &Cueing) -> Outcome<()> {
    let (port, setup) = (&cueing.port, cueing.guide().setup().clone());
    let practise = async |port: &Port| rehearse(port, 0..setup.classes.len(), imagine).await.map(Some);
    cueing.introduce(practise, sit_still).await?;
    while let Some(cue) = cueing.next_cue() {
        if cueing.guide().is_rest_due() {
            let shown = port.show(rest(&setup)).await?;
            port.signal_of(&shown).await?;
            cueing.guide().rest(&mut port.stream(), &shown);
            continue;
        }
        port.start_showing(imagine(port, cue));
        let is_practice = cueing.guide().is_practice();
        let shown = if is_practice { give_feedback(cueing, &setup).await? } else { port.trials_shown().await? };
        cueing.learn(cue, &shown).await?;
    }
    Ok(())
}

fn imagine(port: &Port, cue: usize) -> Vec<Scene> {
    let (hand, trial_s) = (port.begun.classes[cue].to_lowercase(), port.begun.trial_s);
    let arrow = Scene::trial(ARROW_S.min(trial_s), Stimulus::None).of_class(cue).pointing_at(cue);
    let after_arrow = Scene::pause(trial_s - arrow.duration_s);
    let intent = Imagery::named(&hand).map_or(Intent::Rest, Intent::Imagine);
    vec![
        Scene::pause(PAUSE_S).saying(Caption::Relax),
        arrow.saying(Caption::Imagine(hand)).asking(intent),
        after_arrow,
        relax(),
    ]
}

/// Rest is no class, so its trial has the number after the last.
fn rest(setup: &Setup) -> Vec<Scene> {
    let trial = Scene::trial(setup.trial_s, Stimulus::None).of_class(setup.classes.len());
    vec![Scene::pause(PAUSE_S).saying(Caption::Relax), trial.saying(Caption::Rest).asking(Intent::Rest)]
}

/// Tells, while the trial runs, the mean of what the decoder has made of it so far. It learns nothing from that.
async fn give_feedback(cueing: &Cueing, setup: &Setup) -> Outcome<Vec<Shown>> {
    let (port, window_s) = (&cueing.port, windows::window_s(setup));
    let level = |end_s| {
        let (window, mut decoder) = (port.stream().window(end_s, window_s).ok()?, cueing.guide().decoder()?.fork());
        Some((Hands::of(setup).lateral(&decoder.decode_trial(&windows::as_trial(setup, &window))) / 2.0).tanh())
    };
    let onset_s = port.received_s() + PAUSE_S;
    let (mut end_s, mut sum, mut count) = (onset_s + window_s, 0.0, 0.0);
    while end_s <= onset_s + setup.trial_s {
        port.signal_until(end_s).await?;
        (sum, count) = (sum + level(end_s).unwrap_or(0.0), count + 1.0);
        port.tell(Event::Feedback(Some(sum / count)));
        end_s = (end_s + STEP_S).max(port.received_s());
    }
    let shown = port.trials_shown().await;
    port.tell(Event::Feedback(None));
    shown
}
