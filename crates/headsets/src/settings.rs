//! What the stored [`Settings`] say of a headset or a stream.

use attune_store::headsets::{Settings, Wiring, stream_key};

use crate::Headset;
use crate::drivers::relayed::Description;

pub const LONGEST_DELAY_MS: f64 = 500.0;

/// A wire that already sits at `place` takes this one's former place.
pub fn place_wire(wiring: &mut Wiring, input: usize, place: Option<String>) {
    match wiring.iter().position(|other| place.is_some() && *other == place) {
        Some(other) => wiring.swap(input, other),
        None => wiring[input] = place,
    }
}

/// The places that were last given for these channels, or else their own names.
fn wiring(settings: &Settings, key: &str, channels: &[impl ToString]) -> Wiring {
    let stored = settings.wirings.get(key).filter(|wiring| wiring.len() == channels.len());
    stored.cloned().unwrap_or_else(|| channels.iter().map(|name| Some(name.to_string())).collect())
}

impl Headset {
    pub fn wiring(&self, settings: &Settings) -> Wiring {
        wiring(settings, self.name, self.channels)
    }

    pub fn place_wire(&self, settings: &mut Settings, input: usize, place: Option<String>) {
        let mut wiring = self.wiring(settings);
        place_wire(&mut wiring, input, place);
        settings.wirings.insert(self.name.to_owned(), wiring);
    }

    pub fn reset_wiring(&self, settings: &mut Settings) {
        settings.wirings.remove(self.name);
    }

    /// The constant time from the scalp to the page, which no clock fit can see.
    pub fn link_delay_ms(&self, settings: &Settings) -> f64 {
        settings.link_delays_ms.get(self.name).map_or(0.0, |delay_ms| delay_ms.clamp(0.0, LONGEST_DELAY_MS))
    }

    pub fn set_link_delay_ms(&self, settings: &mut Settings, delay_ms: f64) {
        settings.link_delays_ms.insert(self.name.to_owned(), delay_ms);
    }
}

impl Description {
    pub fn wiring(&self, settings: &Settings) -> Wiring {
        wiring(settings, &stream_key(&self.name), &self.channels)
    }

    pub fn set_wiring(&self, settings: &mut Settings, wiring: Wiring) {
        settings.wirings.insert(stream_key(&self.name), wiring);
    }
}
