//! Two to four states of the user's own, each held for a short block.

use attune_signal::random::Random;
use rand::RngExt;

use crate::flash_guideline::Together;
use crate::screen::Frames;
use crate::suitability::{Electrodes, Suitability};
use crate::{Begun, Caption, Imagery, Intent, Naming, Paradigm, REST, Words};

const EYES_OPEN: &str = "eyes open";
const EYES_CLOSED: &str = "eyes closed";
pub const ARITHMETIC: &str = "arithmetic";
pub const EYES: [&str; 2] = [EYES_OPEN, EYES_CLOSED];
pub const SUMS: [&str; 2] = [REST, ARITHMETIC];
const MOST_STATES: usize = 4;
const STATES: std::ops::RangeInclusive<usize> = 2..=MOST_STATES;
const LONGEST_NAME: usize = 24;
/// Alpha follows the eyes within a second, where other states take a while to get into.
const EYES_TRIAL_S: f64 = 2.5;

pub struct States;

impl Paradigm for States {
    fn words(&self) -> &'static Words {
        &Words {
            name: "Own states",
            how: "Switch between states that you teach, such as eyes open and closed.",
            about: "States of your own",
            instructions: [
                ("Listen for the cue", "Each state has its own tone, and is named aloud if this device has a voice."),
                ("Hold that state", "Stay in it for a few seconds, until the next cue. The same one may come again."),
                ("Keep still", "Loosen your jaw and forehead, so that only the state changes."),
            ],
            advice: [
                "Eyes open and closed is the pair that works for most people.",
                "Pick states that you can get into within two seconds, and that feel very different.",
            ],
            how_to_use: "Each change of your state is a command.",
            cue: "block",
            trials: "blocks",
            budget: "Blocks of each state",
            measure: "accuracy",
        }
    }

    fn suitability(&self, _: &Electrodes) -> Suitability {
        Suitability::Good
    }

    fn naming(&self) -> &'static Naming {
        &Naming {
            usual: &[
                (EYES_OPEN, "Eyes open"),
                (EYES_CLOSED, "Eyes closed"),
                (REST, "Rest"),
                (ARITHMETIC, "Arithmetic"),
            ],
            codes: &[],
            most_free: MOST_STATES,
            by_frequency: false,
            example: "rest,arithmetic",
        }
    }

    fn is_shown_by(&self, marker: &str) -> bool {
        is(marker, EYES_CLOSED) || is(marker, ARITHMETIC)
    }

    fn refuse_classes(&self, classes: &[String]) -> Option<&'static str> {
        (!STATES.contains(&classes.len())).then_some("This task needs two to four states")
    }

    fn classes(&self, _: f64) -> Vec<String> {
        EYES.map(String::from).into()
    }

    fn trial_s(&self, classes: &[String]) -> Option<f64> {
        classes.iter().all(|class| EYES.iter().any(|state| is(class, state))).then_some(EYES_TRIAL_S)
    }

    fn class_label(&self, _: &Begun, class: &str) -> String {
        label(class)
    }

    fn starts_at_once(&self) -> bool {
        false
    }

    fn lights(&self) -> Option<Together> {
        None
    }

    fn keeps_time(&self, _: &Frames) -> bool {
        true
    }

    fn fewest_trials(&self) -> usize {
        8
    }
}

/// Whether a class or marker such as `Eyes_closed` names this state.
pub fn is(class: &str, state: &str) -> bool {
    class.replace(['-', '_'], " ").eq_ignore_ascii_case(state)
}

pub fn label(state: &str) -> String {
    let mut letters = state.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// One that goes on for as long as it is needed.
pub fn sum(random: &mut Random) -> Caption {
    let step = [7, 13, 17, 19][random.random_range(0..4)];
    Caption::CountDown { from: random.random_range(300..1000), step }
}

/// What a simulated person does for a state. For one of another name they find something that differs from the rest.
pub fn intent(states: &[String], state: usize) -> Intent {
    let of_name = |name: &String| match name {
        _ if is(name, EYES_CLOSED) => Some(Intent::CloseEyes),
        _ if is(name, ARITHMETIC) => Some(Intent::Calculate),
        _ => (is(name, EYES_OPEN) || is(name, REST)).then_some(Intent::Rest),
    };
    let all = [Intent::Rest, Intent::CloseEyes, Intent::Calculate, Intent::Imagine(Imagery::Right)];
    let mut free = all.into_iter().filter(|&intent| states.iter().all(|name| of_name(name) != Some(intent)));
    let place = states[..state].iter().filter(|name| of_name(name).is_none()).count();
    of_name(&states[state]).or_else(|| free.nth(place)).unwrap_or_default()
}

/// The states that a user has named, or what is wrong with them. Blank names are passed over.
pub fn read_states<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>, String> {
    let names = crate::names::read(names, "state", STATES, LONGEST_NAME)?;
    match names.iter().find(|name| name.eq_ignore_ascii_case("trial")) {
        Some(name) => Err(format!("'{name}' marks a block of no known state; choose another name")),
        None => Ok(names),
    }
}
