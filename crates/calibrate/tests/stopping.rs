//! The stopping rule and the evidence over flashes, on scores whose skill is known.

use attune_calibrate::evidence::{Evidence, Selection};
use attune_calibrate::stopping::{StoppingRule, without_luck};
use attune_signal::random::{Random, normal, seeded};
use attune_signal::score::{Prediction, Score};
use rand::RngExt;
use rand::seq::SliceRandom;

const RUNS: u64 = 2000;

fn share_of_runs(run: impl Fn(&mut Random) -> bool) -> f64 {
    (0..RUNS).filter(|&seed| run(&mut seeded(seed))).count() as f64 / RUNS as f64
}

fn naming(chosen: usize, class: usize, n_classes: usize) -> Prediction {
    Prediction { onset_s: 0.0, class, probabilities: (0..n_classes).map(|other| f64::from(other == chosen)).collect() }
}

fn probability(score: f64) -> f64 {
    1.0 / (1.0 + (-score).exp())
}

/// Whether a two-class decoder of this accuracy is at any point called (reliable, good enough).
fn verdicts(accuracy: f64, n_trials: usize, random: &mut Random) -> (bool, bool) {
    let (mut rule, mut predictions, mut good_enough) = (StoppingRule::default(), Vec::new(), false);
    for _ in 0..n_trials {
        let class = random.random_range(0..2);
        let prediction = naming(if random.random_bool(accuracy) { class } else { 1 - class }, class, 2);
        rule.observe_trial(&prediction, &[0.5, 0.5]);
        predictions.push(prediction);
        good_enough |= rule.is_good_enough(&Score::accuracy(&predictions).unwrap());
    }
    (rule.is_reliable(), good_enough)
}

#[test]
fn shuffled_labels_pass_at_most_one_run_in_twenty_though_checked_after_every_trial() {
    for n_classes in [2, 4] {
        let passed = share_of_runs(|random| {
            let mut labels: Vec<usize> = (0..120).map(|trial| trial % n_classes).collect();
            labels.shuffle(random);
            let (mut rule, mut left) = (StoppingRule::default(), vec![(120 / n_classes) as f64; n_classes]);
            labels.into_iter().any(|class| {
                // The shrewdest guesser counts the cards.
                let chosen = attune_signal::score::most_likely(&left);
                let chances: Vec<f64> = left.iter().map(|count| count / left.iter().sum::<f64>()).collect();
                rule.observe_trial(&naming(chosen, class, n_classes), &chances);
                left[class] -= 1.0;
                rule.is_reliable()
            })
        });
        println!("{n_classes} classes: {passed}");
        assert!(passed <= 0.05, "{n_classes} classes: {passed}");
    }
}

#[test]
fn shuffled_rare_targets_pass_at_most_one_run_in_twenty_though_the_scores_drift() {
    let passed = share_of_runs(|random| {
        let mut labels: Vec<usize> = (0..960).map(|flash| usize::from(flash % 6 == 0)).collect();
        labels.shuffle(random);
        let flash = |(index, class): (usize, usize)| {
            let target = probability(normal(random) + index as f64 / 200.0);
            Prediction { onset_s: 0.0, class, probabilities: vec![1.0 - target, target] }
        };
        let (flashes, mut rule): (Vec<Prediction>, _) =
            (labels.into_iter().enumerate().map(flash).collect(), StoppingRule::default());
        flashes.chunks(6).any(|group| {
            rule.observe_flashes(group, 1);
            rule.is_reliable()
        })
    });
    println!("flashes: {passed}");
    assert!(passed <= 0.05, "{passed}");
}

#[test]
fn a_good_decoder_is_soon_good_enough() {
    assert_eq!(verdicts(1.0, 10, &mut seeded(0)), (true, true));
    assert!(share_of_runs(|random| verdicts(0.9, 40, random).1) > 0.9);
}

#[test]
fn merely_beating_chance_is_reliable_and_not_good_enough() {
    assert!(share_of_runs(|random| verdicts(0.6, 600, random).0) > 0.8);
    assert!(share_of_runs(|random| verdicts(0.6, 100, random).1) <= 0.05);
}

/// A trial whose score lies `separation` deviations to its own side, with the log odds that this warrants.
fn leaning(separation: f64, random: &mut Random) -> Prediction {
    let class = random.random_range(0..2);
    let right = probability(2.0 * separation * (separation * (2.0 * class as f64 - 1.0) + normal(random)));
    Prediction { onset_s: 0.0, class, probabilities: vec![1.0 - right, right] }
}

