//! Steering by imagined movements of the hands.

use crate::flash_guideline::Together;
use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Naming, Paradigm, REST, Words};

pub const LEFT: &str = "left";
pub const RIGHT: &str = "right";
const MOST_CLASSES: usize = 4;

pub struct Steer;

impl Paradigm for Steer {
    fn words(&self) -> &'static Words {
        &Words {
            name: "Steering",
            how: "Imagine moving your left or right hand, and a glider follows.",
            about: "Imagined movements",
            instructions: [
                ("Watch the cross", "An arrow briefly points left or right. Now and then you just rest."),
                (
                    "Imagine that hand",
                    "Feel it squeeze a ball again and again, without moving it, until you read “Relax”.",
                ),
                KEEP_STILL,
            ],
            advice: [
                "Imagine how the movement feels rather than how it looks. Doing it for real a few times helps.",
                "Imagery is the hardest task, and many people never get it at first. Spelling or choosing may work today.",
            ],
            how_to_use: "Imagine squeezing a hand, and in a few seconds the glider moves to that side. Relax to bring it back.",
            cue: "trial",
            trials: "trials",
            budget: "Trials of each class",
            measure: "accuracy",
        }
    }

    fn suitability(&self, electrodes: &Electrodes) -> Suitability {
        match (electrodes.within(0.5, "C3"), electrodes.within(0.5, "C4")) {
            (true, true) => Suitability::Good,
            (false, false) => Suitability::Unsuitable(
                "This headset has no electrode over the motor cortex, which lies on top of the head between the ears.",
            ),
            _ => Suitability::Doubtful("Only one side of the motor cortex has an electrode, so expect more mistakes."),
        }
    }

    fn naming(&self) -> &'static Naming {
        &Naming {
            usual: &[
                (LEFT, "Left hand"),
                (RIGHT, "Right hand"),
                ("feet", "Feet"),
                ("tongue", "Tongue"),
                (REST, "Rest"),
            ],
            // GDF's own table of events, which the BCI competitions keep to.
            codes: &[("769", LEFT), ("770", RIGHT), ("771", "feet"), ("772", "tongue")],
            most_free: MOST_CLASSES,
            by_frequency: false,
            example: "left=T1,right=T2",
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        is_hand(marker)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (!(2..=MOST_CLASSES).contains(&classes.len())).then_some("Motor imagery needs two to four classes")
    }

    fn classes(&self, _: f64) -> Vec<String> {
        vec![LEFT.to_owned(), RIGHT.to_owned()]
    }

    fn cued_classes(&self, classes: &[String]) -> Result<Vec<String>, &'static str> {
        let hands: Vec<String> = classes.iter().filter(|class| is_hand(class)).cloned().collect();
        if hands.len() == 2 { Ok(hands) } else { Err("Steering needs the classes left and right") }
    }

    fn class_label(&self, _: &Begun, class: &str) -> String {
        if class.eq_ignore_ascii_case(LEFT) { "Left hand" } else { "Right hand" }.to_owned()
    }

    fn starts_at_once(&self) -> bool {
        false
    }

    fn lights(&self) -> Option<Together> {
        None
    }

    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.late_ms() < 300.0
    }

    fn fewest_trials(&self) -> usize {
        10
    }
}

fn is_hand(class: &str) -> bool {
    [LEFT, RIGHT].iter().any(|hand| hand.eq_ignore_ascii_case(class))
}
