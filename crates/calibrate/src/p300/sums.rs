//! All that the linear decoders take from a donor: each visit's background, and the difference that a target makes.

use std::sync::Arc;

use super::epoch::{self, Epocher};
use super::noise::{Contrast, Noise};
use crate::{Donor, Job, Problem, Result, Setup, Visit};

/// Epochs overlap, so the background of a long visit is read from about this many.
const BACKGROUND_EPOCHS: usize = 500;

type Sums = Arc<Vec<(Noise, Contrast)>>;

pub(super) fn of(donor: &Donor, epocher: &Epocher, target: usize, is_tempered: bool) -> Sums {
    let of_visit = |visit: &Visit| {
        let (mut noise, mut contrast) = (Noise::empty(epocher.shape()), Contrast::empty(epocher.shape()));
        let (mut epocher, stride) = (epocher.clone(), (visit.trials.len() / BACKGROUND_EPOCHS).max(1));
        for (at, (trial, class)) in visit.labelled().enumerate() {
            let epoch = if is_tempered { epoch::tempered(epocher.epoch(trial)) } else { epocher.epoch(trial) };
            let weight = epoch::reliability(&epoch);
            contrast.add(&epoch, f64::from(class == target), weight);
            if at % stride == 0 {
                noise.add(&epoch, weight);
            }
        }
        (noise, contrast)
    };
    donor.statistic(&("p300", epocher, target, is_tempered), |visits| visits.iter().map(of_visit).collect())
}

pub(super) fn of_all(
    problem: &Problem,
    epocher: &Epocher,
    target: usize,
    is_tempered: bool,
    job: &Job,
) -> Result<Vec<Sums>> {
    let sums = problem.donors.iter().enumerate().map(|(done, donor)| {
        job.step("Averaging the donors' responses", done, problem.donors.len())?;
        Ok(of(donor, epocher, target, is_tempered))
    });
    sums.collect()
}

/// Works out those that the default method will ask for, after which the donor may be [`Donor::abridged`].
pub fn prepare(donor: &Donor, setup: &Setup) -> Result<()> {
    of(donor, &Epocher::new(setup)?, super::target(setup)?, true);
    Ok(())
}
