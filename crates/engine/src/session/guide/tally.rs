//! The predictions of a calibration, and what they add up to.

use attune_calibrate::evidence::Evidence;
use attune_calibrate::stopping::{StoppingRule, USABLE_SCORE, share_without_luck};
use attune_calibrate::{AnyDecoder, Setup};
use attune_signal::score::{Prediction, Score, most_likely};
use attune_store::journal::{CueTrials, Example};
use attune_store::profile::Facts;
use attune_tasks::p300::{KEYS, SIDE};

use crate::tasks;

/// The fact in which a profile keeps the tested predictions of a user who is not sure yet.
const TESTED_FACT: &str = "bets";
/// A class is told from another once this many of its newest trials favour it by these odds.
const FEWEST_CLEAR: usize = 2;
const JUDGED_TRIALS: usize = 3;
const CLEAR_ODDS: f64 = 3.0;

pub struct Tally {
    tests_probabilities: bool,
    /// For each prediction of a trial, the chances that its cue was drawn with.
    chances: Vec<Vec<f64>>,
    /// How many of the predictions are from earlier days.
    pub n_earlier: usize,
    target: Option<usize>,
    /// The classes or keys that a cue is one of.
    pub n_choices: usize,
    pub predictions: Vec<Prediction>,
    pub rule: StoppingRule,
    pub confusion: Vec<Vec<usize>>,
    /// For each cue, whether it was decoded.
    pub hits: Vec<bool>,
}

impl Tally {
    pub fn new(setup: &Setup) -> Self {
        let n = setup.classes.len();
        let confusion = vec![vec![0; n]; n];
        Self {
            tests_probabilities: tasks::of(setup.task).tests_probabilities,
            chances: Vec::new(),
            n_earlier: 0,
            target: setup.target(),
            n_choices: setup.target().map_or(n, |_| KEYS.len()),
            predictions: Vec::new(),
            rule: StoppingRule::default(),
            confusion,
            hits: Vec::new(),
        }
    }

    /// The probabilities for each example of a cue that was drawn with these chances.
    pub fn add(&mut self, trials: &CueTrials, probabilities: &[Vec<f64>], chances: &[f64]) {
        let prediction = |(Example { trial, class, .. }, probabilities): (&Example, &Vec<f64>)| Prediction {
            onset_s: trial.onset_s,
            class: *class,
            probabilities: probabilities.clone(),
        };
        let predictions: Vec<Prediction> = trials.examples.iter().zip(probabilities).map(prediction).collect();
        match self.target {
            Some(target) => self.add_flashes(trials, &predictions, target),
            None => predictions.iter().for_each(|prediction| self.add_trial(prediction, chances)),
        }
        self.predictions.extend(predictions);
    }

    /// The predictions so far, for another day to go on with: it is one test, so the verdict's guarantee holds over all days.
    pub fn keep(&self, facts: &mut Facts) {
        let write = |(prediction, chances): (&Prediction, &Vec<f64>)| {
            let numbers = chances.iter().chain(&prediction.probabilities).map(f64::to_string);
            std::iter::once(prediction.class.to_string()).chain(numbers).collect::<Vec<_>>().join(" ")
        };
        facts.insert(
            TESTED_FACT.into(),
            self.predictions.iter().zip(&self.chances).map(write).collect::<Vec<_>>().join(","),
        );
    }

    /// Takes up the predictions that a profile has kept.
    pub fn take_up(&mut self, facts: &Facts) {
        let Some(tested) = facts.get(TESTED_FACT).filter(|_| self.target.is_none()) else { return };
        let n = self.confusion.len();
        let read = |one: &str| {
            let (class, numbers) = one.split_once(' ')?;
            let share = |text: &str| text.parse().ok().filter(|share| (0.0..=1.0).contains(share));
            let mut chances: Vec<f64> = numbers.split(' ').map(share).collect::<Option<_>>()?;
            let class = class.parse().ok().filter(|&class| class < n && chances.len() == 2 * n)?;
            Some((Prediction { onset_s: 0.0, class, probabilities: chances.split_off(n) }, chances))
        };
        for (prediction, chances) in tested.split(',').map_while(read) {
            self.add_trial(&prediction, &chances);
            self.predictions.push(prediction);
        }
        self.n_earlier = self.predictions.len();
    }

