//! Spelling by watching one key of a flashing grid.

use attune_signal::classes::TARGET;
use attune_signal::random::Random;
use rand::seq::SliceRandom;

use crate::flash_guideline::Together;
use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Naming, Pace, Paradigm, Words};

/// The keys of a calibration, row by row.
pub const KEYS: [&str; 36] = [
    "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L", "M", "N", "O", "P", "Q", "R", "S", "T", "U", "V", "W",
    "X", "Y", "Z", "1", "2", "3", "4", "5", ".", "?", "!", SPACE, DELETE,
];
pub const SPACE: &str = "space";
pub const DELETE: &str = "delete";
pub const SPEAK: &str = "speak";
pub const PAUSE: &str = "pause";
/// The keys that finish a word, the likeliest first.
pub const COMPLETIONS: [&str; 5] = ["word1", "word2", "word3", "word4", "word5"];
/// The keys in use. The first are [`KEYS`], so those keep their numbers.
pub const ALL_KEYS: [&str; 48] = {
    let (mut all, digits) = ([""; 48], ["6", "7", "8", "9", "0", SPEAK, PAUSE]);
    let (keys, further) = all.split_at_mut(KEYS.len());
    keys.copy_from_slice(&KEYS);
    further.split_at_mut(digits.len()).0.copy_from_slice(&digits);
    further.split_at_mut(digits.len()).1.copy_from_slice(&COMPLETIONS);
    all
};
/// Where they are on the screen.
#[rustfmt::skip]
const ROWS: [[&str; SIDE]; 8] = [
    [COMPLETIONS[0], COMPLETIONS[1], COMPLETIONS[2], COMPLETIONS[3], COMPLETIONS[4], SPEAK],
    ["A", "B", "C", "D", "E", "F"],
    ["G", "H", "I", "J", "K", "L"],
    ["M", "N", "O", "P", "Q", "R"],
    ["S", "T", "U", "V", "W", "X"],
    ["Y", "Z", SPACE, DELETE, ".", "?"],
    ["1", "2", "3", "4", "5", "!"],
    ["6", "7", "8", "9", "0", PAUSE],
];
/// Rows, and columns, of a calibration.
pub const SIDE: usize = 6;
/// A flash lasts this long, and so does the dark after it.
const FLASH_S: f64 = 0.1;
const NONTARGET: &str = "nontarget";

pub struct Spell;

impl Paradigm for Spell {
    fn words(&self) -> &'static Words {
        &Words {
            name: "Spelling",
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
            cue: "letter",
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
            // OpenViBE's.
            codes: &[("33285", TARGET), ("33286", NONTARGET)],
            most_free: 0,
            by_frequency: false,
            example: "target=2,nontarget=1",
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        marker.eq_ignore_ascii_case(TARGET)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (classes.len() != 2 || !classes.iter().any(|class| self.is_shown_by(class)))
            .then_some("P300 needs two classes, one of them 'target'")
    }

    fn classes(&self, _: f64) -> Vec<String> {
        vec![NONTARGET.to_owned(), TARGET.to_owned()]
    }

    fn class_label(&self, _: &Begun, class: &str) -> String {
        if class.eq_ignore_ascii_case(TARGET) { "Your letter" } else { "Other letters" }.to_owned()
    }

    fn starts_at_once(&self) -> bool {
        true
    }

    fn lights(&self) -> Option<Together> {
        Some(Together::RowOrColumn)
    }

    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.late_ms() < 25.0
    }

    fn fewest_trials(&self) -> usize {
        30
    }
}

/// How long a flash lasts, and the dark after it. At 60 frames a second each is a whole number of frames.
pub fn flash_s(pace: Pace) -> f64 {
    match pace {
        Pace::Slow => 1.5 * FLASH_S,
        Pace::Usual => FLASH_S,
        Pace::Fast => 2.0 / 3.0 * FLASH_S,
    }
}

/// The number of a key of [`ALL_KEYS`].
pub fn key(name: &str) -> Option<usize> {
    ALL_KEYS.iter().position(|known| known.eq_ignore_ascii_case(name))
}

/// The keys in use, row by row.
pub fn layout() -> Vec<usize> {
    ROWS.as_flattened().iter().filter_map(|name| key(name)).collect()
}

/// The keys of each flash of one round over these keys: every row in random order, and then every column.
pub fn flash_round(grid: &[usize], random: &mut Random) -> Vec<Vec<usize>> {
    let rows: Vec<Vec<usize>> = grid.chunks(SIDE).map(<[usize]>::to_vec).collect();
    let columns = (0..SIDE).map(|column| rows.iter().map(|row| row[column]).collect()).collect();
    let mut lines = [rows, columns];
    lines.iter_mut().for_each(|lines| lines.shuffle(random));
    lines.concat()
}

/// The same for tiles, which flash one by one. Dark turns keep a flash rare where they are few.
pub fn tile_round(n_tiles: usize, random: &mut Random) -> Vec<Vec<usize>> {
    let mut turns: Vec<Vec<usize>> = (0..n_tiles).map(|tile| vec![tile]).collect();
    turns.resize(n_tiles.max(SIDE), Vec::new());
    turns.shuffle(random);
    turns
}
