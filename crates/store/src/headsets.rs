//! What the page remembers about each headset. It is stored as JSON, so fields may be added but never changed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The place of each input's wire, or none where it is not used.
pub type Wiring = Vec<Option<String>>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub last_headset: Option<String>,
    /// The place of the extra electrode of a headset that takes one.
    pub extra_electrode: Option<String>,
    /// By a headset's name, or by a stream's [`stream_key`].
    pub wirings: BTreeMap<String, Wiring>,
    pub link_delays_ms: BTreeMap<String, f64>,
}

pub fn stream_key(name: &str) -> String {
    format!("lsl {name}")
}
