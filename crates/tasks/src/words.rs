//! What a task is called, and what its user is told.

/// The last of every task's instructions.
pub(crate) const KEEP_STILL: (&str, &str) =
    ("Keep still", "Sit back and loosen your jaw. Blink between the cues if you can.");

pub struct Words {
    /// The one that every screen calls it by.
    pub name: &'static str,
    pub how: &'static str,
    /// For someone who has a recording of it.
    pub about: &'static str,
    pub instructions: [(&'static str, &'static str); 3],
    /// After a calibration that went badly. It names no sensor, since headsets differ.
    pub advice: [&'static str; 2],
    pub how_to_use: &'static str,
    /// What one cue brings.
    pub cue: &'static str,
    /// What a guided calibration counts, in the plural.
    pub trials: &'static str,
    /// What a budget of trials counts.
    pub budget: &'static str,
    /// What its score is called.
    pub measure: &'static str,
}
