//! Moving a fitted decoder's idea of the middle to today's signal.

use attune_calibrate::AnyDecoder;
use attune_signal::{Task, Trial};

/// Each window moves the middle a little. After this many passes, nothing is left of the old one.
const PASSES: usize = 2;

/// `windows` are of the user at rest.
pub fn recentre(decoder: &mut dyn AnyDecoder, task: Task, windows: &[Trial]) {
    if task != Task::MotorImagery {
        decoder.start_next_visit();
        return windows.iter().for_each(|window| drop(decoder.decode_trial(window)));
    }
    // Off its centre, an imagery decoder sees one command throughout, and would refuse to follow it.
    for window in windows.iter().cycle().take(PASSES * windows.len()) {
        decoder.start_next_visit();
        decoder.decode_trial(window);
    }
}
