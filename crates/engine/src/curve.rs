//! Learning curves: calibrate on a person's first trials, and score on the rest.

use attune_calibrate::{self as calibrate, AnyDecoder, AnyLearner, Job, Setup};
use attune_messages::training::Trials;
use attune_signal::Trial;
use attune_signal::score::{Prediction, Score};

use crate::{Result, teach};

/// For each sitting and trial, whether it is among the first `k` of its class.
/// For P300 `k` counts targets, and the other trials between them come along.
fn among_first(setup: &Setup, sittings: &[Trials], k: usize) -> Vec<Vec<bool>> {
    let mut counts = vec![0; setup.classes.len()];
    let mut is_early = |class: Option<usize>| {
        let counted = setup.target().or(class);
        let early = counted.map_or(counts.iter().any(|&count| count < k), |counted| counts[counted] < k);
        if let Some(class) = class {
            counts[class] += 1;
        }
        early
    };
    sittings.iter().map(|sitting| sitting.iter().map(|trial| is_early(trial.1)).collect()).collect()
}

/// The trials to calibrate on with a budget of `k`.
pub fn first_trials(setup: &Setup, sittings: &[Trials], k: usize) -> Vec<Trials> {
    let keep = |(sitting, early): (&Trials, Vec<bool>)| -> Trials {
        sitting.iter().zip(early).filter(|(_, early)| *early).map(|(trial, _)| trial.clone()).collect()
    };
    sittings.iter().zip(among_first(setup, sittings, k)).map(keep).collect()
}

/// The trials that no budget up to `k` calibrates on, less any that share signal or a block with one that it does.
pub fn remaining_trials(setup: &Setup, sittings: &[Trials], k: usize) -> Vec<Trials> {
    let keep = |(sitting, early): (&Trials, Vec<bool>)| -> Trials {
        // Markers are rounded, so trials that only touch may seem to overlap by a hair.
        let overlap = |a_s: f64, b_s: f64| (a_s - b_s).abs() < 0.97 * setup.trial_s;
        let (mut used_s, mut is_used) = (Vec::new(), false);
        for (index, ((trial, class), early)) in sitting.iter().zip(early).enumerate() {
            // Trials of one class that overlap in a chain are pieces of one block.
            let follows =
                |(before, its): &(Trial, Option<usize>)| its == class && overlap(before.onset_s, trial.onset_s);
            is_used = early || (is_used && setup.target().is_none() && follows(&sitting[index - 1]));
            used_s.extend(is_used.then_some(trial.onset_s));
        }
        used_s.sort_by(f64::total_cmp);
        let is_free = |onset_s: f64| {
            let next = used_s.partition_point(|&used_s| used_s < onset_s);
            !used_s[next.saturating_sub(1)..].iter().take(2).any(|&used_s| overlap(used_s, onset_s))
        };
        sitting.iter().filter(|(trial, _)| is_free(trial.onset_s)).cloned().collect()
    };
    sittings.iter().zip(among_first(setup, sittings, k)).map(keep).collect()
}

/// The largest budget that these trials can fill.
pub fn largest_budget(setup: &Setup, sittings: &[Trials]) -> usize {
    let count = |class: usize| sittings.iter().flatten().filter(|trial| trial.1 == Some(class)).count();
    setup.target().map_or_else(|| (0..setup.classes.len()).map(count).min().unwrap_or(0), count)
}

/// The budgets worth plotting, from none up to `k`.
pub fn budgets_up_to(k: usize) -> Vec<usize> {
    [0, 1, 2, 3, 5, 10, 15, 20, 30, 40, 60, 80, 120, 180].into_iter().filter(|&budget| budget < k).chain([k]).collect()
}

/// Decodes the trials in order, each sitting as a new one, and keeps the results of those with a label.
pub fn replay(decoder: &mut dyn AnyDecoder, sittings: &[Trials]) -> Vec<Prediction> {
    let mut predictions = Vec::new();
    for sitting in sittings.iter().filter(|sitting| !sitting.is_empty()) {
        decoder.start_next_visit();
        for (trial, class) in sitting.iter().filter(|(trial, _)| !trial.is_flat()) {
            let probabilities = decoder.decode_trial(trial);
            predictions.extend(class.map(|class| Prediction { onset_s: trial.onset_s, class, probabilities }));
        }
    }
    predictions
}

#[derive(Clone, Debug)]
pub struct Point {
    pub k: usize,
    /// `None` where the method needs more trials, or none are left to test on.
    pub score: Option<Score>,
    pub predictions: Vec<Prediction>,
}

/// A point for each budget, all scored on the same trials: those beyond the largest budget.
pub async fn learning_curve(
    learner: &dyn AnyLearner,
    setup: &Setup,
    sittings: &[Trials],
    budgets: &[usize],
    is_offline: bool,
    job: &Job,
) -> Result<Vec<Point>> {
    let test = remaining_trials(setup, sittings, budgets.iter().copied().max().unwrap_or(0));
    let mut points = Vec::new();
    for (done, &k) in budgets.iter().enumerate() {
        job.step("Drawing the learning curve", done, budgets.len())?;
        let unlabelled = |sitting: &Trials| sitting.iter().map(|(trial, _)| (trial.clone(), None)).collect();
        let mut seen = first_trials(setup, sittings, k);
        seen.extend(test.iter().filter(|_| is_offline).map(unlabelled));
        let taught = teach(learner, setup, &seen);
        let predictions = match taught.fit_decoder(&job.unwatched()).await {
            Ok(mut decoder) => replay(decoder.as_mut(), &test),
            Err(calibrate::Error::TooFewTrials(_)) => Vec::new(),
            Err(error) => return Err(error.into()),
        };
        points.push(Point { k, score: Score::of_recorded(&predictions, setup.target()), predictions });
    }
    Ok(points)
}
