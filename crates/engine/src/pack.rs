//! Donor packs: one person's labelled trials in a small file, with no name and no date.

use attune_formats::envelope::{self, Kind};

use crate::stored::StoredTrials;
use crate::{Person, Plan, Result, TrialSet, curve, donors, trials};

const VERSION: u16 = 1;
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
    envelope::seal_value(Kind::DonorPack, VERSION, &StoredTrials::new(&trials.setup, &trials.visits, trials.simulated))
}

pub fn from_bytes(bytes: &[u8]) -> Result<TrialSet> {
    envelope::open(bytes, Kind::DonorPack, VERSION)?.value::<StoredTrials>()?.restore()
}
