//! How well trials were decoded, always with an interval and the chance level.

use serde::{Deserialize, Serialize};

/// The normal quantile of a 95 % interval.
const Z: f64 = 1.959_964;

/// One trial that the decoder had not been trained on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prediction {
    pub onset_s: f64,
    pub class: usize,
    pub probabilities: Vec<f64>,
}

impl Prediction {
    pub fn chosen(&self) -> usize {
        most_likely(&self.probabilities)
    }
}

/// The index of the largest value; the first of equals.
pub fn most_likely(values: &[f64]) -> usize {
    (0..values.len()).rev().max_by(|&a, &b| values[a].total_cmp(&values[b])).unwrap_or(0)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Measure {
    Accuracy,
    /// The area under the ROC curve, for classes as unequal as P300's.
    Auc,
}

/// Fractions from 0 to 1. `low` and `high` bound the 95 % interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Score {
    pub measure: Measure,
    pub value: f64,
    pub low: f64,
    pub high: f64,
    pub chance: f64,
    pub n_trials: usize,
}

impl Score {
    /// The AUC of `target` if there is one, and otherwise accuracy. `None` without trials to tell it from.
    pub fn of(predictions: &[Prediction], target: Option<usize>) -> Option<Self> {
        match target {
            Some(target) => Self::auc(predictions, target),
            None => Self::accuracy(predictions),
        }
    }

    /// The same for recordings, whose trials may have come in [`blocks`]. The interval then counts those.
    pub fn of_recorded(predictions: &[Prediction], target: Option<usize>) -> Option<Self> {
        let score = Self::of(predictions, target)?;
        let Some(blocks) = blocks_of(predictions).filter(|_| target.is_none()) else { return Some(score) };
        let (low, high) = wilson_interval(score.value, blocks.len() as f64);
        // Four right of four would clear chance.
        let by_luck =
            binomial_tail((score.value * blocks.len() as f64).round() as usize, blocks.len(), score.chance) > 0.025;
        Some(Self { low: if by_luck { low.min(score.chance) } else { low }, high, ..score })
    }

    /// Whether guessing does this well less than once in forty tries.
    pub fn beats_chance(&self) -> bool {
        // On a handful of trials the interval is too narrow: four right of four would clear it.
        let n_right = (self.value * self.n_trials as f64).round() as usize;
        let by_luck = self.measure == Measure::Accuracy && binomial_tail(n_right, self.n_trials, self.chance) > 0.025;
        self.low > self.chance && !by_luck
    }

    /// Chance is what always naming the commonest class would get.
    pub fn accuracy(predictions: &[Prediction]) -> Option<Self> {
        let n = predictions.len() as f64;
        let share = |class: usize| predictions.iter().filter(|p| p.class == class).count() as f64 / n;
        let chance = (0..predictions.first()?.probabilities.len()).map(share).fold(0.0, f64::max);
        let value = predictions.iter().filter(|p| p.chosen() == p.class).count() as f64 / n;
        let (low, high) = wilson_interval(value, n);
        Some(Self { measure: Measure::Accuracy, value, low, high, chance, n_trials: predictions.len() })
    }

    pub fn auc(predictions: &[Prediction], target: usize) -> Option<Self> {
        let scores = |wanted: bool| -> Vec<f64> {
            predictions.iter().filter(|p| (p.class == target) == wanted).map(|p| p.probabilities[target]).collect()
        };
        let (targets, mut others) = (scores(true), scores(false));
        if targets.is_empty() || others.is_empty() {
            return None;
        }
        others.sort_by(f64::total_cmp);
        let twice_beaten =
            |&score: &f64| others.partition_point(|&x| x < score) + others.partition_point(|&x| x <= score);
        let (m, n) = (targets.len() as f64, others.len() as f64);
        let value = targets.iter().map(twice_beaten).sum::<usize>() as f64 / (2.0 * m * n);
        // Hanley and McNeil's variance in Newcombe's (2006) form, as a number of coin flips.
        let inflation = 1.0 + ((m + n) / 2.0 - 1.0) * ((1.0 - value) / (2.0 - value) + value / (1.0 + value));
        let (low, high) = wilson_interval(value, m * n / inflation);
        Some(Self { measure: Measure::Auc, value, low, high, chance: 0.5, n_trials: predictions.len() })
    }
}

/// The length of each run of one class, if there are a third as many as in a random order, or fewer.
pub fn blocks(classes: &[usize]) -> Option<Vec<usize>> {
    let n = classes.len() as f64;
    let count = |class: usize| classes.iter().filter(|&&own| own == class).count() as f64;
    let by_chance = 1.0 + n - (0..=*classes.iter().max()?).map(|class| count(class).powi(2)).sum::<f64>() / n;
    let runs: Vec<usize> = classes.chunk_by(|a, b| a == b).map(<[usize]>::len).collect();
    (3.0 * runs.len() as f64 <= by_chance).then_some(runs)
}

pub fn blocks_of(predictions: &[Prediction]) -> Option<Vec<usize>> {
    blocks(&Vec::from_iter(predictions.iter().map(|prediction| prediction.class)))
}

/// The 95 % interval of a `share` seen in `n` tries.
pub fn wilson_interval(share: f64, n: f64) -> (f64, f64) {
    let centre = share + Z * Z / (2.0 * n);
    let reach = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
    let scale = 1.0 + Z * Z / n;
    (((centre - reach) / scale).max(0.0), ((centre + reach) / scale).min(1.0))
}

/// The probability of `least` or more successes in `n` tries.
pub fn binomial_tail(least: usize, n: usize, chance: f64) -> f64 {
    let (mut log_term, mut tail) = (n as f64 * chance.ln(), 0.0);
    for successes in (least..=n).rev() {
        tail += log_term.exp();
        log_term += (successes as f64 / (n - successes + 1) as f64 * (1.0 - chance) / chance).ln();
    }
    tail
}

/// Cohen's d: how far `these` lie above `those`, in their pooled deviation. `None` unless there are two of each that vary.
pub fn effect_size(these: &[f64], those: &[f64]) -> Option<f64> {
    let [(one, its_squares), (other, their_squares)] = [these, those].map(|values| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>())
    });
    let deviation = ((its_squares + their_squares) / ((these.len() + those.len()) as f64 - 2.0)).sqrt();
    Some((one - other) / deviation).filter(|effect| effect.is_finite() && these.len().min(those.len()) >= 2)
}

/// That of each class's log odds between its trials and the others, as the mean over the classes. Unlike an accuracy,
/// it tells two runs apart that were both without a miss.
pub fn separation(predictions: &[Prediction]) -> Option<f64> {
    let of_class = |class: usize| {
        let log_odds = |is_own: bool| {
            let of_trial = |trial: &Prediction| {
                let others: f64 =
                    trial.probabilities.iter().enumerate().filter(|(at, _)| *at != class).map(|(_, it)| it).sum();
                trial.probabilities[class].max(1e-12).ln() - others.max(1e-12).ln()
            };
            Vec::from_iter(predictions.iter().filter(|trial| (trial.class == class) == is_own).map(of_trial))
        };
        effect_size(&log_odds(true), &log_odds(false))
    };
    let effects: Vec<f64> = (0..predictions.first()?.probabilities.len()).filter_map(of_class).collect();
    Some(effects.iter().sum::<f64>() / effects.len() as f64).filter(|effect| effect.is_finite())
}
