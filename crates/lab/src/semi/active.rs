//! Active class selection (Lomasky et al., 2007): ask more often for the class that the decoder gets wrong.

/// Imagined hits and misses of every class, so that the first few trials sway little.
const PRIOR_TRIALS: f64 = 2.0;

/// Divides each class's `usual` chance of being cued by its accuracy. `confusion` has a row for each cued class.
pub fn chances(usual: &[f64], confusion: &[Vec<usize>]) -> Vec<f64> {
    let weight = |(class, chance): (usize, &f64)| {
        let row = confusion.get(class).map_or(&[][..], Vec::as_slice);
        let (hits, trials) = (row.get(class).copied().unwrap_or(0), row.iter().sum::<usize>());
        chance * (trials as f64 + 2.0 * PRIOR_TRIALS) / (hits as f64 + PRIOR_TRIALS)
    };
    let total: f64 = usual.iter().enumerate().map(weight).sum();
    usual.iter().enumerate().map(|class| weight(class) / total).collect()
}
