//! Donor packs: one person's labelled trials in a small file, with no name and no date.

use attune_calibrate::{Setup, Visit};
use attune_store::envelope::Kind;
use attune_store::trials::{StoredTrial, StoredTrials};

use crate::{Error, Result};

/// Labelled trials that are already cut, with what they were cut for.
#[derive(Clone, Debug, PartialEq)]
pub struct TrialSet {
    pub setup: Setup,
    pub visits: Vec<Visit>,
    pub simulated: bool,
}

pub fn is_pack(bytes: &[u8]) -> bool {
    Kind::of(bytes) == Some(Kind::DonorPack)
}

pub fn to_bytes(trials: &TrialSet) -> Vec<u8> {
    store_trials(&trials.setup, &trials.visits, trials.simulated).to_pack()
}

pub fn from_bytes(bytes: &[u8]) -> Result<TrialSet> {
    restore_trials(StoredTrials::from_pack(bytes)?)
}

pub(crate) fn store_trials(setup: &Setup, visits: &[Visit], simulated: bool) -> StoredTrials {
    let Setup { task, classes, channels, trial_s } = setup.clone();
    let store = |visit: &Visit| visit.labelled().map(|(trial, class)| StoredTrial::new(trial, class)).collect();
    let visits = visits.iter().map(store).collect();
    StoredTrials { task: task.name().to_owned(), classes, channels, trial_s, simulated, visits }
}

pub(crate) fn restore_trials(stored: StoredTrials) -> Result<TrialSet> {
    let StoredTrials { task, classes, channels, trial_s, simulated, visits } = stored;
    let setup = Setup { task: task.parse().map_err(|_| Error::NoTask(task))?, classes, channels, trial_s };
    let restore = |trials: &Vec<StoredTrial>| {
        let (n_classes, shape) = (setup.classes.len(), (setup.channels.len(), setup.trial_len()));
        let (trials, classes) = trials.iter().map(|trial| trial.restore(n_classes, shape)).collect::<Option<_>>()?;
        Some(Visit { trials, classes })
    };
    let visits = visits.iter().map(restore).collect::<Option<_>>().ok_or(Error::DamagedTrials)?;
    Ok(TrialSet { setup, visits, simulated })
}
