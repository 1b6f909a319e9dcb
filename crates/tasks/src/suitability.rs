//! Whether a headset's electrodes can serve a task.

use attune_signal::Task;
use attune_signal::montage::{self, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suitability {
    Good,
    /// Worth a try, for the reason given.
    Doubtful(&'static str),
    Unsuitable(&'static str),
}

/// The places of a headset's electrodes.
pub struct Electrodes(Vec<Position>);

impl Electrodes {
    /// Whether one is within `reach` of `site`, in radians; C3 is 0.31 from C1 and 0.63 from Cz.
    pub fn within(&self, reach: f64, site: &str) -> bool {
        montage::position(site).is_some_and(|site| self.0.iter().any(|place| place.distance(site) <= reach))
    }
}

pub fn suitability(task: Task, channels: &[String]) -> Suitability {
    let places: Vec<Position> = channels.iter().filter_map(|name| montage::position(name)).collect();
    if places.is_empty() {
        return Suitability::Doubtful("Attune does not know where this headset's electrodes sit.");
    }
    crate::of(task).suitability(&Electrodes(places))
}
