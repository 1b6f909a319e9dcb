//! The thresholds of own states. None was fitted to real people's use.

use attune_calibrate::states::prior::StatePrior;

use crate::tasks::{Lengths, Params, centre_afresh};

pub static PARAMS: Params = Params {
    main_method: |problem, job| Ok(Box::new(StatePrior::prepare(problem, job)?)),
    other_members: |_, _| Ok(Vec::new()),
    crowd_share: |_| 0.0,
    has_crowd_network: false,
    baseline: "tangent-lr:donors=0",
    budgets: [0, 2, 5, 10],
    simulated_trials: 20,
    lengths: Lengths { fewest_of_each: 2, enough: Some(16), most: 24, check: 10, rounds: None },
    with_crowd: None,
    cue_s: |trial_s| (1.0 + SETTLING) * trial_s,
    tests_probabilities: true,
    // A state may change a channel's size several times over.
    fault_limit: 20.0,
    vital_sites: &[],
    recentre: centre_afresh,
    picture: super::picture,
};

pub const SHOWN_HZ: (f64, f64) = (2.0, 45.0);
/// The share of a trial's time that comes before it, to get into the state.
pub const SETTLING: f64 = 0.5;
/// How often use reads the signal.
pub const STEP_S: f64 = 0.25;
/// The meters follow the decoder with this time constant.
pub const SMOOTHING_S: f64 = 1.0;
/// A state's meter must reach this, at the least and at the most certainty.
pub const ENTERING: (f64, f64) = (0.65, 0.95);
/// A state holds while it is likelier than not.
pub const LEAVING: f64 = 0.5;
