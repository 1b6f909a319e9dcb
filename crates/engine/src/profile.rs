//! A user's decoder and where it came from: the `.attune` file.

use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_messages::counted;
use attune_store::StoredDecoder;
use attune_store::envelope::Kind;
use attune_store::profile::{Provenance, StoredProfile};
use attune_store::trials::{StoredTrial, StoredTrials};

use crate::{ClassMap, Error, Layout, Result, TrialSet, listed, registry};

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub layout: Layout,
    pub provenance: Provenance,
    pub decoder: StoredDecoder,
    /// The user's own labelled trials, from which a later calibration starts, or someone else's.
    pub visits: Vec<Visit>,
}

impl Profile {
    pub fn is_profile(bytes: &[u8]) -> bool {
        Kind::of(bytes) == Some(Kind::Profile)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = StoredProfile {
            trials: store_trials(&self.layout.setup, &self.visits, self.provenance.simulated),
            markers: self.layout.markers.0.clone(),
            provenance: self.provenance.clone(),
            decoder: self.decoder.clone(),
        };
        stored.to_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let StoredProfile { trials, markers, provenance, decoder } = StoredProfile::from_bytes(bytes)?;
        let TrialSet { setup, visits, .. } = restore_trials(trials)?;
        Ok(Self { layout: Layout { setup, markers: ClassMap(markers) }, provenance, decoder, visits })
    }

    /// The decoder as it was when the profile was made.
    pub fn load_decoder(&self) -> Result<Box<dyn AnyDecoder>> {
        registry::load(&self.decoder)
    }

    pub fn trials(&self) -> TrialSet {
        TrialSet { setup: self.layout.setup.clone(), visits: self.visits.clone(), simulated: self.provenance.simulated }
    }

    /// One line on what it decodes and what it was made from.
    pub fn summary(&self) -> String {
        let (setup, provenance) = (&self.layout.setup, &self.provenance);
        let n_trials = self.visits.iter().map(|visit| visit.trials.len()).sum();
        format!(
            "{} for {} on {}, trials of {} s, from {} and {}",
            provenance.method,
            listed(&setup.classes),
            counted(setup.channels.len(), "channel"),
            setup.trial_s,
            counted(n_trials, if provenance.simulated { "simulated trial" } else { "trial" }),
            counted(provenance.n_donors, "donor"),
        )
    }
}

pub(crate) fn store_trials(setup: &Setup, visits: &[Visit], simulated: bool) -> StoredTrials {
    let Setup { task, classes, channels, trial_s } = setup.clone();
    let store = |visit: &Visit| visit.labelled().map(|(trial, class)| StoredTrial::new(trial, class)).collect();
    let visits = visits.iter().map(store).collect();
    StoredTrials { task: task.name().to_owned(), classes, channels, trial_s, simulated, visits }
}

pub(crate) fn restore_trials(stored: StoredTrials) -> Result<TrialSet> {
    let StoredTrials { task, classes, channels, trial_s, simulated, visits } = stored;
    let setup = Setup { task: task.parse().map_err(Error::Input)?, classes, channels, trial_s };
    let restore = |trials: &Vec<StoredTrial>| {
        let (n_classes, shape) = (setup.classes.len(), (setup.channels.len(), setup.trial_len()));
        let (trials, classes) = trials.iter().map(|trial| trial.restore(n_classes, shape)).collect::<Option<_>>()?;
        Some(Visit { trials, classes })
    };
    let visits = visits.iter().map(restore).collect::<Option<_>>();
    let visits = visits
        .ok_or_else(|| Error::Input("Its trials do not fit its channels and classes. Use another copy.".into()))?;
    Ok(TrialSet { setup, visits, simulated })
}
