//! What the crowd and alignment saved this user, from their own predictions.

use attune_calibrate::Job;
use attune_messages::session::report::Gain;
use pollster::block_on;

use super::Guide;
use super::tally::{Tally, predict};
use crate::savings;

impl Guide {
    /// Today's cues again, for a standard decoder that has only the trials before each. A flicker needs no other people.
    pub(super) fn gain(&self) -> Option<Gain> {
        let (setup, job) = (self.setup(), Job::default());
        (!setup.task.response().follows_flicker() && !self.cues.is_empty()).then_some(())?;
        let (mut learner, mut unaided) = (block_on(savings::standard(setup, &job)).ok()?, Vec::new());
        let chances = vec![(setup.classes.len() as f64).recip(); setup.classes.len()];
        for cued in &self.cues {
            let decoder = block_on(learner.fit_decoder(&job)).ok();
            // Until it has a decoder it names the first class, which is as good as a guess.
            let guesses = || vec![chances.clone(); cued.examples.len()];
            let mut tally = Tally::new(setup);
            tally.add(cued, &decoder.map_or_else(guesses, |mut decoder| predict(decoder.as_mut(), cued)), &chances);
            unaided.extend(tally.hits);
            cued.examples.iter().for_each(|example| learner.add_trial(&example.trial, Some(example.class)));
        }
        // The first cues may have had no prediction.
        let aided = self.tally.hits[self.tally.n_earlier..].to_vec();
        Some(Gain { unaided: unaided.split_off(unaided.len().checked_sub(aided.len())?), aided })
    }
}
