//! Spelling by watching one key of a flashing grid.

use attune_signal::classes::TARGET;
use attune_signal::random::Random;
use rand::seq::SliceRandom;

use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Intent, Lengths, Naming, PREPARE_S, Pacing, Paradigm, Scene, Stimulus, Words};

/// The speller's keys, row by row.
pub const KEYS: [&str; 36] = [
    "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L", "M", "N", "O", "P", "Q", "R", "S", "T", "U", "V", "W",
    "X", "Y", "Z", "1", "2", "3", "4", "5", ".", "?", "!", SPACE, DELETE,
];
pub const SPACE: &str = "space";
pub const DELETE: &str = "delete";
/// Rows, and columns.
pub const SIDE: usize = 6;
/// A flash lasts this long, and so does the dark after it.
pub const FLASH_S: f64 = 0.1;
/// Rounds of all rows and columns for each key of a calibration.
pub const ROUNDS_PER_CUE: usize = 4;
const NONTARGET: &str = "nontarget";
/// Keys to copy: the letters.
const CUED_KEYS: usize = 26;
/// The ring goes this long before the first flash, so that it is not taken for one.
const UNRINGED_S: f64 = 0.4;

pub struct Spell;

impl Paradigm for Spell {
    fn words(&self) -> &'static Words {
        &Words {
            activity: "Spell",
            how: "Watch one letter in a flashing grid, and it is typed.",
            about: "A rare flash among others",
            instructions: [
                ("Find the ringed letter", "Keep your eyes on it when the ring has gone."),
                ("Count its flashes", "Rows and columns light up. Count silently each time yours does."),
                KEEP_STILL,
            ],
            advice: [
                "Count each flash of your letter silently, and try not to blink while the grid flashes.",
                "Tiredness weakens the response, so take a break first.",
            ],
            how_to_use: "Watch a letter and count its flashes until it is typed. Look away, and nothing is.",
            lesson: "letter",
            trials: "watched flashes",
            budget: "Targets",
            measure: "ROC AUC",
        }
    }

    fn suitability(&self, electrodes: &Electrodes) -> Suitability {
        if electrodes.within(0.65, "Pz") || electrodes.within(0.35, "Cz") {
            return Suitability::Good;
        }
        Suitability::Doubtful(
            "This headset has no electrode on the crown, where the response is strongest. It works for some people.",
        )
    }

    fn naming(&self) -> &'static Naming {
        &Naming {
            usual: &[(TARGET, "Target"), (NONTARGET, "Not a target")],
            codes: &[],
            most_free: 0,
            by_frequency: false,
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        marker.eq_ignore_ascii_case(TARGET)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (classes.len() != 2 || !classes.iter().any(|class| self.is_shown_by(class)))
            .then_some("P300 needs two classes, one of them 'target', as in --classes target=2,nontarget=1")
    }

    fn classes(&self, _: f64) -> Vec<String> {
        vec![NONTARGET.to_owned(), TARGET.to_owned()]
    }

    fn class_label(&self, _: &Begun, class: &str) -> String {
        if class.eq_ignore_ascii_case(TARGET) { "Your letter" } else { "Other letters" }.to_owned()
    }

    fn keys(&self) -> Option<(&'static [&'static str], usize)> {
        Some((&KEYS, CUED_KEYS))
    }

    fn flashes(&self) -> bool {
        true
    }

    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.late_ms() < 25.0
    }

    fn lengths(&self) -> Lengths {
        Lengths { fewest: 30, most: 160, check: 24 }
    }

    fn cue_s(&self, trial_s: f64) -> f64 {
        PREPARE_S + (ROUNDS_PER_CUE * 2 * SIDE) as f64 * 2.0 * FLASH_S + trial_s
    }

    fn present(&self, begun: &Begun, cue: usize, is_practice: bool, random: &mut Random) -> Vec<Scene> {
        let target = begun.class(TARGET).unwrap_or(1);
        let ring = Scene::pause(PREPARE_S - UNRINGED_S).pointing_at(cue).asking(self.intent(begun, cue));
        let flashes = (0..if is_practice { 1 } else { ROUNDS_PER_CUE }).flat_map(|_| flash_round(random)).map(|keys| {
            let class = if keys.contains(&cue) { target } else { 1 - target };
            flash(keys).of_class(class)
        });
        let ring = ring.saying(format!("Watch {}, and count its flashes", KEYS[cue]));
        [ring, Scene::pause(UNRINGED_S)].into_iter().chain(flashes).collect()
    }

    fn pacing(&self) -> Pacing {
        Pacing::Rounds { len: 2 * SIDE }
    }

    fn attempt(&self, _: &Begun, random: &mut Random) -> Vec<Scene> {
        flash_round(random).into_iter().map(flash).collect()
    }

    fn intent(&self, _: &Begun, choice: usize) -> Intent {
        Intent::Attend(choice)
    }

    fn command(&self, begun: &Begun, choice: usize) -> String {
        self.choice(begun, choice)
    }
}

fn flash(keys: Vec<usize>) -> Scene {
    Scene::trial(2.0 * FLASH_S, Stimulus::Flash { keys, lit_s: FLASH_S })
}

/// The keys of each flash of one round: every row in random order, and then every column.
pub fn flash_round(random: &mut Random) -> Vec<Vec<usize>> {
    let mut lines = |step: usize, along: usize| {
        let mut lines: Vec<Vec<usize>> =
            (0..SIDE).map(|line| (0..SIDE).map(|place| line * step + place * along).collect()).collect();
        lines.shuffle(random);
        lines
    };
    [lines(SIDE, 1), lines(1, SIDE)].concat()
}
