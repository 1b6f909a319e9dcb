//! Choosing by looking at one of several flickering tiles.

use std::f64::consts::TAU;

use attune_signal::classes::frequency_hz;

use crate::board::USUAL;
use crate::flash_guideline::Together;
use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Naming, Paradigm, REST, Words};

/// Strong responses that keep clear of the alpha rhythm.
const WANTED_HZ: [f64; 3] = [8.57, 12.0, 15.0];
const TILES: [&str; 3] = ["Yes", "No", "Help"];
const MOST_CLASSES: usize = 64;

pub struct Choose;

impl Paradigm for Choose {
    fn words(&self) -> &'static Words {
        &Words {
            name: "Choosing",
            how: "Look at a flickering tile to say it.",
            about: "Looking at a flicker",
            instructions: [
                ("Find the ring", "It marks one tile, or the dot in the middle."),
                ("Rest your eyes there", "The tiles flicker for three seconds. Looking is all it takes."),
                KEEP_STILL,
            ],
            advice: [
                "Part the hair under the sensors at the back of the head, and loosen your neck.",
                "Look straight at the tile for the whole flicker.",
            ],
            how_to_use: "Look at a tile while it flickers to choose it. Look away to choose nothing.",
            cue: "trial",
            trials: "trials",
            budget: "Trials of each class",
            measure: "accuracy",
        }
    }

    fn suitability(&self, electrodes: &Electrodes) -> Suitability {
        match (electrodes.within(0.7, "Oz"), electrodes.within(1.35, "Oz")) {
            (true, _) => Suitability::Good,
            (_, true) => Suitability::Doubtful(
                "This headset has no electrode on the back of the head, so the response will be faint.",
            ),
            _ => Suitability::Unsuitable(
                "This headset has no electrode near the visual cortex, which lies at the back of the head.",
            ),
        }
    }

    fn naming(&self) -> &'static Naming {
        &Naming {
            usual: &[(REST, "Rest")],
            codes: &[],
            most_free: 0,
            by_frequency: true,
            example: "13Hz=1,17Hz=2,rest=0",
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        frequency_hz(&marker.replace(',', ".")).is_some()
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        let n_steady = classes.iter().filter(|class| frequency_hz(class).is_none()).count();
        (!(2..=MOST_CLASSES).contains(&classes.len()) || n_steady > 1)
            .then_some("SSVEP needs 2 to 64 classes, all but one named by their frequency")
    }

    fn classes(&self, refresh_hz: f64) -> Vec<String> {
        if USUAL.suits(refresh_hz, f64::INFINITY) {
            return USUAL.classes();
        }
        flicker_frequencies_hz(refresh_hz).iter().map(|hz| format!("{hz}Hz")).chain([REST.into()]).collect()
    }

    fn class_label(&self, begun: &Begun, class: &str) -> String {
        match begun.class(class).and_then(|class| tile_of(begun, class)) {
            Some(tile) => format!("{} ({}\u{a0}Hz)", tile_label(tile), begun.flickers[tile].1.hz()),
            None if class == REST => "The dot".to_owned(),
            None => class.to_owned(),
        }
    }

    fn starts_at_once(&self) -> bool {
        true
    }

    fn lights(&self) -> Option<Together> {
        Some(Together::All)
    }

    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.stalled_share() <= 0.1
    }

    fn fewest_trials(&self) -> usize {
        6
    }
}

/// A profile made from files may have more flickers than the board has words.
pub fn tile_label(tile: usize) -> String {
    TILES.get(tile).map_or_else(|| (tile + 1).to_string(), |&label| label.to_owned())
}

pub fn tile_of(begun: &Begun, class: usize) -> Option<usize> {
    begun.flickers.iter().position(|(flickering, _)| *flickering == class)
}

/// Flickers whose periods are whole numbers of frames, none near another or its second harmonic. They serve a screen
/// that is too slow for the usual ones.
pub fn flicker_frequencies_hz(refresh_hz: f64) -> Vec<f64> {
    let mut chosen: Vec<f64> = Vec::new();
    for wanted_hz in WANTED_HZ {
        let is_clear = |hz: &f64| {
            chosen
                .iter()
                .all(|other| [hz - other, hz - 2.0 * other, 2.0 * hz - other].iter().all(|gap| gap.abs() > 0.7))
        };
        let possible = (2..=100).map(|frames| (100.0 * refresh_hz / f64::from(frames)).round() / 100.0);
        let nearest = possible.filter(is_clear).min_by(|a, b| (a - wanted_hz).abs().total_cmp(&(b - wanted_hz).abs()));
        chosen.extend(nearest);
    }
    chosen.sort_by(f64::total_cmp);
    chosen
}

/// The opacity of white on black that makes the light a cosine. It follows the clock, so a lost frame loses no phase.
pub fn flicker_opacity(frequency_hz: f64, elapsed_s: f64) -> f64 {
    const DISPLAY_GAMMA: f64 = 2.2;
    (0.5 + 0.5 * (TAU * frequency_hz * elapsed_s).cos()).powf(DISPLAY_GAMMA.recip())
}
