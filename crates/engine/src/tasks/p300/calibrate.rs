//! The calibration: the user copies ringed letters while rows and columns flash.

use attune_signal::classes::TARGET;
use attune_tasks::p300::{KEYS, flash_round};
use attune_tasks::{Caption, Intent, Pace, Scene};

use super::flash;
use super::params::{PREPARE_S, ROUNDS_PER_CUE, UNRINGED_S};
use crate::session::centring::sit_still;
use crate::session::cueing::{Cueing, rehearse, relax};
use crate::session::port::{Outcome, Port};

pub async fn calibrate(cueing: &Cueing) -> Outcome<()> {
    let practise = async |port: &Port| rehearse(port, 0..1, |port, key| watch(port, key, 1)).await.map(|_| None);
    cueing.introduce(practise, sit_still).await?;
    while let Some(key) = cueing.next_cue() {
        let shown = cueing.port.show(watch(&cueing.port, key, ROUNDS_PER_CUE)).await?;
        cueing.learn(key, &shown).await?;
    }
    Ok(())
}

fn watch(port: &Port, key: usize, n_rounds: usize) -> Vec<Scene> {
    let (target, grid) = (port.begun.class(TARGET).unwrap_or(1), Vec::from_iter(0..KEYS.len()));
    let ring = Scene::pause(PREPARE_S - UNRINGED_S).pointing_at(key).asking(Intent::Attend(key));
    let flashes = (0..n_rounds).flat_map(|_| flash_round(&grid, &mut port.random())).map(|keys| {
        let class = if keys.contains(&key) { target } else { 1 - target };
        flash(keys, Pace::Usual).of_class(class)
    });
    let ring = ring.saying(Caption::Watch(KEYS[key].to_owned()));
    [ring, Scene::pause(UNRINGED_S)].into_iter().chain(flashes).chain([relax()]).collect()
}
