//! The calibration: the user holds each cued state for a short block, which gives one trial.

use std::ops::Range;

use attune_tasks::states::{ARITHMETIC, intent, is, sum};
use attune_tasks::{Caption, Scene, Stimulus};

use super::params::SETTLING;
use crate::session::cueing::{Cueing, rehearse, relax};
use crate::session::port::{Outcome, Port};

pub async fn calibrate(cueing: &Cueing) -> Outcome<()> {
    cueing.introduce(async |port: &Port| hold_each(port).await.map(Some), hold_each).await?;
    while let Some(state) = cueing.next_cue() {
        let shown = cueing.port.show(hold(&cueing.port, state)).await?;
        cueing.learn(state, &shown).await?;
    }
    Ok(())
}

/// Rest may be one of the states, so only all of them together favour none.
pub async fn hold_each(port: &Port) -> Outcome<Range<f64>> {
    rehearse(port, 0..port.begun.classes.len(), hold).await
}

fn hold(port: &Port, state: usize) -> Vec<Scene> {
    let (states, trial_s) = (&port.begun.classes, port.begun.trial_s);
    let caption =
        if is(&states[state], ARITHMETIC) { sum(&mut port.random()) } else { Caption::Named(states[state].clone()) };
    let settling = Scene::pause(SETTLING * trial_s).saying(caption).asking(intent(states, state));
    vec![settling.pointing_at(state), Scene::trial(trial_s, Stimulus::None).of_class(state).pointing_at(state), relax()]
}