    fn add_trial(&mut self, prediction: &Prediction, chances: &[f64]) {
        match self.tests_probabilities {
            true => self.rule.observe_probabilities(prediction, chances),
            false => self.rule.observe_trial(prediction, chances),
        }
        self.chances.push(chances.to_vec());
        self.confusion[prediction.class][prediction.chosen()] += 1;
        self.hits.push(prediction.chosen() == prediction.class);
    }

    fn add_flashes(&mut self, trials: &CueTrials, predictions: &[Prediction], target: usize) {
        let mut rest = predictions;
        for examples in trials.examples.chunk_by(|a, b| a.position / SIDE == b.position / SIDE) {
            let group;
            (group, rest) = rest.split_at(examples.len());
            self.rule.observe_flashes(group, target);
            let guess = most_likely(&group.iter().map(|flash| flash.probabilities[target]).collect::<Vec<f64>>());
            for (index, flash) in group.iter().enumerate() {
                self.confusion[flash.class][if index == guess { target } else { 1 - target }] += 1;
            }
        }
        let mut evidence = Evidence::new(self.n_choices, USABLE_SCORE);
        for (example, flash) in trials.examples.iter().zip(predictions) {
            evidence.add(&example.keys, flash.probabilities[target]);
        }
        self.hits.push(most_likely(&evidence.posterior()[..self.n_choices]) == trials.cue);
    }

    /// The two classes whose newest trials are told apart worst, unless every two are told apart well enough.
    pub fn most_confused(&self) -> Option<[usize; 2]> {
        let n = self.confusion.len();
        let n_clear = |own: usize, other: usize| {
            let newest = self.predictions.iter().rev().filter(|one| one.class == own).take(JUDGED_TRIALS);
            let odds = newest.map(|one| one.probabilities[own] / one.probabilities[other].max(f64::MIN_POSITIVE));
            odds.filter(|odds| *odds >= CLEAR_ODDS).count()
        };
        let pairs = (0..n).flat_map(|a| (a + 1..n).map(move |b| [a, b]));
        let unclear = pairs.filter(|&[a, b]| n_clear(a, b).min(n_clear(b, a)) < FEWEST_CLEAR);
        // A class that is taken for a third says nothing of this pair, so the mix-ups decide which to name.
        unclear.max_by_key(|&[a, b]| self.confusion[a][b] + self.confusion[b][a])
    }

    pub fn score(&self) -> Option<Score> {
        // The cues are drawn evenly, whichever class happens to have come up most.
        let chance = 1.0 / self.confusion.len() as f64;
        Score::of(&self.predictions, self.target).map(|score| Score { chance, ..score })
    }

    /// `was_lucky` if the run ended because it went well.
    pub fn bits_per_cue(&self, was_lucky: bool) -> f64 {
        let mut accuracy = self.hits.iter().filter(|&&hit| hit).count() as f64 / self.hits.len().max(1) as f64;
        if was_lucky {
            accuracy = share_without_luck(accuracy, self.hits.len());
        }
        bits_per_choice(self.n_choices, accuracy)
    }
}

pub fn predict(decoder: &mut dyn AnyDecoder, cued: &CueTrials) -> Vec<Vec<f64>> {
    cued.examples.iter().map(|example| decoder.decode_trial(&example.trial)).collect()
}

/// The information in one choice among `n_choices` (Wolpaw et al., 2002); none at or below chance.
fn bits_per_choice(n_choices: usize, accuracy: f64) -> f64 {
    let n = n_choices as f64;
    let term = |share: f64, among: f64| if share > 0.0 { share * (share / among).log2() } else { 0.0 };
    if accuracy * n <= 1.0 { 0.0 } else { n.log2() + term(accuracy, 1.0) + term(1.0 - accuracy, n - 1.0) }
}

#[test]
fn bits_follow_wolpaw() {
    for (n_choices, accuracy, bits) in [(2, 1.0, 1.0), (2, 0.9, 0.531), (36, 0.8, 3.422), (4, 0.25, 0.0), (2, 0.1, 0.0)]
    {
        assert!((bits_per_choice(n_choices, accuracy) - bits).abs() < 1e-3, "{n_choices} at {accuracy}");
    }
}
