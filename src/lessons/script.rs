//! What each lesson has its students do, and its teacher.

use crate::platform::router::Route;

pub struct Lesson {
    pub title: &'static str,
    pub needs: &'static str,
    /// What the students predict.
    pub prompt: &'static str,
    /// The first asks for a name.
    pub steps: &'static [Step],
    pub questions: [&'static str; 4],
    /// The parts of the 45 minutes: how long, and what happens.
    pub timings: &'static [(u8, &'static str)],
    pub roles: &'static [(&'static str, &'static str)],
    pub expect: &'static str,
}

pub struct Step {
    pub title: &'static str,
    pub words: &'static str,
    pub place: Place,
}

/// Where a step leads.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// The page stays, and a prediction is asked for.
    Prediction,
    /// The signal check, by way of connecting.
    Headset,
    /// The learning curves of simulated people.
    Curves,
    /// A calibration, with a typical simulated person of the student's own.
    Simulated,
    Page(Route),
}

const fn step(title: &'static str, words: &'static str, place: Place) -> Step {
    Step { title, words, place }
}

const NAME: Step = step("Your name", "Your results are kept under it, on this device.", Place::Page(Route::Home));
const HAND_IN: Step =
    step("Hand in", "Save your file, and print your page. Then press Next person.", Place::Page(Route::HandIn));

pub fn numbered(number: u8) -> Option<&'static Lesson> {
    LESSONS.get(usize::from(number).checked_sub(1)?)
}

pub static LESSONS: [Lesson; 2] = [
    Lesson {
        title: "Your brain with its eyes closed",
        needs: "A Muse and a laptop with Chrome or Edge for every four students. Nothing flashes.",
        prompt: "When you close your eyes, will your brain's waves grow or shrink? Why?",
        steps: &[
            NAME,
            step(
                "Fit it",
                "Connect the Muse whose number is printed on yours, and adjust it until the signal is good.",
                Place::Headset,
            ),
            step(
                "Blink and clench",
                "Blink, and then clench your jaw. Watch the traces: neither is your brain.",
                Place::Headset,
            ),
            step("Predict", "", Place::Prediction),
            step("Test alpha", "Press “Find out in 20 seconds”, and sit still.", Place::Headset),
            step(
                "Teach two states",
                "Press Start, and open or close your eyes as you are told.",
                Place::Page(Route::Calibrate),
            ),
            step(
                "Fly the glider",
                "Open eyes steer left, and closed eyes right. A partner tells you where the star is.",
                Place::Page(Route::Use),
            ),
            HAND_IN,
        ],
        questions: [
            "Was your prediction right? Point to what shows it in your spectrum.",
            "How did a blink and a clench look different from alpha?",
            "Attune guessed each cue before it learnt from it. Why is that a fairer test?",
            "Why might a classmate's result differ from yours? Name a cause in the brain, and one that is not.",
        ],
        timings: &[
            (
                4,
                "Show the link. Say that nothing is read but a rhythm, that no result says anything of health, and that nobody has to wear a headset.",
            ),
            (32, "Four turns of eight minutes in each group. A fifth student takes the first headset that is free."),
            (9, "Collect the result files, drop them on “Your class”, and discuss the questions."),
        ],
        roles: &[
            ("Fitter", "wipes the sensors, and adjusts the band until the signal is good."),
            ("Reader", "reads each step aloud, works the laptop, and calls out the star's side."),
            (
                "Observer",
                "keeps the time, notes each movement and what it did to the traces, and starts on the questions.",
            ),
        ],
        expect: "A Muse sits far from where alpha is strongest, so some students will see no clear change. That is a result too, and is handed in.",
    },
    Lesson {
        title: "Why calibration is slow",
        needs: "A browser for each student or pair, and no headset. Every signal is simulated.",
        prompt: "Of a stranger's first ten tries, how many will a decoder read right with other people's data, and how many without?",
        steps: &[
            NAME,
            step("Predict", "", Place::Prediction),
            step(
                "Why it is slow",
                "Compare the curves. How many trials does the standard decoder need to catch up?",
                Place::Curves,
            ),
            step(
                "Calibrate a stranger",
                "Your simulated person is unlike anyone else's. Press Start, and then read “What Attune saved you”.",
                Place::Simulated,
            ),
            HAND_IN,
        ],
        questions: [
            "How far off was your prediction?",
            "Why can a decoder that knows nobody do no better than guess at first?",
            "Alignment shifts each person's signal to a common middle. Why must that come before learning from others?",
            "What can a simulation show about real people, and what can it not?",
        ],
        timings: &[
            (10, "Show “Try without a headset” on the projector. Ask why each new user must teach the decoder again."),
            (
                20,
                "The students go through the steps. Whoever is done early calibrates again, and sees how much luck changes.",
            ),
            (15, "Collect the result files, drop them on “Your class”, and compare “Right” with “Right with no help”."),
        ],
        roles: &[
            ("Driver", "works the page."),
            ("Sceptic", "asks at each chart whether luck could explain it. Swap after the curves."),
        ],
        expect: "Some simulated people cannot be read in one sitting, as is true of real ones. The shipped crowd is of real people, and the strangers are not.",
    },
];
