//! The calibration: a ring marks one tile, or the dot, and then all tiles flicker.

use attune_tasks::board::{Board, Surface};
use attune_tasks::ssvep::tile_of;
use attune_tasks::{Caption, Intent, Scene, Stimulus};

use super::params::RING_S;
use crate::session::centring::sit_still;
use crate::session::cueing::{Cueing, rehearse, relax};
use crate::session::port::{Outcome, Port};

pub async fn calibrate(cueing: &Cueing) -> Outcome<()> {
    // Where every trial teaches all classes, a first one that goes wrong costs no more than a practice would.
    let n_practised = crate::tasks::of(cueing.port.begun.task).lengths.fewest_of_each.min(1);
    cueing.introduce(async |port: &Port| rehearse(port, 0..n_practised, look).await.map(|_| None), sit_still).await?;
    while let Some(cue) = cueing.next_cue() {
        let shown = cueing.port.show(look(&cueing.port, cue)).await?;
        cueing.learn(cue, &shown).await?;
    }
    Ok(())
}

fn look(port: &Port, cue: usize) -> Vec<Scene> {
    let (begun, tile) = (&port.begun, tile_of(&port.begun, cue));
    let ring = Scene::pause(RING_S).saying(Caption::LookAt(tile)).asking(tile.map_or(Intent::Rest, Intent::Attend));
    let flicker = Scene::trial(begun.trial_s, Stimulus::Flicker(Board::of(begun, &Surface::Calibrated).flickers()));
    vec![ring.pointing_at(cue), flicker.of_class(cue).pointing_at(cue), relax()]
}
