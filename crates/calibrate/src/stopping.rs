//! When a calibration may stop: an anytime-valid test.
//!
//! Each prediction multiplies an e-value by a factor whose mean is 1 if the decoder only guesses. By Ville's inequality
//! a guesser's e-value ever reaches 20 with a probability of at most 5 %, however often one looks (testing by betting:
//! Waudby-Smith and Ramdas, 2024).

use attune_signal::score::{Measure, Prediction, Score, wilson_interval};

/// The most that a decoder with no skill may be called reliable.
const FALSE_PASS_RATE: f64 = 0.05;
/// Good enough must be proven to lie this share of the way from chance to perfect: 60 % for two classes, or AUC 0.6.
const PROVEN_SKILL: f64 = 0.2;
/// And its accuracy or AUC must be measured at this or more.
pub const USABLE_SCORE: f64 = 0.75;
/// The e-value is the mean of those that stake these shares on each outcome, so that a weak and a strong decoder both find theirs.
const STAKES: [f64; 5] = [0.15, 0.3, 0.5, 0.7, 0.9];

/// Where the test is on probabilities, it is the mean over these powers of them, since a decoder may be too modest.
const SHARPENINGS: [f64; STAKES.len()] = [0.5, 1.0, 1.5, 2.5, 4.0];
/// The share of such an e-value that is never staked, so that one confident miss does not end the test.
const RESERVE: f64 = 0.05;

/// Evidence against "the outcomes are on average no better than the bar".
#[derive(Clone, Debug, Default)]
struct EValue {
    logs: [f64; STAKES.len()],
    highest_log: f64,
}

impl EValue {
    fn update(&mut self, outcome: f64, bar: f64) {
        self.multiply(STAKES.map(|share| 1.0 + share * (outcome / bar - 1.0)));
    }

    fn multiply(&mut self, factors: [f64; STAKES.len()]) {
        self.logs.iter_mut().zip(factors).for_each(|(log, factor)| *log += factor.ln());
        self.highest_log = self.highest_log.max(self.log());
    }

    fn log(&self) -> f64 {
        crate::classify::log_sum_exp(&self.logs) - (STAKES.len() as f64).ln()
    }

    /// From 0, to 1 once the bar is beaten.
    fn progress(&self) -> f64 {
        (self.highest_log / -FALSE_PASS_RATE.ln()).min(1.0)
    }
}

/// Takes predictions that were made before their trial was learnt from. It may be asked after every one.
#[derive(Clone, Debug, Default)]
pub struct StoppingRule {
    above_chance: EValue,
    skilled: EValue,
}

impl StoppingRule {
    /// One trial, whose class was drawn with these `chances`. They need not be equal, but they must be the true ones:
    /// where cues are kept balanced, naming the rarer class beats 50 % with no brain at all.
    pub fn observe_trial(&mut self, prediction: &Prediction, chances: &[f64]) {
        let chosen = prediction.chosen();
        if let Some(&chance) = chances.get(chosen).filter(|&&chance| chance > 0.0) {
            self.update(f64::from(chosen == prediction.class), chance);
        }
    }

    /// The same, but the test against chance stakes on each class by its probability. A weak decoder then
    /// risks little on the trials that it cannot tell, and proves itself sooner.
    pub fn observe_probabilities(&mut self, prediction: &Prediction, chances: &[f64]) {
        let (chosen, probabilities) = (prediction.chosen(), &prediction.probabilities);
        let Some(&chance) = chances.get(chosen).filter(|&&chance| chance > 0.0) else { return };
        self.skilled.update(f64::from(chosen == prediction.class), skilled_bar(chance));
        self.above_chance.multiply(SHARPENINGS.map(|power| {
            let stake = |class: usize| (probabilities[class] / probabilities[chosen]).powf(power);
            let fair: f64 = chances.iter().enumerate().map(|(class, chance)| chance * stake(class)).sum();
            RESERVE + (1.0 - RESERVE) * stake(prediction.class) / fair
        }));
    }

    /// A few flashes in random order, scored with no learning in between. The test is on their AUC, so it does not
    /// matter how rare the targets are.
    pub fn observe_flashes(&mut self, predictions: &[Prediction], target: usize) {
        if let Some(score) = Score::auc(predictions, target) {
            self.update(score.value, score.chance);
        }
    }

    fn update(&mut self, outcome: f64, chance: f64) {
        self.above_chance.update(outcome, chance);
        self.skilled.update(outcome, skilled_bar(chance));
    }

    /// How much likelier the predictions so far are from a decoder with skill than from one that guesses.
    pub fn odds(&self) -> f64 {
        self.above_chance.log().exp()
    }

    /// Whether the decoder has been shown to beat chance.
    pub fn is_reliable(&self) -> bool {
        self.reliability() >= 1.0
    }

    /// Whether more trials are not worth the user's time. It implies [`Self::is_reliable`].
    pub fn is_good_enough(&self, score: &Score) -> bool {
        self.is_reliable() && self.progress() >= 1.0 && score.value >= USABLE_SCORE
    }

    /// How much of the evidence for beating chance is in, from 0 to 1.
    pub fn reliability(&self) -> f64 {
        self.above_chance.progress()
    }

    /// How much of the evidence for being good enough is in, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.skilled.progress()
    }
}

fn skilled_bar(chance: f64) -> f64 {
    chance + PROVEN_SKILL * (1.0 - chance)
}

/// What to expect of later trials, from a `score` of `n_trials` that ended the run by being high.
pub fn without_luck(score: Score, n_trials: usize) -> Score {
    let value = share_without_luck(score.value, n_trials);
    let (low, high) = match score.measure {
        Measure::Accuracy => wilson_interval(value, n_trials as f64 + 4.0),
        Measure::Auc => (score.low - (score.value - value), score.high),
    };
    Score { value, low: low.min(score.low), high, ..score }
}

/// Such a run stops on a lucky streak, so it is counted with two more hits and two more misses.
pub fn share_without_luck(share: f64, n_trials: usize) -> f64 {
    share.min((share * n_trials as f64 + 2.0) / (n_trials as f64 + 4.0))
}
