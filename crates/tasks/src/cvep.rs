//! Writing by looking at keys that each flicker by a code.

use attune_signal::code::{names_a_code, own_class};

use crate::flash_guideline::Together;
use crate::screen::Frames;
use crate::ssvep::{tile_label, tile_of};
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Naming, Paradigm, REST, Words, board};

const MOST_CLASSES: usize = 64;

pub struct Type;

impl Paradigm for Type {
    fn words(&self) -> &'static Words {
        &Words {
            name: "Typing",
            how: "Look at a shimmering key to type it. It needs no calibration.",
            about: "Looking at a coded flicker",
            instructions: [
                ("Find the ring", "It marks one tile."),
                ("Rest your eyes there", "The tiles shimmer for three seconds. What Attune learns serves every key."),
                KEEP_STILL,
            ],
            advice: [
                "Part the hair under the sensors at the back of the head, and loosen your neck.",
                "Look straight at the tile for the whole flicker.",
            ],
            how_to_use: "Look at a key until it is typed. The first few take longest. Look away to type nothing.",
            cue: "trial",
            trials: "trials",
            budget: "Trials of each class",
            measure: "accuracy",
        }
    }

    fn suitability(&self, electrodes: &Electrodes) -> Suitability {
        match (electrodes.within(0.45, "Oz"), electrodes.within(0.8, "Oz")) {
            (true, _) => Suitability::Good,
            (_, true) => Suitability::Doubtful("No electrode is at the very back of the head, so keys will be slow."),
            _ => Suitability::Unsuitable("It needs an electrode at the back of the head, and this headset has none."),
        }
    }

    fn naming(&self) -> &'static Naming {
        &Naming {
            usual: &[(REST, "Rest")],
            codes: &[],
            most_free: MOST_CLASSES,
            by_frequency: false,
            example: "gold1=1,gold2=2",
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        names_a_code(marker)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (!(2..=MOST_CLASSES).contains(&classes.len())).then_some("c-VEP needs 2 to 64 classes, each with a code")
    }

    fn classes(&self, _refresh_hz: f64) -> Vec<String> {
        (1..=*board::TILES.end()).map(own_class).collect()
    }

    fn class_label(&self, begun: &Begun, class: &str) -> String {
        begun.class(class).and_then(|class| tile_of(begun, class)).map_or_else(|| class.to_owned(), tile_label)
    }

    fn starts_at_once(&self) -> bool {
        true
    }

    fn lights(&self) -> Option<Together> {
        Some(Together::All)
    }

    /// A lost frame takes its edges with it, and the others stay in step.
    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.stalled_share() <= 0.1
    }

    fn fewest_trials(&self) -> usize {
        5
    }
}
