//! P300: a speller that sums the evidence of its flashes.

mod calibrate;
mod params;
mod reader;
mod run;
mod spelling;
mod voters;

use std::rc::Rc;

use attune_calibrate::p300::realigned::Realigned;
use attune_calibrate::p300::toeplitz::CautiousToeplitzLda;
use attune_calibrate::p300::tolerant::TolerantLda;
use attune_calibrate::p300::xdawn::XdawnTangent;
use attune_calibrate::{Donor, Job, Problem, Result, Setup, Visit};
use attune_messages::session::report::Picture;
use attune_signal::Trial;
use attune_signal::score::{Prediction, Score};
use attune_tasks::p300::flash_s;
use attune_tasks::{Pace, Scene, Stimulus};
pub use calibrate::calibrate;
pub use params::{CUED_KEYS, FLASHES_PER_CUE, PARAMS};
use params::{FEWEST_FOR_A_HINT, P300_S, TOEPLITZ_WEIGHT, XDAWN_FLASHES, XDAWN_WEIGHT};
pub use run::run;
pub use spelling::Spelling;

use super::Seat;
use super::picture::{class_means, clearest};

fn flash(keys: Vec<usize>, pace: Pace) -> Scene {
    Scene::trial(2.0 * flash_s(pace), Stimulus::Flash { keys, lit_s: flash_s(pace) })
}

fn abridged(donor: &Donor, n_donors: usize) -> Donor {
    donor.abridged((XDAWN_FLASHES.0 / n_donors).max(XDAWN_FLASHES.1))
}

/// All that the default method needs of one among so many donors.
pub fn reduced(donor: Donor, setup: &Setup, n_donors: usize) -> Donor {
    attune_calibrate::p300::sums::prepare(&donor, setup).map(|()| abridged(&donor, n_donors)).unwrap_or(donor)
}

fn other_members(problem: &Problem, job: &Job) -> Result<Vec<Seat>> {
    if problem.donors.is_empty() {
        return Ok(Vec::new());
    }
    let donors = problem.donors.iter().map(|donor| Rc::new(abridged(donor, problem.donors.len()))).collect();
    let scout = TolerantLda::prepare(problem, job)?;
    Ok(vec![
        (TOEPLITZ_WEIGHT, Box::new(Realigned::new(scout.clone(), CautiousToeplitzLda::prepare(problem, job, true)?))),
        (
            XDAWN_WEIGHT,
            Box::new(Realigned::new(scout, XdawnTangent::prepare(&Problem { donors, ..problem.clone() }, job)?)),
        ),
    ])
}

/// The speller goes on learning in use, so a short calibration need only show a likely response.
pub fn may_be_useful(setup: &Setup, predictions: &[Prediction]) -> bool {
    let target = setup.target().unwrap_or(1);
    predictions.iter().filter(|flash| flash.class == target).count() >= FEWEST_FOR_A_HINT
        && Score::auc(predictions, target).is_some_and(|score| score.low > score.chance)
}

fn picture(setup: &Setup, visit: &Visit) -> Picture {
    let times_s: Vec<f64> = (0..setup.trial_len()).map(|sample| sample as f64 / setup.rate_hz()).collect();
    let wave = |trial: &Trial, channel: usize| trial.samples_uv.row(channel).iter().map(|&uv| f64::from(uv)).collect();
    let waves = |channel: usize| class_means(setup, visit, |trial| wave(trial, channel));
    // Against the channel's own noise, or the one with the most blinks would win.
    let clarity = |channel: usize| {
        let [first, second] = &waves(channel)[..] else { return 0.0 };
        let during = (0..times_s.len()).filter(|&at| P300_S.contains(&times_s[at]));
        let noise: f32 = visit.trials.iter().map(|trial| trial.amplitudes_uv()[channel]).sum();
        during.map(|at| (first.values[at] - second.values[at]).abs()).sum::<f64>() / f64::from(noise).max(1e-9)
    };
    let channel = clearest(setup, clarity);
    Picture::Erp { channel: setup.channels[channel].clone(), classes: waves(channel), times_s }
}
