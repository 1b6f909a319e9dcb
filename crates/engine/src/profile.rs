//! A user's decoder and where it came from: the `.attune` file.

use std::collections::BTreeMap;

use attune_calibrate::{AnyDecoder, Options, StoredDecoder, Visit};
use attune_formats::envelope::{self, Kind};
use attune_messages::counted;
use serde::{Deserialize, Serialize};

use crate::stored::StoredTrials;
use crate::{ClassMap, Layout, Plan, Result, TrialSet, listed, registry};

const VERSION: u16 = 1;
/// A profile without this fact expects a Cyton's signal upside down, as its converter counts it.
pub(crate) const UPRIGHT_FACT: &str = "upright";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub method: String,
    pub options: Options,
    pub seed: u64,
    pub builtin: bool,
    /// Their number only, since a profile may be handed on.
    pub n_donors: usize,
    pub simulated: bool,
    pub attune_version: String,
    /// Anything else worth keeping, such as how the calibration went. New facts go here without a new version.
    pub facts: BTreeMap<String, String>,
}

impl Provenance {
    pub fn new(plan: &Plan, n_donors: usize) -> Self {
        Self {
            method: plan.method.clone(),
            options: plan.options.clone(),
            seed: plan.seed,
            builtin: plan.builtin,
            n_donors,
            simulated: plan.simulated,
            attune_version: env!("CARGO_PKG_VERSION").to_owned(),
            facts: BTreeMap::from([(UPRIGHT_FACT.to_owned(), "true".to_owned())]),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub layout: Layout,
    pub provenance: Provenance,
    pub decoder: StoredDecoder,
    /// The user's own labelled trials, from which a later calibration starts, or someone else's.
    pub visits: Vec<Visit>,
}

#[derive(Serialize, Deserialize)]
struct Version1 {
    trials: StoredTrials,
    markers: ClassMap,
    provenance: Provenance,
    decoder: StoredDecoder,
}

impl Profile {
    pub fn is_profile(bytes: &[u8]) -> bool {
        Kind::of(bytes) == Some(Kind::Profile)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let stored = Version1 {
            trials: StoredTrials::new(&self.layout.setup, &self.visits, self.provenance.simulated),
            markers: self.layout.markers.clone(),
            provenance: self.provenance.clone(),
            decoder: self.decoder.clone(),
        };
        envelope::seal_value(Kind::Profile, VERSION, &stored)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Version1 { trials, markers, provenance, decoder } =
            envelope::open(bytes, Kind::Profile, VERSION)?.value()?;
        let TrialSet { setup, visits, .. } = trials.restore()?;
        Ok(Self { layout: Layout { setup, markers }, provenance, decoder, visits })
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
