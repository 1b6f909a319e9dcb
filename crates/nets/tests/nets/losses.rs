//! Each loss on a case small enough to work out with scalar arithmetic.

use attune_nets::burn::tensor::Device;
use attune_nets::check::{backward_gradient, numerical_gradient, relative_error};
use attune_nets::losses;
use attune_nets::methods::sources::{Guess, Heads, balanced_guesses, most_promising};
use attune_nets::models::{Architecture, BackboneShape, Classifier, P3Shape};
use attune_nets::parameters::Parameters;

use crate::support::{assert_values, of};

fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

#[test]
fn cross_entropy_counts_each_class_the_same() {
    let loss = losses::cross_entropy(of(&[0.0, 0.0, 1.0, 0.0, 2.0, 0.0], [3, 2]), &[0, 0, 1]);
    assert_values(loss, &[-((0.5f32.ln() + sigmoid(1.0).ln()) / 2.0 + sigmoid(-2.0).ln()) / 2.0]);
}

#[test]
fn the_information_loss_is_mean_entropy_less_the_entropy_of_the_mean() {
    let entropy = |p: f32| -p * p.ln() - (1.0 - p) * (1.0 - p).ln();
    let (first, second) = (sigmoid(2.0), sigmoid(-1.0));
    let loss = losses::information_loss(of(&[4.0, 0.0, 0.0, 2.0], [2, 2]), 2.0, &[1.0, 1.0]);
    assert_values(loss, &[(entropy(first) + entropy(second)) / 2.0 - entropy((first + second) / 2.0)]);
}

#[test]
fn the_discrepancy_of_two_points() {
    // Their squared distance is twice the mean over all four pairs.
    let expected: f32 = [0.5f32, 1.0, 2.0].iter().map(|width| 2.0 - 2.0 * (-2.0 / width).exp()).sum();
    assert_values(losses::mean_discrepancy(of(&[1.0, 2.0], [1, 2]), of(&[4.0, 6.0], [1, 2])), &[expected]);
}

#[test]
fn the_style_loss_is_the_divergence_of_gram_matrices() {
    // Maps (1, 1) and (1, -1) have the Gram matrix [2 0; 0 2]; maps (2, 0) and (1, 1) have [4 2; 2 2].
    let shares = |gram: [f32; 4]| gram.map(|entry| entry.exp() / gram.iter().map(|entry| entry.exp()).sum::<f32>());
    let (expert, found) = (shares([2.0, 0.0, 0.0, 2.0]), shares([4.0, 2.0, 2.0, 2.0]));
    let divergence: f32 = expert.iter().zip(found).map(|(p, q)| p * (p / q).ln()).sum();
    let loss = losses::style_loss(of(&[1.0, 1.0, 1.0, -1.0], [1, 2, 2]), of(&[2.0, 0.0, 1.0, 1.0], [1, 2, 2]));
    assert_values(loss, &[divergence]);
    let twice = |maps: [f32; 4]| of(&maps.repeat(2), [2, 2, 2]);
    assert_values(losses::style_loss(twice([1.0, 1.0, 1.0, -1.0]), twice([2.0, 0.0, 1.0, 1.0])), &[2.0 * divergence]);
}

#[test]
fn the_content_loss_sums_within_a_trial_and_averages_over_trials() {
    assert_values(
        losses::content_loss(of(&[1.0, 2.0, 0.0, 0.0], [2, 1, 2]), of(&[4.0, 1.0, 2.0, 0.0], [2, 1, 2])),
        &[7.0],
    );
}

#[test]
fn the_divergence_sees_a_gap_in_the_mean_or_in_the_spread() {
    let divergence = |other: [f32; 2]| losses::mean_divergence(of(&[-1.0, 1.0], [2, 1]), of(&other, [2, 1]));
    assert_values(divergence([2.0, 4.0]), &[9.0 / 1.02]);
    assert_values(divergence([-2.0, 2.0]), &[(4.02 / 1.02 + 1.02 / 4.02) / 2.0 - 1.0]);
}

#[test]
fn the_centre_loss_is_the_share_of_the_spread_within_classes() {
    assert_values(losses::centre_loss(of(&[-3.0, 1.0, -1.0, 3.0], [4, 1]), &[0, 1, 0, 1], 2), &[0.2]);
}

/// Two sources and one feature x. The classifiers' logits are x and 2x - 1; the discriminators' are -x and x + 1.
fn two_sources() -> (Heads, Parameters) {
    let backbone = BackboneShape::P3(P3Shape { filters: [1, 1], taps: [1, 1], dropout: 0.0 });
    let classifier = Classifier::new(&Architecture { backbone, channels: 1, samples: 10, classes: 2 });
    let heads = Heads::new(&classifier);
    let weights = [vec![0.0; classifier.head_range().start], vec![1.0, 2.0, 0.0, -1.0, -1.0, 1.0, 0.0, 1.0]].concat();
    let parameters = heads.layout.frozen(&weights, &Device::flex());
    (heads, parameters)
}

