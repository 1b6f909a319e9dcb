use attune_calibrate::Job;
use attune_engine::evaluate::Cohort;
use attune_engine::{Calibration, Plan, Source, curve, savings, trials};
use attune_headsets::simulator;
use attune_signal::Task;

use crate::support::{calibration, donors, gifted, person, sitting};

#[test]
fn no_test_trial_shares_signal_with_a_calibration_trial() {
    for task in Task::every() {
        let calibration = calibration(&Plan::new(task), Some(&gifted(sitting(task, 10, 1))), &[]).unwrap();
        let (setup, sittings) = (&calibration.epoching.setup, &calibration.sittings);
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

#[test]
fn priors_save_an_ordinary_person_minutes() {
    let user = sitting(Task::MotorImagery, 50, 0).record(&simulator::Wearer::ordinary());
    let others = donors(5, &sitting(Task::MotorImagery, 20, 0));
    let (calibration, job) =
        (calibration(&Plan::new(Task::MotorImagery), Some(&user), &others).unwrap(), Job::default());
    let learner = pollster::block_on(calibration.learner(&job)).unwrap();
    let savings = pollster::block_on(savings::of(&calibration, learner.as_ref(), &job)).unwrap().unwrap();
    // There is no figure where the standard decoder never catches up.
    let saved: Vec<f64> = savings.ways.iter().map(|way| way.saved_minutes.unwrap_or(f64::INFINITY)).collect();
    assert!(saved[0] == 0.0 && saved[1] > 0.5 && saved[2] > 0.5, "{saved:?}");
    let first = |way: usize| savings.ways[way].by_minutes[0].1.value;
    assert!(first(1) > first(0) + 0.1 && first(2) > first(0) + 0.1);
    // 50 trials, 5.5 s apart.
    assert!((savings.ways[0].by_minutes.last().unwrap().0 - 273.5 / 60.0).abs() < 0.01);
    assert!(savings.ways[0].by_minutes[0].0 > 0.0 && savings.ways[1].by_minutes[0].0 == 0.0);
}

#[test]
fn a_lean_calibration_skips_only_what_is_never_read() {
    let cap = "Fp1 Fp2 Fz FC3 FCz FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CPz CP4 Pz O1 O2".split(' ').collect::<Vec<_>>();
    let sitting = sitting(Task::MotorImagery, 6, 0).channels(&cap);
    let (user, job) = (gifted(sitting.clone()), Job::default());
    let people = [donors(2, &sitting), vec![person("twin", user.clone())]].concat();
    let (plan, user) = (Plan::new(Task::MotorImagery), [Source::recording("user", user)]);
    let [whole, lean] =
        [Calibration::new, Calibration::lean].map(|cut| cut(plan.clone(), &user, &people, &job).unwrap());
    let reads_fp1 = |it: &Calibration| it.problem.donors[0].visits[0].trials[0].amplitudes_uv()[0] > 0.0;
    assert!(reads_fp1(&whole) && !reads_fp1(&lean));
    assert!(reads_fp1(&Calibration::lean(plan.trying("mdm"), &user, &people, &job).unwrap()));

    let decoder = |it: &Calibration| {
        let learner = pollster::block_on(it.learner(&job)).unwrap();
        pollster::block_on(it.profile(learner.as_ref(), &it.sittings, &job)).unwrap().decoder.state
    };
    assert!(decoder(&whole) == decoder(&lean));
    let repeats = |donor: usize| trials::repeats(lean.problem.donors[donor].visits[0].trials.iter(), &lean.sittings);
    assert!(repeats(2) && !repeats(0));
}

#[test]
fn many_spelling_donors_are_reduced_as_they_are_read_and_give_the_same_decoder() {
    let sitting = sitting(Task::P300, 60, 0);
    let (people, job) = (donors(30, &sitting), Job::default());
    let (plan, user) = (Plan::new(Task::P300), [Source::recording("user", gifted(sitting.trials_per_class(4)))]);
    let [whole, lean] =
        [Calibration::new, Calibration::lean].map(|cut| cut(plan.clone(), &user, &people, &job).unwrap());
    let n_kept = |it: &Calibration| it.problem.donors.iter().map(|donor| donor.visits[0].trials.len()).sum::<usize>();
    assert!(n_kept(&whole) > 9000 && n_kept(&lean) == 6000, "{} and {}", n_kept(&whole), n_kept(&lean));

    let decoder = |it: &Calibration| {
        let learner = pollster::block_on(it.learner(&job)).unwrap();
        pollster::block_on(it.profile(learner.as_ref(), &it.sittings, &job)).unwrap().decoder.state
    };
    assert!(decoder(&whole) == decoder(&lean));
}
