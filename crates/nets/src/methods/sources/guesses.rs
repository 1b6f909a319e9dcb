//! A batch of the user's flashes with as many likely targets as others, like the sources' batches.

use attune_signal::random::Random;
use rand::Rng;

use super::BATCH;

/// In shares of the ranking by vote: the flashes that stand for targets, and for the others. Those between are too
/// doubtful, and the last are too easy to teach anything.
const TARGET_RANKS: (f64, f64) = (0.0, 0.1);
const OTHER_RANKS: (f64, f64) = (0.25, 0.8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guess {
    /// The flash's place.
    pub index: usize,
    pub is_target: bool,
    pub is_known: bool,
}

/// Targets, and then others. A flash that is `known` keeps its label, whatever its vote.
pub fn balanced_guesses(votes: &[f32], known: &[Option<bool>], random: &mut Random) -> Vec<Guess> {
    let mut ranked: Vec<usize> = (0..votes.len()).filter(|&index| known[index].is_none()).collect();
    ranked.sort_by(|&a, &b| votes[b].total_cmp(&votes[a]));
    let rank = |share: f64| (share * ranked.len() as f64).round() as usize;
    let mut batch = Vec::new();
    for (is_target, (from, to)) in [(true, TARGET_RANKS), (false, OTHER_RANKS)] {
        let labelled = (0..votes.len()).filter(|&index| known[index] == Some(is_target));
        let pool: Vec<usize> = labelled.chain(ranked[rank(from)..rank(to)].iter().copied()).collect();
        let drawn = (0..BATCH / 2).filter_map(|_| draw(&pool, votes.len(), random));
        batch.extend(drawn.map(|index| Guess { index, is_target, is_known: known[index].is_some() }));
    }
    batch
}

/// Each flash has a lot of its own. Were one picked by its rank, a rounding error that swaps two would change all
/// training from then on.
fn draw(pool: &[usize], n_flashes: usize, random: &mut Random) -> Option<usize> {
    let lots: Vec<u32> = (0..n_flashes).map(|_| random.next_u32()).collect();
    pool.iter().copied().min_by_key(|&index| (lots[index], index))
}
