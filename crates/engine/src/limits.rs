//! How much a calibration takes on. Each is checked before any trial is cut.

use crate::{Content, Epoching, Error, Result, Source};

/// Of one person.
pub const MOST_TRIALS: usize = 50_000;
/// Trials times samples times channels, of one person.
const MOST_VALUES: usize = 60_000_000;
pub const MOST_DONORS: usize = 1000;
/// The same as [`MOST_VALUES`], for all that is kept of the donors.
pub const MOST_DONORS_VALUES: usize = 200_000_000;
/// With their classes.
pub const MOST_MARKERS: usize = 1000;
/// Of a profile or a pack that is given in place of a recording; the newest count.
pub const MOST_STORED_TRIALS: usize = 2000;
pub const LONGEST_EVOKED_S: f64 = 2.0;

pub fn check(what: &'static str, count: usize, most: usize) -> Result<()> {
    if count > most { Err(Error::PastLimit { what, count, most }) } else { Ok(()) }
}

pub fn check_trials(Epoching { setup, markers }: &Epoching, sources: &[Source]) -> Result<()> {
    let count = |source: &Source| match &source.content {
        Content::Recording(recording) => recording
            .marker_counts()
            .iter()
            .filter(|(label, _)| markers.marks_a_trial(label))
            .map(|(_, count)| count)
            .sum(),
        Content::Trials(trials) => {
            trials.visits.iter().map(|visit| visit.trials.len()).sum::<usize>().min(MOST_STORED_TRIALS)
        }
    };
    let n_trials: usize = sources.iter().map(count).sum();
    check("trials of one person", n_trials, MOST_TRIALS)?;
    let n_values = n_trials.saturating_mul(setup.trial_len() * setup.channels.len());
    check("values in one person's trials (trials x samples x channels)", n_values, MOST_VALUES)
}
