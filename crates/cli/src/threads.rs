//! Tries one method on several people at once.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use anyhow::Result;
use attune_calibrate::Job;
use attune_engine::Plan;
use attune_engine::evaluate::Cohort;
use attune_messages::lab::results::Attempt;
use attune_nets::host;

/// Each thread holds a copy of the donors.
const MOST_UNASKED: usize = 8;

/// One for each of the cohort's users, in order. Of several errors it is the first person's, as on one thread.
pub fn attempts(
    cohort: &Cohort,
    plan: &Plan,
    budgets: &[usize],
    threads: Option<NonZeroUsize>,
    job: &Job,
) -> Result<Vec<Attempt>> {
    let cores = || thread::available_parallelism().map_or(1, usize::from).min(MOST_UNASKED);
    let (portable, n_users, next, started) =
        (cohort.portable(), cohort.users.len(), AtomicUsize::new(0), Instant::now());
    let (sender, finished) = mpsc::channel();
    let work = |sender: mpsc::Sender<_>| {
        host::cache_in_folder(host::default_folder());
        let cohort = portable.lend();
        let users = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for user in users.take_while(|&user| user < n_users) {
            let outcome = pollster::block_on(cohort.attempt(plan, user, budgets, || started.elapsed().as_secs_f64()));
            if outcome.is_err() {
                next.store(n_users, Ordering::Relaxed);
            }
            if sender.send((user, outcome)).is_err() {
                return;
            }
        }
    };
    let (stage, mut outcomes) = (format!("Trying {}", plan.method), Vec::new());
    thread::scope(|scope| -> Result<()> {
        for sender in vec![sender; threads.map_or_else(cores, usize::from).min(n_users)] {
            thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, || work(sender))?;
        }
        job.step(&stage, 0, n_users)?;
        for outcome in finished {
            outcomes.push(outcome);
            job.step(&stage, outcomes.len(), n_users)?;
        }
        Ok(())
    })?;
    outcomes.sort_by_key(|(user, _)| *user);
    outcomes.into_iter().map(|(_, outcome)| Ok(outcome?)).collect()
}
