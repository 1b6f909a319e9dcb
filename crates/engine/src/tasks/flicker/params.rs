//! The pace and the thresholds that both kinds of flicker share. They were chosen as those of SSVEP were.

/// When a flicker stops.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The log odds of a tile, against all others and none: at any look, and at the last.
    pub sure: f64,
    pub sure_at_last: f64,
    /// A choice also needs this share of the user's typical evidence, up to these log odds. Anything far weaker is noise.
    pub typical: (f64, f64),
    /// That no tile is looked at, before the signal: after a choice, and after many flickers with none.
    pub nobody_chances: (f64, f64),
    /// After a trial's time, a flicker goes on only while some tile is at least this likely.
    pub worth_waiting: f64,
    /// From the length of a trial, how long a flicker with an unclear answer goes on.
    pub longest_s: fn(f64) -> f64,
}

/// To find the ring, and for the last response to fade.
pub const RING_S: f64 = 1.2;
/// In use, the evidence is first weighed after this much flicker, and then at this pace. Both are whole samples.
pub const FIRST_LOOK_S: f64 = 0.5;
pub const LOOK_STEP_S: f64 = 0.125;
/// The signal reaches the session later than the light reaches the eye.
pub const SLACK_S: f64 = 0.5;
/// A whole trial's choice needs this probability from the looks too.
pub const BACKING: f64 = 0.22;
/// A whole trial is chosen at this share of its typical log odds, within these probabilities. Alpha at rest can pass
/// for a weak response, and a missed command costs less than a false one.
pub const CHOICE_SHARE: f64 = 0.2;
pub const CHOICE_PROBABILITIES: (f64, f64) = (0.75, 0.999);
/// That no tile is looked at in the first flicker of a run.
pub const FIRST_NOBODY: f64 = 0.5;
