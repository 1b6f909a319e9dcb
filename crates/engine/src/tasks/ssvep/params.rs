//! The thresholds of choosing.
//!
//! They were chosen on `ssvep-exo` with its two visits swapped, and those of the last look on `ssvep-epoc` too;
//! [`KEYBOARD_EVIDENCE`] on simulated people alone.

use crate::tasks::flicker::{RING_S, Stopping};
use crate::tasks::{Lengths, Params, centre_gradually};

pub static PARAMS: Params = Params {
    main_method: super::main_method,
    other_members: super::other_members,
    crowd_share: |_| 0.0,
    has_crowd_network: false,
    baseline: "fbcca:donors=0",
    budgets: [0, 1, 2, 4],
    simulated_trials: 10,
    lengths: Lengths { fewest_of_each: 1, enough: Some(8), most: 40, check: 8, rounds: None },
    with_crowd: None,
    cue_s: |trial_s| RING_S + trial_s,
    tests_probabilities: true,
    fault_limit: 4.0,
    vital_sites: &[],
    recentre: centre_gradually,
    picture: super::picture,
};

pub const FBCCA_WEIGHT: f64 = 0.4;
/// Of the shared response.
pub const LOCKED_WEIGHT: f64 = 3.0;
/// Beside the shared response, once each flicker has this many trials.
pub const TDCA_WEIGHT: f64 = 0.5;
pub const TDCA_TRIALS: usize = 3;
pub const SHOWN_HZ: (f64, f64) = (5.0, 35.0);

pub const STOPPING: Stopping = Stopping {
    sure: 3.5,
    sure_at_last: 1.4,
    typical: (0.05, 7.0),
    nobody_chances: (0.5, 0.5),
    worth_waiting: 0.01,
    longest_s: |trial_s| 2.0 * trial_s,
};
/// The log likelihood ratio that a usual trial must give: enough for one key of 32, and for being sure of it.
pub const KEYBOARD_EVIDENCE: f64 = 8.0;
