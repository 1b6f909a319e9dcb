//! Donor packs: one person's labelled trials in a small file, with no name and no date.

use attune_store::envelope::Kind;
use attune_store::trials::StoredTrials;

use crate::profile::{restore_trials, store_trials};
use crate::{Person, Plan, Result, TrialSet, curve, donors, trials};

/// The trials kept of each class (for P300, targets). More would add size and little else.
const MOST_TRIALS: usize = 100;

pub fn is_pack(bytes: &[u8]) -> bool {
    Kind::of(bytes) == Some(Kind::DonorPack)
}

/// The person's unspoiled labelled trials, as the plan cuts them.
pub fn collect(plan: &Plan, person: &Person) -> Result<TrialSet> {
    let person =
        &Person { name: person.name.clone(), sources: crate::cutting::Cutting::of(plan)?.sources(&person.sources) };
    let layout = plan.layout(&person.sources, &[])?;
    let sittings: Vec<_> =
        donors::donor(&layout, person, &mut Vec::new())?.visits.into_iter().map(trials::sitting).collect();
    let kept =
        curve::first_trials(&layout.setup, &sittings, MOST_TRIALS).into_iter().filter(|sitting| !sitting.is_empty());
    let simulated = plan.simulated || person.sources.iter().any(|source| source.is_simulated());
    Ok(TrialSet { visits: kept.map(trials::visit).collect(), setup: layout.setup, simulated })
}

pub fn to_bytes(trials: &TrialSet) -> Vec<u8> {
    store_trials(&trials.setup, &trials.visits, trials.simulated).to_pack()
}

pub fn from_bytes(bytes: &[u8]) -> Result<TrialSet> {
    restore_trials(StoredTrials::from_pack(bytes)?)
}
