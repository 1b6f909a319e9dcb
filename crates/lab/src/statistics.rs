//! Intervals and paired tests, over people or over one person's trials.

use std::f64::consts::FRAC_PI_2;

use attune_signal::score::{Prediction, blocks_of};

/// A mean, with its 95 % interval and the two-sided p-value of its being zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub low: f64,
    pub high: f64,
    pub p: f64,
}

/// The chance that Student's t is further from zero than `t` (Abramowitz and Stegun, 26.7.3 and 26.7.4).
fn student_tail(t: f64, freedom: usize) -> f64 {
    let angle = (t.abs() / (freedom as f64).sqrt()).atan();
    let (sin, cos) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cos } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    (1.0 - if is_odd { (angle + sin * sum) / FRAC_PI_2 } else { sin * sum }).clamp(0.0, 1.0)
}

fn critical_t(freedom: usize) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if student_tail(middle, freedom) > 0.05 { (middle, high) } else { (low, middle) }
    };
    (0..40).fold((1.9, 13.0), halve).0
}

/// Student's test of groups that each have the same mean, and whose errors add. `None` unless each has two values.
fn estimate(groups: &[Vec<f64>]) -> Option<Estimate> {
    let freedom = groups.iter().map(Vec::len).min().filter(|&fewest| fewest > 1)? - 1;
    let mean = groups[0].iter().sum::<f64>() / groups[0].len() as f64;
    let squared_error = |group: &Vec<f64>| {
        group.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (group.len() * (group.len() - 1)) as f64
    };
    let error = groups.iter().map(squared_error).sum::<f64>().sqrt().max(1e-12);
    let reach = critical_t(freedom) * error;
    Some(Estimate { mean, low: mean - reach, high: mean + reach, p: student_tail(mean / error, freedom) })
}

/// The mean of one value for each person. Of differences between two methods, this is the paired t-test.
pub fn over_people(values: &[f64]) -> Option<Estimate> {
    estimate(&[values.to_vec()])
}

/// What each trial adds to the score. For the AUC: how targets and others rank among the other kind (DeLong et al., 1988).
fn credits(predictions: &[Prediction], target: Option<usize>) -> Vec<Vec<f64>> {
    let Some(target) = target else {
        // Trials that came in blocks count once for each.
        let lengths = blocks_of(predictions).unwrap_or_else(|| vec![1; predictions.len()]);
        let mut rights = predictions.iter().map(|it| f64::from(it.chosen() == it.class));
        let mean_len = predictions.len() as f64 / lengths.len() as f64;
        return vec![lengths.into_iter().map(|len| rights.by_ref().take(len).sum::<f64>() / mean_len).collect()];
    };
    let scores = |wanted: bool| -> Vec<f64> {
        predictions.iter().filter(|it| (it.class == target) == wanted).map(|it| it.probabilities[target]).collect()
    };
    let share_below = |score: f64, rivals: &[f64]| {
        let twice = rivals.partition_point(|&rival| rival < score) + rivals.partition_point(|&rival| rival <= score);
        twice as f64 / (2 * rivals.len()) as f64
    };
    let (targets, others) = (scores(true), scores(false));
    let [ranked_targets, ranked_others] = [targets.clone(), others.clone()].map(|mut scores| {
        scores.sort_by(f64::total_cmp);
        scores
    });
    vec![
        targets.iter().map(|&score| share_below(score, &ranked_others)).collect(),
        others.iter().map(|&score| 1.0 - share_below(score, &ranked_targets)).collect(),
    ]
}

/// How much better one decoder scored than another on the same trials. `None` unless both decided them all.
pub fn over_trials(first: &[Prediction], second: &[Prediction], target: Option<usize>) -> Option<Estimate> {
    let differences = |(a, b): (Vec<f64>, Vec<f64>)| a.iter().zip(b).map(|(a, b)| a - b).collect();
    let groups = credits(first, target).into_iter().zip(credits(second, target)).map(differences);
    estimate(&groups.collect::<Vec<Vec<f64>>>()).filter(|_| first.len() == second.len())
}
