//! How much calibration time alignment, priors and donors save one user.

use attune_calibrate::{AnyLearner, Job, Setup};
use attune_messages::files::{Curve, Savings, Way};

use crate::{Calibration, Plan, Result, curve, registry, tasks};

const ALIGN: &str = "align";

/// `learner` is the calibration's own. Half of the user's trials may be learnt from, and the others are the test.
pub async fn of(calibration: &Calibration, learner: &dyn AnyLearner, job: &Job) -> Result<Option<Savings>> {
    let (setup, sittings) = (&calibration.epoching.setup, &calibration.sittings);
    let budgets = curve::budgets_up_to(curve::largest_budget(setup, sittings) / 2);
    let (standard, alone) = (standard(setup, job).await?, calibration.learner_alone(job).await?);
    let mut curves: Vec<Curve> = Vec::new();
    for learner in [standard.as_ref(), alone.as_ref(), learner] {
        let points = curve::learning_curve(learner, setup, sittings, &budgets, false, job).await?;
        curves.push(points.into_iter().filter_map(|point| Some((point.k, point.score?))).collect());
    }
    if curves.iter().any(Vec::is_empty) {
        return Ok(None);
    }

    let minutes = |k: usize| {
        let first = curve::first_trials(setup, sittings, k);
        let span_s = |sitting: &Vec<(attune_signal::Trial, _)>| {
            Some(sitting.last()?.0.onset_s - sitting.first()?.0.onset_s + setup.trial_s)
        };
        first.iter().filter_map(span_s).fold(0.0, |sum, span_s| sum + span_s / 60.0)
    };
    let way = |curve: &Curve| {
        let (first_k, first) = curve[0];
        let caught_up = curves[0].iter().find(|(_, score)| score.value >= first.value);
        Way {
            by_minutes: curve.iter().map(|&(k, score)| (minutes(k), score)).collect(),
            saved_minutes: caught_up.map(|&(k, _)| minutes(k) - minutes(first_k)),
        }
    };
    Ok(Some(Savings { ways: curves.iter().map(way).collect() }))
}

/// The task's standard decoder, with no alignment, prior or donor.
pub(crate) async fn standard(setup: &Setup, job: &Job) -> Result<Box<dyn AnyLearner>> {
    let task = setup.task;
    let method = registry::find(&Plan::new(task).trying(tasks::of(task).baseline).method)?;
    let mut problem = Plan::new(task).problem(setup).alone();
    if method.options.iter().any(|(name, _)| *name == ALIGN) {
        problem.options.0.insert(ALIGN.to_owned(), "none".to_owned());
    }
    method.prepare(&problem, job).await
}
