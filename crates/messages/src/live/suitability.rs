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

pub fn suitability(task: Task, channels: &[String]) -> Suitability {
    let places: Vec<Position> = channels.iter().filter_map(|name| montage::position(name)).collect();
    // In radians; C3 is 0.31 from C1 and 0.63 from Cz.
    let within = |reach: f64, site: &str| {
        montage::position(site).is_some_and(|site| places.iter().any(|place| place.distance(site) <= reach))
    };
    match task {
        _ if places.is_empty() => Suitability::Doubtful("Attune does not know where this headset's electrodes sit."),
        Task::MotorImagery => match (within(0.5, "C3"), within(0.5, "C4")) {
            (true, true) => Suitability::Good,
            (false, false) => Suitability::Unsuitable(
                "This headset has no electrode over the motor cortex, which lies on top of the head between the ears.",
            ),
            _ => Suitability::Doubtful("Only one side of the motor cortex has an electrode, so expect more mistakes."),
        },
        Task::P300 if within(0.65, "Pz") || within(0.35, "Cz") => Suitability::Good,
        Task::P300 => Suitability::Doubtful(
            "This headset has no electrode on the crown, where the response is strongest. It works for some people.",
        ),
        Task::Ssvep if within(0.7, "Oz") => Suitability::Good,
        Task::Ssvep if within(1.35, "Oz") => Suitability::Doubtful(
            "This headset has no electrode on the back of the head, so the response will be faint.",
        ),
        Task::Ssvep => Suitability::Unsuitable(
            "This headset has no electrode near the visual cortex, which lies at the back of the head.",
        ),
    }
}
