use attune_calibrate::imagery::intent::{Clarity, Intent, Scores};
use attune_signal::random::{Random, normal, seeded};

const CLARITY: Clarity = Clarity { lateral: 1.5, erd: 1.0, trial_s: 3.5 };

/// Follows a second at a time of these lateral log odds, and returns the mean probabilities of left, rest and right.
fn follow(intent: &mut Intent, lateral: f64, erd: f64, seconds: usize, random: &mut Random) -> [f64; 3] {
    let mut means = [0.0; 3];
    for _ in 0..seconds {
        intent.follow(Scores { lateral: lateral + normal(random), erd: Some(erd + normal(random)) }, 1.0);
        means.iter_mut().zip(intent.probabilities()).for_each(|(mean, now)| *mean += now / seconds as f64);
    }
    means
}

#[test]
fn lateral_log_odds_without_erd_count_for_less() {
    let right = |erd| follow(&mut Intent::new(CLARITY), 1.2, erd, 10, &mut seeded(1))[2];
    assert!(right(0.0) > right(-1.0) + 0.1, "{} and {}", right(0.0), right(-1.0));
}

#[test]
fn a_zero_that_has_moved_is_found_without_labels() {
    let (mut intent, random) = (Intent::new(CLARITY), &mut seeded(1));
    let before = follow(&mut intent.clone(), 1.5, -1.0, 10, random)[1];
    (0..10).for_each(|turn| _ = follow(&mut intent, [0.0, 3.0][turn % 2], 0.0, 10, random));
    let after = follow(&mut intent, 1.5, -1.0, 30, random)[1];
    assert!(after > 0.65 && after > before + 0.1, "{before}, then {after}");
}

#[test]
fn a_weaker_user_is_slower_and_no_less_right() {
    let answers = |lateral: f64| {
        let (mut seconds, mut right, random) = (0, 0, &mut seeded(2));
        let mut intent = Intent::new(Clarity { lateral, ..CLARITY });
        for side in [0, 2].into_iter().cycle().take(200) {
            intent.ask();
            for _ in 0..60 {
                if intent.probabilities().iter().any(|&probability| probability > 0.95) {
                    break;
                }
                intent.listen((side as f64 - 1.0) * lateral + 1.3 * normal(random), 1.0);
                seconds += 1;
            }
            right += usize::from(intent.probabilities()[side] > 0.5);
        }
        (seconds, right)
    };
    let (strong, weak) = (answers(1.5), answers(0.5));
    assert!(weak.0 > 4 * strong.0 && weak.1.min(strong.1) >= 184, "{strong:?} and {weak:?}");
}
