//! The thresholds of typing. They were chosen on the four people of `cvep-gold`, each with a crowd of the other three.

use attune_calibrate::cvep::reconvolution::Reconvolution;

use crate::tasks::flicker::{RING_S, Stopping};
use crate::tasks::{Lengths, Params};

pub static PARAMS: Params = Params {
    main_method: |problem, job| Ok(Box::new(Reconvolution::prepare(problem, job)?)),
    other_members: |_, _| Ok(Vec::new()),
    // Its prior leaves room for any response, so it needs no stand-in for a crowd that misleads.
    crowd_share: |_| 0.0,
    has_crowd_network: false,
    baseline: "reconvolution:donors=0",
    budgets: [0, 1, 2, 3],
    simulated_trials: 6,
    lengths: Lengths { fewest_of_each: 0, enough: Some(6), most: 10, check: 4, rounds: None },
    with_crowd: None,
    cue_s: |trial_s| RING_S + trial_s,
    tests_probabilities: true,
    fault_limit: 4.0,
    vital_sites: &[],
    // It has no middle, and rest would only be a chance to learn something wrong.
    recentre: |decoder, _| decoder.start_next_visit(),
    picture: super::picture,
};

pub const STOPPING: Stopping = Stopping {
    sure: 3.5,
    sure_at_last: 3.5,
    typical: (0.15, f64::INFINITY),
    nobody_chances: (0.1, 0.99),
    worth_waiting: 1e-9,
    longest_s: |_| 10.5,
};
