//! A progress bar on standard error, where that is a terminal.

use attune_calibrate::Job;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The bar goes away with the job.
pub fn job() -> Job {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    Job::watched(move |progress| {
        bar.set_length(progress.total as u64);
        bar.set_position(progress.done as u64);
        bar.set_message(crate::output::printable(&progress.stage));
    })
}
