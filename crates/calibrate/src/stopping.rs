//! When a calibration may stop.
//!
//! A gambler bets on each prediction, at odds that are fair if the decoder only guesses. By Ville's inequality a
//! guesser's wealth ever reaches twenty times the stake with a probability of at most 5 %, however often one looks
//! (testing by betting: Waudby-Smith and Ramdas, 2024).

use attune_signal::score::{Prediction, Score};

/// The most that a decoder with no skill may be called reliable.
pub const FALSE_PASS_RATE: f64 = 0.05;
/// Good enough must be proven to lie this share of the way from chance to perfect: 60 % for two classes, or AUC 0.6.
pub const PROVEN_SKILL: f64 = 0.2;
/// And its accuracy or AUC must be measured at this or more.
pub const USABLE_SCORE: f64 = 0.75;
/// The stake is split between bets of these shares, so that a weak and a strong decoder both find theirs.
const BET_SHARES: [f64; 5] = [0.15, 0.3, 0.5, 0.7, 0.9];

/// Evidence against "the outcomes are on average no better than the bar".
#[derive(Clone, Debug, Default)]
struct Wealth {
    logs: [f64; BET_SHARES.len()],
    highest_log: f64,
}

impl Wealth {
    fn bet(&mut self, outcome: f64, bar: f64) {
        for (log, share) in self.logs.iter_mut().zip(BET_SHARES) {
            *log += (1.0 + share * (outcome / bar - 1.0)).ln();
        }
        let mean = self.logs.iter().map(|log| log.exp()).sum::<f64>() / BET_SHARES.len() as f64;
        self.highest_log = self.highest_log.max(mean.ln());
    }

    /// From 0, to 1 once the bar is beaten.
    fn progress(&self) -> f64 {
        (self.highest_log / -FALSE_PASS_RATE.ln()).min(1.0)
    }
}

/// Takes predictions that were made before their trial was learnt from. It may be asked after every one.
#[derive(Clone, Debug, Default)]
pub struct StoppingRule {
    above_chance: Wealth,
    skilled: Wealth,
}

impl StoppingRule {
    /// One trial, whose class was drawn with these `chances`. They need not be equal, but they must be the true ones:
    /// where cues are kept balanced, naming the rarer class beats 50 % with no brain at all.
    pub fn observe_trial(&mut self, prediction: &Prediction, chances: &[f64]) {
        let chosen = prediction.chosen();
        if let Some(&chance) = chances.get(chosen).filter(|&&chance| chance > 0.0) {
            self.bet(f64::from(chosen == prediction.class), chance);
        }
    }

    /// A few flashes in random order, scored with no learning in between. The bet is on their AUC, so it does not
    /// matter how rare the targets are.
    pub fn observe_flashes(&mut self, predictions: &[Prediction], target: usize) {
        if let Some(score) = Score::auc(predictions, target) {
            self.bet(score.value, score.chance);
        }
    }

    fn bet(&mut self, outcome: f64, chance: f64) {
        self.above_chance.bet(outcome, chance);
        self.skilled.bet(outcome, chance + PROVEN_SKILL * (1.0 - chance));
    }

    /// Whether the decoder has been shown to beat chance.
    pub fn is_reliable(&self) -> bool {
        self.reliability() >= 1.0
    }

    /// Whether more trials are not worth the user's time. It implies [`Self::is_reliable`].
    pub fn is_good_enough(&self, score: &Score) -> bool {
        self.progress() >= 1.0 && score.value >= USABLE_SCORE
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
