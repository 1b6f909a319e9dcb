//! The one seeded generator, so that a seed gives the same result on every platform.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

pub type Random = rand::rngs::ChaCha8Rng;

pub fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// A draw from the standard normal distribution.
pub fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}
