//! The thresholds of the speller. They were chosen on the 17 people of `p300-akimpech`, each with a crowd that was
//! fitted without them, and on the three of `p300-speller`.

use attune_calibrate::p300::tolerant::TolerantLda;
use attune_tasks::Pace;
use attune_tasks::p300::{SIDE, flash_s};

use crate::tasks::{Lengths, Params, centre_gradually};

pub static PARAMS: Params = Params {
    main_method: |problem, job| Ok(Box::new(TolerantLda::prepare(problem, job)?)),
    other_members: super::other_members,
    crowd_share: attune_calibrate::p300::crowd::share,
    has_crowd_network: false,
    baseline: "xdawn-tangent:donors=0",
    budgets: [0, 5, 10, 20],
    simulated_trials: 40,
    lengths: LENGTHS,
    with_crowd: Some((LENGTHS, 16)),
    cue_s: |trial_s| PREPARE_S + FLASHES_PER_CUE as f64 * 2.0 * flash_s(Pace::Usual) + trial_s,
    tests_probabilities: false,
    fault_limit: 4.0,
    vital_sites: &[],
    recentre: centre_gradually,
    picture: super::picture,
};

const LENGTHS: Lengths = Lengths { fewest_of_each: 2, enough: None, most: 72, check: 24, rounds: None };
/// Keys to copy in a calibration: the letters.
pub const CUED_KEYS: usize = 26;
/// Rounds of all rows and columns for each of them.
pub const ROUNDS_PER_CUE: usize = 4;
pub const FLASHES_PER_CUE: usize = ROUNDS_PER_CUE * 2 * SIDE;
/// The time before each, to find it and settle.
pub const PREPARE_S: f64 = 1.8;
/// The ring goes this long before the first flash, so that it is not taken for one.
pub const UNRINGED_S: f64 = 0.4;
/// It trusts the donors' waveform as it is, which serves best until the user has trials of their own.
pub const TOEPLITZ_WEIGHT: f64 = 1.0;
pub const XDAWN_WEIGHT: f64 = 0.4;
/// xDAWN alone needs the donors' single flashes. It takes this many of all together, and at least these of each.
pub const XDAWN_FLASHES: (usize, usize) = (6000, 24);
/// In targets.
pub const FEWEST_FOR_A_HINT: usize = 60;
pub const P300_S: std::ops::Range<f64> = 0.25..0.5;

/// The probability at which the leading key is chosen. Plain scores come with a rougher model, and need more.
pub const CERTAINTY: f64 = 0.975;
pub const PLAIN_CERTAINTY: f64 = 0.98;
/// One round.
pub const FEWEST_FLASHES: usize = 12;
/// Plain scores take their spread from the selection itself.
pub const FEWEST_PLAIN_FLASHES: usize = 24;
pub const MOST_ROUNDS: usize = 15;
/// When the rounds run out, the leading key is still chosen if it is this likely.
pub const LAST_CERTAINTY: f64 = 0.85;
/// No key is chosen while nobody is likelier than this: before the last round, and in it.
pub const MOST_NOBODY: (f64, f64) = (0.008, 0.03);
/// The user is taken to be looking away at this probability.
pub const AWAY_CERTAINTY: f64 = 0.995;
/// The chance that nobody is spelling: after a key, and after a selection in which nobody was.
pub const AWAY_CHANCES: (f64, f64) = (0.15, 0.98);
/// A first word's selection is not kept if nobody is this likely.
pub const PLAINLY_NOBODY: f64 = 0.99;
/// A first word's key shows as provisional from this probability on.
pub const PROVISIONAL: f64 = 0.5;
pub const MOST_UNDECIDED: usize = 10;
/// A first word's selection that is broken off is kept if it has this many flashes.
pub const WORTH_KEEPING: usize = 60;