/// A target and another flash of each source.
const SOURCES: [f32; 4] = [1.0, -2.0, 3.0, 0.0];

#[test]
fn the_losses_and_the_vote_of_p3_msda() {
    let ((heads, parameters), sources, user) = (two_sources(), || of(&SOURCES, [4, 1]), || of(&[0.25], [1, 1]));
    let surprise = |logit: f32| -sigmoid(logit).ln();
    let classes = (surprise(1.0) + surprise(2.0)) / 2.0 + (surprise(5.0) + surprise(1.0)) / 2.0;
    let perplexity = [
        (surprise(-1.0) + surprise(2.0)) / 2.0 + surprise(0.25),
        (surprise(4.0) + surprise(1.0)) / 2.0 + surprise(-1.25),
    ];
    let adversarial = perplexity[0] + perplexity[1];
    let vote = (perplexity[0] * sigmoid(0.25) + perplexity[1] * sigmoid(-0.5)) / adversarial;
    assert!(vote < 0.5);

    assert_values(
        heads.perplexity_weights(&parameters, sources(), user()),
        &perplexity.map(|score| score / adversarial),
    );
    assert_values(heads.vote(&parameters, sources(), user()), &[vote]);
    let losses = heads.losses(&parameters, sources(), Some((user(), &[None])));
    let expected = [0.8 * classes, 0.2 * adversarial, 0.2 * (surprise(-0.25) + surprise(0.5))];
    assert_eq!(losses.len(), 3);
    losses.into_iter().zip(expected).for_each(|((_, loss), expected)| assert_values(loss, &[expected]));
    let labelled = heads.pseudo_label_loss(&parameters, sources(), user(), &[Some(true)]);
    assert_values(labelled, &[4.0 * (surprise(0.25) + surprise(-0.5))]);
}

#[test]
fn the_features_climb_the_discriminators_loss() {
    let (heads, parameters) = two_sources();
    let loss = |flat: attune_nets::burn::tensor::Tensor<1>| {
        let features = flat.reshape([5, 1]);
        heads.adversarial_loss(&parameters, features.clone().narrow(0, 0, 4), features.narrow(0, 4, 1))
    };
    let point = [&SOURCES[..], &[0.25]].concat();
    let reversed: Vec<f32> = numerical_gradient(&point, loss).iter().map(|slope| -slope).collect();
    assert!(relative_error(&backward_gradient(&point, loss), &reversed) < 0.01);
}

#[test]
fn the_four_fifths_most_like_targets_are_selected() {
    assert_eq!(most_promising(&[0.3, 0.9, 0.1, 0.5, 0.2]), [1, 3, 0, 4]);
}

#[test]
fn guesses_are_balanced_and_a_true_label_holds_against_any_vote() {
    let votes: Vec<f32> = (0..41).map(|rank| 1.0 - rank as f32 / 41.0).collect();
    let mut known = vec![None; 41];
    known[40] = Some(true);
    let mut random = attune_signal::random::seeded(0);
    let drawn: Vec<Guess> = (0..50).flat_map(|_| balanced_guesses(&votes, &known, &mut random)).collect();
    let places = |is_target: bool| {
        let places: Vec<usize> = drawn.iter().filter(|it| it.is_target == is_target).map(|it| it.index).collect();
        assert_eq!(places.len(), 500);
        Vec::from_iter(std::collections::BTreeSet::from_iter(places))
    };
    assert_eq!((places(true), places(false)), (vec![0, 1, 2, 3, 40], (10..32).collect()));
    let mut swapped = votes.clone();
    swapped.swap(1, 2);
    swapped.swap(15, 20);
    assert_eq!(
        balanced_guesses(&swapped, &known, &mut attune_signal::random::seeded(1)),
        balanced_guesses(&votes, &known, &mut attune_signal::random::seeded(1))
    );

    let (heads, parameters) = two_sources();
    let loss = |is_known| {
        let guess = [Guess { index: 0, is_target: true, is_known }];
        heads.balanced_losses(&parameters, of(&SOURCES, [4, 1]), of(&[0.25], [1, 1]), &guess).swap_remove(2).1
    };
    let surprise = -sigmoid(0.25).ln() - sigmoid(-0.5).ln();
    assert_values(loss(false), &[0.2 * surprise]);
    assert_values(loss(true), &[0.8 * surprise]);
}
