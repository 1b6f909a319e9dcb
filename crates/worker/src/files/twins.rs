//! Keeps the trials that a decoder is scored on out of what it learns from.
//!
//! It is easy to drop a whole data set on the donors, the new user's own folder included.

use std::rc::Rc;

use attune_calibrate::Donor;
use attune_engine::trials::repeats;
use attune_engine::{Calibration, Note};

/// Leaves out each of the user's sittings, and each donor's visit, that repeats one of the user's.
pub fn remove(calibration: &mut Calibration) {
    let Calibration { sittings, problem, notes, .. } = calibration;
    for sitting in std::mem::take(sittings) {
        if repeats(sitting.iter().map(|(trial, _)| trial), sittings) {
            notes.push(Note::Remark("One of the user's files repeats another, and was left out.".to_owned()));
        } else {
            sittings.push(sitting);
        }
    }
    for donor in &mut problem.donors {
        if donor.visits.iter().any(|visit| repeats(visit.trials.iter(), sittings)) {
            notes.push(Note::Remark(format!(
                "The donor {} holds the user's own trials. Those were left out, since they would flatter the result.",
                donor.name
            )));
            let others = donor.visits.iter().filter(|visit| !repeats(visit.trials.iter(), sittings));
            *donor = Rc::new(Donor::new(&donor.name, others.cloned().collect()));
        }
    }
    problem.donors.retain(|donor| !donor.visits.is_empty());
}
