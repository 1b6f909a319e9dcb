//! The predictions of a calibration, and what they add up to.

use attune_calibrate::Setup;
use attune_calibrate::evidence::Evidence;
use attune_calibrate::stopping::{StoppingRule, USABLE_SCORE};
use attune_messages::live::Lesson;
use attune_signal::score::{Prediction, Score, most_likely};
use attune_tasks::p300::SIDE;

pub struct Tally {
    target: Option<usize>,
    /// The classes or keys that a cue is one of.
    pub n_choices: usize,
    predictions: Vec<Prediction>,
    pub rule: StoppingRule,
    pub confusion: Vec<Vec<usize>>,
    /// For each cue, whether it was decoded.
    hits: Vec<bool>,
}

impl Tally {
    pub fn new(setup: &Setup) -> Self {
        let n = setup.classes.len();
        let confusion = vec![vec![0; n]; n];
        Self {
            target: setup.target(),
            n_choices: attune_tasks::of(setup.task).keys().map_or(n, |(keys, _)| keys.len()),
            predictions: Vec::new(),
            rule: StoppingRule::default(),
            confusion,
            hits: Vec::new(),
        }
    }

    /// A prediction for each example of a lesson whose cue was drawn with these chances.
    pub fn add(&mut self, lesson: &Lesson, predictions: Vec<Prediction>, chances: &[f64]) {
        match self.target {
            Some(target) => self.add_flashes(lesson, &predictions, target),
            None => {
                for prediction in &predictions {
                    self.rule.observe_trial(prediction, chances);
                    self.confusion[prediction.class][prediction.chosen()] += 1;
                    self.hits.push(prediction.chosen() == prediction.class);
                }
            }
        }
        self.predictions.extend(predictions);
    }

    fn add_flashes(&mut self, lesson: &Lesson, predictions: &[Prediction], target: usize) {
        let mut rest = predictions;
        for examples in lesson.examples.chunk_by(|a, b| a.position / SIDE == b.position / SIDE) {
            let group;
            (group, rest) = rest.split_at(examples.len());
            self.rule.observe_flashes(group, target);
            let guess = most_likely(&group.iter().map(|flash| flash.probabilities[target]).collect::<Vec<f64>>());
            for (index, flash) in group.iter().enumerate() {
                self.confusion[flash.class][if index == guess { target } else { 1 - target }] += 1;
            }
        }
        let mut evidence = Evidence::new(self.n_choices, USABLE_SCORE);
        for (example, flash) in lesson.examples.iter().zip(predictions) {
            evidence.add(&example.keys, flash.probabilities[target]);
        }
        self.hits.push(most_likely(&evidence.posterior()[..self.n_choices]) == lesson.cue);
    }

    pub fn score(&self) -> Option<Score> {
        // The cues are drawn evenly, whichever class happens to have come up most.
        let chance = 1.0 / self.confusion.len() as f64;
        Score::of(&self.predictions, self.target).map(|score| Score { chance, ..score })
    }

    pub fn bits_per_cue(&self) -> f64 {
        let accuracy = self.hits.iter().filter(|&&hit| hit).count() as f64 / self.hits.len().max(1) as f64;
        bits_per_choice(self.n_choices, accuracy)
    }
}

/// The information in one choice among `n_choices` (Wolpaw et al., 2002); none at or below chance.
pub fn bits_per_choice(n_choices: usize, accuracy: f64) -> f64 {
    let n = n_choices as f64;
    let term = |share: f64, among: f64| if share > 0.0 { share * (share / among).log2() } else { 0.0 };
    if accuracy * n <= 1.0 { 0.0 } else { n.log2() + term(accuracy, 1.0) + term(1.0 - accuracy, n - 1.0) }
}
