//! The thresholds of choosing.
//!
//! They were chosen on `ssvep-exo` with its two visits swapped, and those of the last look on `ssvep-epoc` too;
//! [`KEYBOARD_EVIDENCE`] on simulated people alone.

use crate::tasks::{Lengths, Params, centre_gradually};

pub static PARAMS: Params = Params {
    main_method: super::main_method,
    other_members: super::other_members,
    crowd_share: |_| 0.0,
    crowd_network: None,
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

/// To find the ring, and for the last response to fade.
pub const RING_S: f64 = 1.2;
pub const FBCCA_WEIGHT: f64 = 0.4;
/// Of the shared response.
pub const LOCKED_WEIGHT: f64 = 3.0;
/// Beside the shared response, once each flicker has this many trials.
pub const TDCA_WEIGHT: f64 = 0.5;
pub const TDCA_TRIALS: usize = 3;
pub const SHOWN_HZ: (f64, f64) = (5.0, 35.0);

/// In use, the evidence is first weighed after this much flicker, and then at this pace. Both are whole samples.
pub const FIRST_LOOK_S: f64 = 0.5;
pub const LOOK_STEP_S: f64 = 0.125;
/// A flicker with an unclear answer goes on for up to this many trials' time.
pub const LONGEST_TRIALS: f64 = 2.0;
/// The signal reaches the session later than the light reaches the eye.
pub const SLACK_S: f64 = 0.5;
/// The log odds of a tile, against all others and none, at which its flicker stops: at any look, and at the last.
pub const SURE: f64 = 3.5;
pub const SURE_AT_LAST: f64 = 1.4;
/// A strong responder's choice also needs this share of their typical evidence, up to these log odds. Anything far
/// weaker is noise.
pub const TYPICAL_SHARE: f64 = 0.05;
pub const SUREST: f64 = 7.0;
/// After a trial's time, a flicker goes on only while some tile is at least this likely.
pub const WORTH_WAITING: f64 = 0.01;
/// A whole trial's choice needs this probability from the looks too.
pub const BACKING: f64 = 0.22;
/// A whole trial is chosen at this share of its typical log odds, within these probabilities. Alpha at rest can pass
/// for a weak response, and a missed command costs less than a false one.
pub const CHOICE_SHARE: f64 = 0.2;
pub const CHOICE_PROBABILITIES: (f64, f64) = (0.75, 0.999);
/// The log likelihood ratio that a usual trial must give: enough for one key of 32, and for being sure of it.
pub const KEYBOARD_EVIDENCE: f64 = 8.0;
