//! What the page remembers about each headset. It is stored as JSON, so fields may be added but never changed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Headset;
use crate::drivers::relayed::Description;

pub const LONGEST_DELAY_MS: f64 = 500.0;

/// The place of each input's wire, or none where it is not used.
pub type Wiring = Vec<Option<String>>;

/// A wire that already sits at `place` takes this one's former place.
pub fn place_wire(wiring: &mut Wiring, input: usize, place: Option<String>) {
    match wiring.iter().position(|other| place.is_some() && *other == place) {
        Some(other) => wiring.swap(input, other),
        None => wiring[input] = place,
    }
}

fn stream_key(stream: &Description) -> String {
    format!("lsl {}", stream.name)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub last_headset: Option<String>,
    /// The place of the extra electrode of a headset that takes one.
    pub extra_electrode: Option<String>,
    wirings: BTreeMap<String, Wiring>,
    link_delays_ms: BTreeMap<String, f64>,
}

impl Settings {
    pub fn wiring(&self, headset: &Headset) -> Wiring {
        let stored = self.wirings.get(headset.name).filter(|wiring| wiring.len() == headset.channels.len());
        stored.cloned().unwrap_or_else(|| headset.channels.iter().map(|&name| Some(name.to_owned())).collect())
    }

    pub fn place_wire(&mut self, headset: &Headset, input: usize, place: Option<String>) {
        let mut wiring = self.wiring(headset);
        place_wire(&mut wiring, input, place);
        self.wirings.insert(headset.name.to_owned(), wiring);
    }

    pub fn reset_wiring(&mut self, headset: &Headset) {
        self.wirings.remove(headset.name);
    }

    /// The places that were last given for a stream's channels, or else their own names.
    pub fn stream_wiring(&self, stream: &Description) -> Wiring {
        let stored = self.wirings.get(&stream_key(stream)).filter(|wiring| wiring.len() == stream.channels.len());
        stored.cloned().unwrap_or_else(|| stream.channels.iter().cloned().map(Some).collect())
    }

    pub fn set_stream_wiring(&mut self, stream: &Description, wiring: Wiring) {
        self.wirings.insert(stream_key(stream), wiring);
    }

    /// The constant time from the scalp to the page, which no clock fit can see.
    pub fn link_delay_ms(&self, headset: &Headset) -> f64 {
        self.link_delays_ms.get(headset.name).map_or(0.0, |delay_ms| delay_ms.clamp(0.0, LONGEST_DELAY_MS))
    }

    pub fn set_link_delay_ms(&mut self, headset: &Headset, delay_ms: f64) {
        self.link_delays_ms.insert(headset.name.to_owned(), delay_ms);
    }
}
