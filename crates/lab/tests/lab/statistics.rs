use attune_lab::statistics::{over_people, over_trials};
use attune_signal::score::{Prediction, Score};
use attune_testdata::reference::{assert_close, numbers};

#[test]
fn the_paired_test_matches_scipy() {
    let differences: Vec<f64> = numbers("noise").iter().map(|value| value + 0.5).collect();
    let found = [2, 3, 6, 31].map(|n| over_people(&differences[..n]).map(|it| [it.p, it.low, it.high]).unwrap());
    assert_close(&found.concat(), &numbers("paired_t"), 1e-6);
    assert_eq!(over_people(&[0.3]), None);
}

#[test]
fn the_gain_over_trials_is_the_difference_of_the_scores_and_clear_only_if_it_is_large() {
    let decoder = |skill: f64| -> Vec<Prediction> {
        let predict = |(at, noise): (usize, f64)| {
            let class = usize::from(at % 3 == 0);
            let p = 1.0 / (1.0 + (noise - skill * (class as f64 - 0.5)).exp());
            Prediction { onset_s: at as f64, class, probabilities: vec![1.0 - p, p] }
        };
        numbers("noise").into_iter().enumerate().map(predict).collect()
    };
    for target in [None, Some(1)] {
        let (good, poor) = (decoder(3.0), decoder(0.5));
        let gain = over_trials(&good, &poor, target).unwrap();
        let difference = Score::of(&good, target).unwrap().value - Score::of(&poor, target).unwrap().value;
        assert!((gain.mean - difference).abs() < 1e-12 && gain.low > 0.0 && gain.p < 0.001, "{gain:?}");
        assert_eq!(over_trials(&good, &good, target).unwrap().p, 1.0);
        assert_eq!(over_trials(&good, &[], target), None);
    }
}
