use attune_calibrate::Job;
use attune_engine::evaluate::Cohort;
use attune_engine::{Plan, curve};
use attune_signal::Task;

use crate::support::{calibration, donors, gifted, sitting};

#[test]
fn no_test_trial_shares_signal_with_a_calibration_trial() {
    for task in Task::every() {
        let calibration = calibration(&Plan::new(task), Some(&gifted(sitting(task, 10, 1))), &[]).unwrap();
        let (setup, sittings) = (&calibration.layout.setup, &calibration.sittings);
        let (first, rest) =
            (&curve::first_trials(setup, sittings, 4)[0], &curve::remaining_trials(setup, sittings, 4)[0]);
        let counted = setup.target().unwrap_or(0);
        assert_eq!(first.iter().filter(|trial| trial.1 == Some(counted)).count(), 4);
        assert!(rest.len() * 2 > sittings[0].len());
        assert!(first.iter().all(|a| rest.iter().all(|b| (a.0.onset_s - b.0.onset_s).abs() >= setup.trial_s - 0.01)));
        assert!(curve::first_trials(setup, sittings, 0)[0].is_empty());
    }
}

#[test]
fn a_user_is_never_their_own_donor_and_every_budget_has_the_same_test() {
    let (plan, job) = (Plan { method: "trca".into(), ..Plan::new(Task::Ssvep) }, Job::default());
    let cohort = Cohort::new(&plan, &donors(3, &sitting(Task::Ssvep, 4, 0)), &job).unwrap();
    let names: Vec<String> = cohort.problem(&plan, 1).donors.iter().map(|donor| donor.name.clone()).collect();
    assert_eq!(names, ["donor 1", "donor 3"]);
    let points = pollster::block_on(cohort.curve(&plan, 1, &[0, 1, 2], &job)).unwrap();
    assert_eq!(
        points.iter().map(|point| point.score.map(|score| score.n_trials)).collect::<Vec<_>>(),
        [None, Some(8), Some(8)]
    );
    assert!(
        pollster::block_on(cohort.curve(&plan, 1, &[4], &job))
            .unwrap_err()
            .to_string()
            .contains("leaves none to test on")
    );
}

#[test]
fn a_cancelled_job_stops() {
    let job = Job::default();
    job.cancel();
    let outcome = Cohort::new(&Plan::new(Task::P300), &donors(2, &sitting(Task::P300, 2, 0)), &job);
    assert_eq!(outcome.err(), Some(attune_calibrate::Error::Cancelled.into()));
}
