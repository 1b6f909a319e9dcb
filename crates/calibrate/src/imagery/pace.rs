//! How fast re-centring may follow the user.
//!
//! Re-centring assumes that the classes take turns. Someone who repeats a command would drag the mean onto it
//! and lose it, so lopsided predictions slow the mean down, unless the whole signal has plainly moved.

use attune_signal::geometry::Matrix;
use serde::{Deserialize, Serialize};

/// The weight of the newest trial in the two running means here.
const RECENCY: f64 = 0.2;
/// How far from evenly spread toward all for one class the predictions are when the pace is slowest.
const LOPSIDED: f64 = 0.4;
/// Never zero, since drift can make predictions lopsided too.
const SLOWEST: f64 = 0.05;
/// A change in log power, as a root mean square over channels and bands, that no command explains.
const MOVED: f64 = 0.55;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Pace {
    /// Each class's probability above an even share.
    excesses: Vec<f64>,
    log_powers: Vec<f64>,
}

impl Pace {
    /// What the next trial counts as in the mean, up to 1.
    pub fn weight(&self) -> f64 {
        let moved = self.log_powers.iter().map(|power| power * power).sum::<f64>()
            > MOVED * MOVED * self.log_powers.len() as f64;
        let lopsidedness =
            self.excesses.iter().copied().fold(0.0, f64::max) / (1.0 - (self.excesses.len().max(2) as f64).recip());
        if moved { 1.0 } else { (1.0 - (lopsidedness / LOPSIDED).powi(2)).max(SLOWEST) }
    }

    pub fn note(&mut self, aligned: &[Matrix], probabilities: &[f64]) {
        let even = (probabilities.len() as f64).recip();
        follow(&mut self.excesses, probabilities.iter().map(|probability| probability - even).collect());
        let log_powers =
            |covariance: &Matrix| Vec::from(covariance.map_diagonal(|power| power.ln().clamp(-2.0, 2.0)).data);
        follow(&mut self.log_powers, aligned.iter().flat_map(log_powers).collect());
    }
}

fn follow(means: &mut Vec<f64>, newest: Vec<f64>) {
    means.resize(newest.len(), 0.0);
    means.iter_mut().zip(newest).for_each(|(mean, value)| *mean += RECENCY * (value - *mean));
}
