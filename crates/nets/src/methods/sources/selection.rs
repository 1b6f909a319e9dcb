//! Which donors become sources.

use std::rc::Rc;

use attune_calibrate::p300::strength::{self, Criterion, Group, Response};
use attune_calibrate::{Donor, Error, Problem, Result};

use crate::methods::preset::Preset;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub donor: Rc<Donor>,
    pub response: Response,
    pub group: Group,
    /// The source domain that this donor is part of, if they were selected.
    pub source: Option<usize>,
}

/// Every donor with both classes, strongest first. The selected ones are dealt in turn to at most `n_sources`.
pub fn select(problem: &Problem, preset: &Preset, target: usize, n_sources: usize) -> Result<Vec<Candidate>> {
    let criterion = problem.options.get_or("criterion", Criterion::Map)?;
    let (donors, responses): (Vec<_>, Vec<_>) =
        problem.donors.iter().filter_map(|donor| Some((donor.clone(), Response::of(donor, target)?))).unzip();
    if donors.is_empty() {
        return Err(Error::Unsuitable("this method needs a donor with both targets and other flashes".to_owned()));
    }
    let groups = strength::groups(&responses.iter().map(|response| response.features(criterion)).collect::<Vec<_>>());
    let candidate = |((donor, response), group)| Candidate { donor, response, group, source: None };
    let mut candidates: Vec<Candidate> = donors.into_iter().zip(responses).zip(groups).map(candidate).collect();
    let strength = |candidate: &Candidate| strength::strength(&candidate.response.features(criterion));
    candidates.sort_by(|a, b| a.group.cmp(&b.group).then(strength(b).total_cmp(&strength(a))));

    // A strong group of one, or of people with a handful of targets, is too little to train on.
    let (fewest_donors, fewest_targets) = preset.pick((super::MOST_SOURCES, 150), (2, 0));
    let mut n_targets = 0;
    for (rank, candidate) in candidates.iter_mut().enumerate() {
        let is_needed = rank < fewest_donors || (n_targets < fewest_targets && candidate.group == Group::Medium);
        if candidate.group == Group::Strong || is_needed {
            candidate.source = Some(rank % n_sources);
            n_targets += candidate.response.n_targets;
        }
    }
    Ok(candidates)
}
