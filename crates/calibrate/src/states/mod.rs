//! States that the user holds for seconds: any band may tell them apart, anywhere on the head.

pub mod prior;
pub mod telling;

/// Delta, theta, alpha, two of beta, and what lies above.
pub const BANDS_HZ: [(f64, f64); 6] = [(1.0, 4.0), (4.0, 8.0), (8.0, 13.0), (13.0, 20.0), (20.0, 30.0), (30.0, 45.0)];
const DELTA: usize = 0;
const THETA: usize = 1;
const ALPHA: usize = 2;
const MUSCLE: usize = 5;
