//! What a teacher's link sets for a class: task, donor packs and limits.

use attune_signal::Task;
use leptos::prelude::*;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    pub task: Option<Task>,
    /// Paths of donor packs, from the folder that the app is served from.
    pub packs: Vec<String>,
    /// The calibration ends after this many trials at the latest.
    pub max_trials: Option<usize>,
    /// The calibration ends after this long at the latest.
    pub max_minutes: Option<f64>,
}

/// Context: what the link that opened this tab asked for.
#[derive(Clone, Copy)]
pub struct ClassLink {
    pub preset: RwSignal<Preset>,
    /// The path and contents of each pack that has arrived.
    pub packs: RwSignal<Vec<(String, Vec<u8>)>>,
    /// Whether packs are still on their way.
    pub loading: RwSignal<bool>,
}

pub fn provide() {
    provide_context(ClassLink {
        preset: RwSignal::default(),
        packs: RwSignal::default(),
        loading: RwSignal::default(),
    });
}
