//! The `.attune` file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::StoredDecoder;
use crate::envelope::{self, EnvelopeError, Kind};
use crate::trials::StoredTrials;

const VERSION: u16 = 1;
/// A profile without this fact expects a Cyton's signal upside down, as its converter counts it.
pub const UPRIGHT_FACT: &str = "upright";

/// What a profile keeps beside its decoder, by name. New facts need no new version.
pub type Facts = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
pub struct StoredProfile {
    pub trials: StoredTrials,
    /// Pairs of class and marker.
    pub markers: Vec<(String, String)>,
    pub provenance: Provenance,
    pub decoder: StoredDecoder,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    pub method: String,
    pub options: BTreeMap<String, String>,
    pub seed: u64,
    pub builtin: bool,
    /// Their number only, since a profile may be handed on.
    pub n_donors: usize,
    pub simulated: bool,
    pub attune_version: String,
    pub facts: Facts,
}

impl Provenance {
    /// Whether it is from before drivers negated any signal.
    pub fn expects_counts(&self) -> bool {
        !self.facts.contains_key(UPRIGHT_FACT)
    }
}

impl StoredProfile {
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal_value(Kind::Profile, VERSION, self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        envelope::open(bytes, Kind::Profile, VERSION)?.value()
    }
}
