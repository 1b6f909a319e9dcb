use attune_signal::random::{normal, seeded};
use attune_signal::score::{Prediction, Score, wilson_interval};
use attune_testdata::reference::assert_close;

fn predictions(trials: impl IntoIterator<Item = (usize, f64)>) -> Vec<Prediction> {
    trials.into_iter().map(|(class, p)| Prediction { onset_s: 0.0, class, probabilities: vec![1.0 - p, p] }).collect()
}

#[test]
fn accuracy_and_auc_of_a_case_worked_by_hand() {
    let trials = predictions([(1, 0.9), (1, 0.4), (0, 0.4), (0, 0.2), (0, 0.6)]);
    let (accuracy, auc) = (Score::of(&trials, None).unwrap(), Score::of(&trials, Some(1)).unwrap());
    assert_close(&[accuracy.value, accuracy.chance, auc.value, auc.chance], &[0.6, 0.6, 4.5 / 6.0, 0.5], 1e-12);
    assert_eq!([Score::of(&[], None), Score::of(&trials[2..], Some(1))], [None, None]);
}

#[test]
fn the_wilson_interval_has_its_published_values() {
    let (low, high) = wilson_interval(81.0 / 263.0, 263.0);
    assert_close(&[low, high], &[0.2553, 0.3662], 1e-4);
}

#[test]
fn the_auc_interval_covers_the_truth_about_95_times_in_100() {
    // Unit Gaussians 1.1902 apart have an AUC of 0.8.
    let mut random = seeded(0);
    let mut covers = || {
        let trials = predictions(
            (0..120).map(|n| usize::from(n % 6 == 0)).map(|class| (class, 1.1902 * class as f64 + normal(&mut random))),
        );
        let score = Score::auc(&trials, 1).unwrap();
        (score.low..score.high).contains(&0.8)
    };
    let covered = (0..1000).filter(|_| covers()).count();
    assert!((920..985).contains(&covered), "{covered}");
}

#[test]
fn a_short_run_of_luck_does_not_beat_chance() {
    let beats = |n_right: usize, n: usize| {
        let trial = |at: usize| (at % 2, if (at % 2 == 1) == (at < n_right) { 0.9 } else { 0.1 });
        Score::accuracy(&predictions((0..n).map(trial))).unwrap().beats_chance()
    };
    assert_eq!([beats(4, 4), beats(7, 8), beats(60, 100), beats(1000, 2000)], [false; 4]);
    assert_eq!([beats(6, 6), beats(8, 8), beats(61, 100), beats(1100, 2000)], [true; 4]);
}

#[test]
fn separation_tells_two_perfect_runs_apart() {
    let run = |log_odds: [f64; 4]| {
        let trial = |(at, log_odds): (usize, f64)| {
            let second = (1.0 + (-log_odds).exp()).recip();
            Prediction { onset_s: 0.0, class: at / 2, probabilities: vec![1.0 - second, second] }
        };
        attune_signal::score::separation(&Vec::from_iter(log_odds.into_iter().enumerate().map(trial)))
    };
    let effects = [[-1.0, -3.0, 1.0, 3.0], [-4.0, -6.0, 4.0, 6.0]].map(|log_odds| run(log_odds).unwrap());
    attune_testdata::reference::assert_close(&effects, &[4.0, 10.0].map(|gap| gap / 2.0_f64.sqrt()), 1e-9);
    assert_eq!(run([0.0; 4]), None);
}
