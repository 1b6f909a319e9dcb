//! The thresholds of steering.
//!
//! They were chosen on the 53 people of `mi-physionet-many`, each with a crowd that was fitted without them, and so as
//! to cost the six of `mi-graz` nothing.

use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_messages::session::report::Picture;

use crate::tasks::picture::power_maps;
use crate::tasks::{Lengths, Params, Rounds, centre_afresh};

pub static PARAMS: Params = Params {
    main_method: |problem, job| Ok(Box::new(DonorPrior::prepare(problem, job)?)),
    other_members: super::other_members,
    crowd_share: super::crowd_share,
    has_crowd_network: true,
    baseline: "tangent-lr:donors=0",
    budgets: [0, 5, 10, 20],
    simulated_trials: 40,
    lengths: Lengths {
        fewest_of_each: 2,
        enough: Some(16),
        most: 20,
        check: 7,
        rounds: Some(Rounds { most_in_a_day: 28, practice: 10, rests_after: &[2, 4, 7, 9] }),
    },
    with_crowd: Some((
        Lengths {
            fewest_of_each: 2,
            enough: Some(12),
            most: 14,
            check: 7,
            rounds: Some(Rounds { most_in_a_day: 17, practice: 10, rests_after: &[3, 7] }),
        },
        8,
    )),
    cue_s: |trial_s| PAUSE_S + trial_s,
    tests_probabilities: true,
    // It reads each channel's power, so a change of size is a command.
    fault_limit: 2.0,
    vital_sites: &["C3", "C4"],
    // Off its centre, an imagery decoder sees one command throughout, and would refuse to follow it.
    recentre: centre_afresh,
    picture: |setup, visit| Picture::Desynchronisation {
        channels: setup.channels.clone(),
        classes: power_maps(setup, visit, RHYTHM_HZ),
    },
};

pub const POOLED_WEIGHT: f64 = 0.7;
pub const POOLED_CHANNELS: usize = 13;
const RHYTHM_HZ: (f64, f64) = (8.0, 30.0);
pub const PAUSE_S: f64 = 1.5;
/// An arrow that stayed would draw the eyes to its side, and the decoder would learn that.
pub const ARROW_S: f64 = 1.25;
/// How much signal one reading takes: from few channels, and from more, whose covariance needs longer.
pub const WINDOWS_S: [f64; 2] = [1.0, 1.5];
pub const FEW_CHANNELS: usize = 4;
/// How often there is one.
pub const STEP_S: f64 = 0.25;
/// The longest that a question waits for its answer.
pub const QUESTION_S: f64 = 16.0;

/// The probability of a side, against the other and against rest, at which free steering turns to it: for the least
/// certainty, for a user whose rest no lower one keeps quiet, and for the most certainty.
pub const TURNING: [f64; 3] = [0.42, 0.8, 0.92];
pub const QUIET_TURNINGS: [f64; 8] = [0.49, 0.53, 0.57, 0.61, 0.65, 0.69, 0.73, 0.77];
/// The most false commands a minute that a user is asked to bear. A clear one loses little by waiting, and gets fewer.
pub const MOST_FALSE: f64 = 5.0;
/// The log odds that answer a question at once, and those that still do as its time runs out: for the least, the usual
/// and the most certainty.
pub const ANSWERING: [f64; 3] = [1.7, 3.2, 5.0];
pub const LAST_ANSWERING: [f64; 3] = [0.4, 1.8, 3.5];
/// An answer also needs log odds against rest, which only a clear user can give: so many for each deviation by which
/// their hands are clearer than this, and at most these.
pub const ANSWERING_AT_ALL: (f64, f64, f64) = (3.0, 1.0, 1.5);
/// Windows are less independent than their sum assumes, so an answer states this share of its log odds.
pub const STATED_SHARE: f64 = 0.75;

/// A command holds until its probability is this far below that which started it.
pub const RELEASE: f64 = 0.05;
/// A command also needs these odds against the other side alone.
pub const SIDE_ODDS: f64 = 8.0;
/// With lateral log odds below this, free steering misses most wishes.
pub const POOR_LATERAL: f64 = 0.8;
/// A decoder that has seen no trial is centred on this many windows, none overlapping, before it gives a command.
pub const SETTLING_WINDOWS: usize = 8;
/// How much rest is played to foresee the false commands.
pub const FORESEEN_TRIALS: usize = 300;
