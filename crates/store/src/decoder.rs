//! A decoder as a profile or a journal holds it.

use serde::{Deserialize, Serialize};

use crate::envelope::encode;

/// `kind` names the type whose fields `state` holds, as in `tangent/1`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredDecoder {
    pub kind: String,
    pub state: Vec<u8>,
}

impl StoredDecoder {
    pub const COMMITTEE: &str = "committee/1";

    /// Each member comes with its weight.
    pub fn committee(members: &[(f64, Self)]) -> Self {
        Self { kind: Self::COMMITTEE.to_owned(), state: encode(&members) }
    }

    /// `None` unless it is a whole committee.
    pub fn members(&self) -> Option<Vec<(f64, Self)>> {
        (self.kind == Self::COMMITTEE).then(|| postcard::from_bytes(&self.state).ok())?
    }
}

/// A decoder that was trained apart from the session.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fitted {
    pub decoder: StoredDecoder,
    /// How many of the user's trials it was given.
    pub n_trials: usize,
}
