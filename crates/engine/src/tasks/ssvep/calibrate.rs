//! The calibration: a ring marks one tile, or the dot, and then all tiles flicker.

use attune_tasks::board::Board;
use attune_tasks::ssvep::tile_of;
use attune_tasks::{Caption, Intent, Scene, Stimulus};

use super::params::RING_S;
use crate::session::centring::sit_still;
use crate::session::cueing::{Cueing, rehearse, relax};
use crate::session::port::{Outcome, Port};

pub async fn calibrate(cueing: &Cueing) -> Outcome<()> {
    cueing.introduce(async |port: &Port| rehearse(port, 0..1, look).await.map(|_| None), sit_still).await?;
    while let Some(cue) = cueing.next_cue() {
        let shown = cueing.port.show(look(&cueing.port, cue)).await?;
        cueing.learn(cue, &shown).await?;
    }
    Ok(())
}

fn look(port: &Port, cue: usize) -> Vec<Scene> {
    let (begun, tile) = (&port.begun, tile_of(&port.begun, cue));
    let ring = Scene::pause(RING_S).saying(Caption::LookAt(tile)).asking(tile.map_or(Intent::Rest, Intent::Attend));
    let flicker = Scene::trial(begun.trial_s, Stimulus::Flicker(Board::calibrated(begun).flickers()));
    vec![ring.pointing_at(cue), flicker.of_class(cue).pointing_at(cue), relax()]
}
