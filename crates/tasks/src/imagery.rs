//! Steering by imagined movements of the hands.

use attune_signal::random::Random;

use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::words::KEEP_STILL;
use crate::{Begun, Imagery, Intent, Lengths, Naming, Pacing, Paradigm, REST, Rounds, Scene, Stimulus, Words};

pub const LEFT: &str = "left";
pub const RIGHT: &str = "right";
const MOST_CLASSES: usize = 4;
const STEP_S: f64 = 0.25;
const WINDOW_S: f64 = 1.0;
const PAUSE_S: f64 = 1.5;
/// An arrow that stayed would draw the eyes to its side, and the decoder would learn that.
const ARROW_S: f64 = 1.25;

pub struct Steer;

impl Paradigm for Steer {
    fn words(&self) -> &'static Words {
        &Words {
            activity: "Steer",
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
            lesson: "trial",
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
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        is_hand(marker)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (!(2..=MOST_CLASSES).contains(&classes.len()))
            .then_some("Motor imagery needs two to four classes, as in --classes left=T1,right=T2")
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

    fn flashes(&self) -> bool {
        false
    }

    fn keeps_time(&self, frames: &Frames) -> bool {
        frames.late_ms() < 300.0
    }

    fn lengths(&self) -> Lengths {
        Lengths { fewest: 10, most: 20, check: 12 }
    }

    fn rounds(&self) -> Option<Rounds> {
        Some(Rounds { enough: 16, most_in_a_day: 28, practice: 10, rests_after: &[2, 4, 7, 9] })
    }

    fn window_s(&self, trial_s: f64) -> f64 {
        WINDOW_S.min(trial_s)
    }

    fn cue_s(&self, trial_s: f64) -> f64 {
        PAUSE_S + trial_s
    }

    fn practice(&self, begun: &Begun) -> Vec<usize> {
        (0..begun.classes.len()).collect()
    }

    fn present(&self, begun: &Begun, cue: usize, _: bool, _: &mut Random) -> Vec<Scene> {
        let caption = format!("Imagine squeezing your {} hand", self.command(begun, cue));
        let arrow_s = ARROW_S.min(begun.trial_s);
        let trial = Scene::trial(arrow_s, Stimulus::None).of_class(cue);
        vec![
            Scene::pause(PAUSE_S).saying("Relax"),
            trial.saying(caption).pointing_at(cue).asking(self.intent(begun, cue)),
            Scene::pause(begun.trial_s - arrow_s),
        ]
    }

    fn pacing(&self) -> Pacing {
        Pacing::Continuous { step_s: STEP_S }
    }

    fn attempt(&self, _: &Begun, _: &mut Random) -> Vec<Scene> {
        Vec::new()
    }

    fn intent(&self, begun: &Begun, choice: usize) -> Intent {
        Imagery::named(&begun.classes[choice]).map_or(Intent::Rest, Intent::Imagine)
    }

    fn command(&self, begun: &Begun, choice: usize) -> String {
        begun.classes[choice].to_lowercase()
    }
}

fn is_hand(class: &str) -> bool {
    [LEFT, RIGHT].iter().any(|hand| hand.eq_ignore_ascii_case(class))
}
