//! Sums evidence over P300 flashes until one choice stands out.
//!
//! Scores are taken as normal, with those of attended flashes higher by what the calibration's AUC implies. Their
//! level and spread come from the flashes at hand, so any decoder's scores will do, calibrated or not.

use attune_signal::order::median;
use attune_signal::score::most_likely;

use crate::classify::softmax;

/// The posterior probability at which a choice is made, or the user is taken to be looking away.
const CERTAINTY: f64 = 0.99;
/// Fewer say too little about the spread of the scores.
const FEWEST_FLASHES: usize = 24;
/// Fifteen rounds of a speller with six rows and six columns.
const MOST_FLASHES: usize = 180;
/// When the flashes run out, the best choice is still made if it is this likely.
const LAST_CERTAINTY: f64 = 0.8;
/// Deviations beyond which a score is an artefact rather than stronger evidence.
const CLIP: f64 = 2.5;
const DEVIATION_PER_MEDIAN_DISTANCE: f64 = 1.4826;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Selection {
    /// More flashes are needed.
    Open,
    Chosen {
        item: usize,
        probability: f64,
    },
    /// No item is being attended to.
    Nobody,
}

#[derive(Clone, Debug)]
pub struct Evidence {
    n_items: usize,
    /// Between attended and other flashes, in deviations.
    separation: f64,
    flashes: Vec<(Vec<usize>, f64)>,
}

impl Evidence {
    pub fn new(n_items: usize, auc: f64) -> Self {
        // The logistic form of sqrt(2) times the normal quantile.
        let separation = 0.83 * log_odds(auc.clamp(0.62, 0.96));
        Self { n_items, separation, flashes: Vec::new() }
    }

    /// A flash of `items`, and the decoder's probability that it held the target.
    pub fn add(&mut self, items: &[usize], target_probability: f64) {
        self.flashes.push((items.to_vec(), log_odds(target_probability)));
    }

    pub fn clear(&mut self) {
        self.flashes.clear();
    }

    /// The probability of each item and, last, of none. Beforehand, none is as likely as all the items together.
    pub fn posterior(&self) -> Vec<f64> {
        let scores = self.standard_scores();
        let n = scores.len().max(1) as f64;
        let mean = scores.iter().sum::<f64>() / n;
        let log_posterior = |item: usize| {
            let lit = self.flashes.iter().zip(&scores).filter(|((items, _), _)| items.contains(&item));
            let (count, excess) = lit.fold((0.0, 0.0), |(count, sum), (_, score)| (count + 1.0, sum + score - mean));
            let expected = self.separation * count * (1.0 - count / n);
            self.separation * (excess - expected / 2.0) - (self.n_items as f64).ln()
        };
        softmax(&(0..self.n_items).map(log_posterior).chain([0.0]).collect::<Vec<f64>>())
    }

    /// The same, given the chance of each item and, last, of none.
    pub fn posterior_given(&self, chances: &[f64]) -> Vec<f64> {
        let even = |item: usize| if item < self.n_items { 1.0 / self.n_items as f64 } else { 1.0 };
        let reweighed =
            |(item, (posterior, chance)): (usize, (f64, &f64))| (posterior.max(1e-300) * chance / even(item)).ln();
        softmax(&self.posterior().into_iter().zip(chances).enumerate().map(reweighed).collect::<Vec<f64>>())
    }

    pub fn selection(&self) -> Selection {
        let posterior = self.posterior();
        let best = most_likely(&posterior);
        let is_last = self.flashes.len() >= MOST_FLASHES;
        let is_settled = posterior[best] >= if is_last { LAST_CERTAINTY } else { CERTAINTY };
        match (is_settled && self.flashes.len() >= FEWEST_FLASHES, best < self.n_items) {
            (true, true) => Selection::Chosen { item: best, probability: posterior[best] },
            (false, _) if !is_last => Selection::Open,
            _ => Selection::Nobody,
        }
    }

    fn standard_scores(&self) -> Vec<f64> {
        let scores = || self.flashes.iter().map(|(_, score)| *score);
        let centre = median(scores()).unwrap_or(0.0);
        let deviation =
            DEVIATION_PER_MEDIAN_DISTANCE * median(scores().map(|score| (score - centre).abs())).unwrap_or(0.0);
        scores()
            .map(|score| ((score - centre) / deviation.max(1e-9)).clamp(-CLIP, self.separation + CLIP / 2.0))
            .collect()
    }
}

/// Finite even for a probability of 0 or 1.
pub fn log_odds(probability: f64) -> f64 {
    probability.max(1e-300).ln() - (1.0 - probability).max(1e-16).ln()
}
