//! How far apart two groups of scores lie.

/// Scores that are all alike still get a spread, so that nothing is divided by zero.
const LEAST_SPREAD: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contrast {
    /// Of the group `false`, and of the group `true`.
    pub means: [f64; 2],
    /// The deviation within the groups.
    pub spread: f64,
    pub n: usize,
}

impl Contrast {
    /// `None` unless both groups are there, with three scores between them.
    pub fn of(scores: impl IntoIterator<Item = (f64, bool)>) -> Option<Self> {
        let mut groups = [Vec::new(), Vec::new()];
        scores.into_iter().for_each(|(score, group)| groups[usize::from(group)].push(score));
        let n = groups[0].len() + groups[1].len();
        if n < 3 || groups.iter().any(Vec::is_empty) {
            return None;
        }
        let means = groups.each_ref().map(|group| mean(group.iter().copied()));
        let squares = groups.iter().zip(means).flat_map(|(group, mean)| group.iter().map(move |x| (x - mean).powi(2)));
        Some(Self { means, spread: (squares.sum::<f64>() / (n - 2) as f64).sqrt().max(LEAST_SPREAD), n })
    }

    pub fn middle(&self) -> f64 {
        self.means[0].midpoint(self.means[1])
    }

    /// From the first mean to the second, in deviations (d').
    pub fn separation(&self) -> f64 {
        (self.means[1] - self.means[0]) / self.spread
    }
}

/// Zero if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

pub fn root_mean_square(values: impl IntoIterator<Item = f64>) -> f64 {
    mean(values.into_iter().map(|value| value * value)).sqrt().max(LEAST_SPREAD)
}
