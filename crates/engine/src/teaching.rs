//! Gives a learner the user's trials.

use attune_calibrate::{AnyLearner, Setup};
use attune_messages::training::Trials;
use attune_signal::Trial;

use crate::trials;

/// A fork of `learner` that has been given the unspoiled trials of these sittings.
pub fn teach(learner: &dyn AnyLearner, setup: &Setup, sittings: &[Trials]) -> Box<dyn AnyLearner> {
    let mut learner = learner.fork();
    teach_in_place(learner.as_mut(), setup, sittings);
    learner
}

pub fn teach_in_place(learner: &mut dyn AnyLearner, setup: &Setup, sittings: &[Trials]) {
    for (index, sitting) in sittings.iter().filter(|sitting| !sitting.is_empty()).enumerate() {
        if index > 0 {
            learner.start_next_visit();
        }
        for (trial, class) in unspoiled(setup, sitting) {
            learner.add_trial(trial, *class);
        }
    }
}

pub fn unspoiled<'a>(setup: &Setup, sitting: &'a Trials) -> impl Iterator<Item = &'a (Trial, Option<usize>)> + use<'a> {
    let mut is_sound = trials::screen(setup);
    sitting.iter().filter(move |(trial, _)| is_sound(trial))
}
