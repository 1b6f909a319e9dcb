//! The shipped network, [`crate::models::Power`], with its backward pass written out.
//!
//! Every first calibration of imagery fine-tunes it after each trial. Nothing here leads to Burn, which such a user
//! need not download, and whose graph would cost more than the arithmetic. A test holds the two against each other.

mod decoder;
mod descent;
mod filters;
mod group;

pub use decoder::PowerDecoder;
pub use descent::{Descent, Direct};

use crate::models::PowerShape;

const RANK: usize = 2;
const TAPS: usize = 9;
const POOL: usize = 32;
pub const SHAPE: PowerShape = PowerShape { filters: 16, rank: RANK, taps: TAPS, pool: POOL, dropout: 0.4 };