#[test]
fn the_test_on_probabilities_is_fair_to_a_bold_guesser_who_knows_the_chances() {
    let passed = share_of_runs(|random| {
        let mut rule = StoppingRule::default();
        (0..300).any(|_| {
            let chance = random.random_range(0.1..0.9);
            let (class, right) = (usize::from(random.random_bool(chance)), probability(6.0 * (chance - 0.5)));
            let prediction = Prediction { onset_s: 0.0, class, probabilities: vec![1.0 - right, right] };
            rule.observe_probabilities(&prediction, &[1.0 - chance, chance]);
            rule.is_reliable()
        })
    });
    // So long a game comes close to the bound, and these runs measure it only to within two standard errors.
    assert!(passed <= 0.05 + 2.0 * (0.05 * 0.95 / RUNS as f64).sqrt(), "{passed}");
}

#[test]
fn the_test_on_probabilities_proves_a_weak_decoder_sooner_than_that_on_hits() {
    let proven = |observe: fn(&mut StoppingRule, &Prediction, &[f64])| {
        share_of_runs(|random| {
            let mut rule = StoppingRule::default();
            // Right seven times in ten.
            (0..40).for_each(|_| observe(&mut rule, &leaning(0.52, random), &[0.5, 0.5]));
            rule.is_reliable()
        })
    };
    let (by_hits, by_probabilities) =
        (proven(StoppingRule::observe_trial), proven(StoppingRule::observe_probabilities));
    println!("{by_hits} by hits, {by_probabilities} by probabilities");
    assert!(by_probabilities > by_hits + 0.15, "{by_hits} by hits, {by_probabilities} by probabilities");
}

#[test]
fn the_score_after_an_early_stop_does_not_flatter() {
    let (mut raw, mut shown, mut truth, random) = (0.0, 0.0, 0.0, &mut seeded(0));
    for _ in 0..RUNS {
        let (accuracy, mut rule, mut predictions) = (random.random_range(0.5..1.0), StoppingRule::default(), vec![]);
        for n_trials in 1..=20 {
            predictions.push(naming(usize::from(random.random_bool(accuracy)), 1, 2));
            rule.observe_trial(&predictions[n_trials - 1], &[0.5, 0.5]);
            let score = Score::accuracy(&predictions).unwrap();
            if n_trials >= 10 && rule.is_good_enough(&score) {
                (raw, shown, truth) =
                    (raw + score.value, shown + without_luck(score, n_trials).value, truth + accuracy);
                break;
            }
        }
    }
    assert!(raw > 1.05 * truth && (0.93 * truth..truth).contains(&shown), "{raw}, {shown} and {truth}");
}

/// The selection on a six by six speller, and the rounds it took. Scores of the attended key are 1.5 deviations up.
fn spell(attended: Option<usize>, scale: f64, offset: f64, random: &mut Random) -> (Selection, usize) {
    let mut evidence = Evidence::new(36, 0.85);
    for round in 1.. {
        for line in 0..12 {
            let keys: Vec<usize> = (0..36).filter(|key| key / 6 == line || key % 6 + 6 == line).collect();
            let lift = if attended.is_some_and(|key| keys.contains(&key)) { 1.5 } else { 0.0 };
            evidence.add(&keys, probability(offset + scale * (normal(random) + lift)));
        }
        if evidence.selection() != Selection::Open {
            return (evidence.selection(), round);
        }
    }
    unreachable!()
}

#[test]
fn evidence_finds_the_attended_key_early_whatever_the_scale_of_the_scores() {
    for (scale, offset) in [(1.0, 0.0), (0.05, -2.0), (4.0, 3.0)] {
        let runs: Vec<_> = (0..200).map(|seed| spell(Some(17), scale, offset, &mut seeded(seed))).collect();
        let right = runs.iter().filter(|run| matches!(run.0, Selection::Chosen { item: 17, .. })).count();
        let rounds = runs.iter().map(|run| run.1).sum::<usize>() as f64 / 200.0;
        assert!(right >= 185 && rounds < 10.0, "{right} right in {rounds} rounds");
    }
}

#[test]
fn evidence_rarely_types_for_someone_who_looks_away() {
    let typed = (0..400).filter(|&seed| spell(None, 1.0, 0.0, &mut seeded(seed)).0 != Selection::Nobody).count();
    assert!(typed <= 20, "{typed} of 400");
}

#[test]
fn a_decoder_that_always_says_the_same_chooses_nothing() {
    assert_eq!(spell(Some(3), 0.0, 50.0, &mut seeded(0)).0, Selection::Nobody);
}
