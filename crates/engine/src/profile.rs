//! A user's decoder and where it came from: the `.attune` file.

use attune_calibrate::{AnyDecoder, Visit};
use attune_messages::counted;
use attune_store::StoredDecoder;
use attune_store::envelope::Kind;
use attune_store::profile::{Provenance, StoredProfile};

use crate::pack::{restore_trials, store_trials};
use crate::{ClassMap, Epoching, Result, TrialSet, listed, registry};

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub epoching: Epoching,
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
            trials: store_trials(&self.epoching.setup, &self.visits, self.provenance.simulated),
            markers: self.epoching.markers.0.clone(),
            provenance: self.provenance.clone(),
            decoder: self.decoder.clone(),
        };
        stored.to_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let StoredProfile { trials, markers, provenance, decoder } = StoredProfile::from_bytes(bytes)?;
        let TrialSet { setup, visits, .. } = restore_trials(trials)?;
        Ok(Self { epoching: Epoching { setup, markers: ClassMap(markers) }, provenance, decoder, visits })
    }

    /// The decoder as it was when the profile was made.
    pub fn load_decoder(&self) -> Result<Box<dyn AnyDecoder>> {
        registry::load(&self.decoder)
    }

    pub fn trials(&self) -> TrialSet {
        TrialSet {
            setup: self.epoching.setup.clone(),
            visits: self.visits.clone(),
            simulated: self.provenance.simulated,
        }
    }

    /// One line on what it decodes and what it was made from.
    pub fn summary(&self) -> String {
        let (setup, provenance) = (&self.epoching.setup, &self.provenance);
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
