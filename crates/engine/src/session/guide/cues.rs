//! Which class to ask for next.

use attune_signal::random::Random;
use rand::RngExt;

/// The chance of each class, given how often each has come up. One that is two or more ahead gets ever rarer, so the
/// classes stay balanced while no cue can be foreseen.
pub fn chances(counts: &[usize]) -> Vec<f64> {
    let fewest = counts.iter().copied().min().unwrap_or(0);
    let weights: Vec<f64> =
        counts.iter().map(|count| 0.2_f64.powi((count - fewest).saturating_sub(1) as i32)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

pub fn draw(chances: &[f64], random: &mut Random) -> usize {
    let mut left: f64 = random.random();
    let reached = |chance: &f64| {
        left -= chance;
        left < 0.0
    };
    chances.iter().position(reached).unwrap_or(0)
}
