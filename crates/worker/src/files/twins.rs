//! Keeps the trials that a decoder is scored on out of what it learns from.
//!
//! It is easy to drop a whole data set on the donors, the new user's own folder included.

use std::rc::Rc;

use attune_engine::Calibration;
use attune_signal::Trial;

/// So many of a visit's first trials are looked for among the user's.
const PROBES: usize = 3;
/// Of a trial's peak, since packs and profiles store samples rounded.
const TOLERANCE: f32 = 0.02;

/// Leaves out each of the user's sittings, and each donor's visit, that repeats one of the user's.
pub fn remove(calibration: &mut Calibration) {
    let Calibration { sittings, problem, notes, .. } = calibration;
    for sitting in std::mem::take(sittings) {
        if repeats(sitting.iter().map(|(trial, _)| trial), sittings) {
            notes.push("One of the user's files repeats another, and was left out.".to_owned());
        } else {
            sittings.push(sitting);
        }
    }
    for donor in &mut problem.donors {
        if donor.visits.iter().any(|visit| repeats(visit.trials.iter(), sittings)) {
            notes.push(format!(
                "The donor {} holds the user's own trials. Those were left out, since they would flatter the result.",
                donor.name
            ));
            Rc::make_mut(donor).visits.retain(|visit| !repeats(visit.trials.iter(), sittings));
        }
    }
    problem.donors.retain(|donor| !donor.visits.is_empty());
}

fn repeats<'a>(trials: impl Iterator<Item = &'a Trial>, sittings: &[Vec<(Trial, Option<usize>)>]) -> bool {
    trials.filter(|trial| !trial.is_flat()).take(PROBES).any(|probe| {
        let margin_uv = TOLERANCE * probe.samples_uv.fold(0.0, |peak: f32, sample| peak.max(sample.abs()));
        let same =
            |other: &Trial| probe.samples_uv.iter().zip(&other.samples_uv).all(|(a, b)| (a - b).abs() <= margin_uv);
        sittings.iter().flatten().any(|(trial, _)| same(trial))
    })
}
