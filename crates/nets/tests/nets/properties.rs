//! What defines each network, at its shipped settings, on made-up features and signals.

use attune_calibrate::Job;
use attune_nets::batches::Batch;
use attune_nets::burn::tensor::{Device, Tensor};
use attune_nets::layers::{Dense, Pass};
use attune_nets::losses::{centre_loss, cross_entropy};
use attune_nets::methods::objectives::{Blend, Helpers, Objective, Seen};
use attune_nets::methods::relation::Relation;
use attune_nets::methods::voting::Agreement;
use attune_nets::models::*;
use attune_nets::parameters::{Parameters, WeightLayout};
use attune_nets::tensors::read_now;
use attune_nets::training::{Losses, Schedule, Trainer};
use attune_signal::geometry::Matrix;
use attune_signal::random::{normal, seeded};

use crate::support::{assert_values, of, random};

const N: usize = 64;

/// `objective` is told the step.
fn trained(layout: &WeightLayout, steps: usize, mut objective: impl FnMut(&Parameters, u64) -> Losses) -> Parameters {
    let (mut trainer, mut step) = (Trainer::new(layout, &layout.complete(&[], &mut seeded(0)), &Device::flex()), 0..);
    let job = Job::default();
    let run =
        trainer.run(Schedule::new("", steps, 0.02), &job, |parameters, _| objective(parameters, step.next().unwrap()));
    pollster::block_on(run).unwrap();
    layout.frozen(&pollster::block_on(trainer.weights()).unwrap(), &Device::flex())
}

fn classes() -> Vec<usize> {
    (0..N).map(|at| at % 2).collect()
}

fn share_right(logits: Tensor<2>) -> f32 {
    read_now(logits).chunks(2).zip(classes()).filter(|(row, class)| row[*class] > row[1 - class]).count() as f32
        / N as f32
}

/// The features that an objective makes of three values: the class, the donor, and noise.
fn features_after(objective: Objective) -> (Tensor<2>, Vec<usize>) {
    let donors: Vec<usize> = (0..N).map(|at| at / 2 % 2).collect();
    let causes: Vec<f32> =
        (0..N).flat_map(|at| [2.0 * (at % 2) as f32 - 1.0, 2.0 * donors[at] as f32 - 1.0, 0.0]).collect();
    let inputs = |seed| of(&causes, [N, 3]) + random([N, 3], seed) * 0.5;
    let mut layout = WeightLayout::default();
    let (encoder, head) = (Dense::new(&mut layout, 3, 4), Dense::new(&mut layout, 4, 2));
    let (helpers, mut draws) = (Helpers::new(objective, layout, head, 3, 2), seeded(1));
    let parameters = trained(&helpers.layout, 400, |parameters, step| {
        let features = encoder.apply(parameters, inputs(step));
        helpers.losses(
            parameters,
            Seen { features, envelopes: inputs(step), classes: classes(), donors: donors.clone() },
            &mut draws,
        )
    });
    let (features, n) = (encoder.apply(&parameters, inputs(1000)), helpers.n_relevant());
    assert!(share_right(features.clone().narrow(1, 0, n).matmul(parameters.get(head.weights).narrow(0, 0, n))) > 0.9);
    (features, donors)
}

/// The share of the features' spread that these groups explain.
fn explained(features: Tensor<2>, groups: &[usize]) -> f32 {
    1.0 - read_now(centre_loss(features, groups, 2))[0]
}

#[test]
fn a_critic_drives_the_donor_out_of_the_features() {
    let of_donor = |objective| {
        let (features, donors) = features_after(objective);
        explained(features.clone(), &donors) / (1.0 - explained(features, &classes()))
    };
    // Without its blends, this one learns the classes alone.
    let plain = of_donor(Objective::Mixup);
    for objective in [Objective::Adversarial, Objective::Autoencoder] {
        assert!(of_donor(objective) < 0.5 * plain, "{objective:?}: {} against {plain}", of_donor(objective));
    }
}

#[test]
fn decomposition_puts_the_class_in_one_half_and_not_in_the_other() {
    let of_class = |objective, half: usize| explained(features_after(objective).0.narrow(1, 2 * half, 2), &classes());
    let shares = [of_class(Objective::Decomposition, 0), of_class(Objective::Decomposition, 1)];
    assert!(shares[0] > 0.5 && shares[1] < 0.1, "{shares:?}");
}

#[test]
fn mixup_blends_labels_as_it_blends_trials() {
    let batch = || Batch {
        trials: of(&classes().iter().map(|&class| class as f32).collect::<Vec<f32>>(), [N, 1, 1]),
        classes: classes(),
    };
    let blend = Blend::of([batch(), batch()], &mut seeded(0));
    let [first, second] = &blend.classes;
    let soft: Vec<f32> =
        first.iter().zip(second).map(|(&a, &b)| blend.share * a as f32 + (1.0 - blend.share) * b as f32).collect();
    assert!(first != second && (0.05..0.95).contains(&blend.share));
    assert_values(blend.trials.clone(), &soft);
    let loss = |sureness: f32| {
        let shares = soft.iter().map(|share| share.clamp(1e-3, 0.999)).flat_map(|share| [1.0 - share, share]);
        read_now(blend.loss(of(&shares.map(|share| sureness * share.ln()).collect::<Vec<f32>>(), [N, 2])))[0]
    };
    assert!(loss(1.0) < loss(0.3) && loss(1.0) < loss(3.0), "the soft label is the best answer");
}

/// Noise on one channel, to which `added` of the trial and the sample is added.
fn signals(seed: u64, added: impl Fn(usize, usize) -> f32) -> Tensor<3> {
    of(&(0..N * 128).map(|at| added(at / 128, at % 128)).collect::<Vec<f32>>(), [N, 1, 128]) + random([N, 1, 128], seed)
}

fn fitted(backbone: BackboneShape, added: impl Fn(usize, usize) -> f32 + Copy) -> (Classifier, Parameters) {
    let classifier = Classifier::new(&Architecture { backbone, channels: 1, samples: 128, classes: 2 });
    let parameters = trained(&classifier.layout, 150, |parameters, step| {
        vec![("", cross_entropy(classifier.logits(&mut Pass::new(parameters), signals(step, added)), &classes()))]
    });
    (classifier, parameters)
}

#[test]
fn the_long_scale_parts_rhythms_that_the_short_one_cannot() {
    let rhythm =
        |trial: usize, at: usize| 0.8 * ((1.0 + 0.15 * (trial % 2) as f32) * at as f32 + 2.4 * trial as f32).sin();
    let right = |taps| {
        let (classifier, parameters) =
            fitted(BackboneShape::Msnn(MsnnShape { filters: 6, taps, parts: 1, dropout: 0.1 }), rhythm);
        share_right(classifier.logits(&mut Pass::new(&parameters), signals(1000, rhythm)))
    };
    let (all, short) = (right([33, 17, 9]), right([3, 3, 3]));
    assert!(all > 0.95 && short < 0.85, "{all} {short}");
}

#[test]
fn attention_goes_to_the_slice_that_holds_the_class() {
    let slice_of = |trial: usize| trial / 2 % 4;
    let burst = |trial: usize, at: usize| {
        f32::from(at / 32 == slice_of(trial)) * 1.5 * ([0.6, 1.8][trial % 2] * at as f32).sin()
    };
    let shape = EegnetShape { temporal_filters: 8, depth: 2, taps: [33, 9], pools: [4, 8], dropout: 0.25 };
    let (classifier, parameters) = fitted(BackboneShape::Attentive(shape), burst);
    let Backbone::Attentive(backbone) = &classifier.backbone else { unreachable!() };
    let attention = read_now(backbone.slices(&mut Pass::new(&parameters), signals(1000, burst)).1);
    let on_burst =
        attention.chunks(4).enumerate().map(|(trial, shares)| shares[slice_of(trial)]).sum::<f32>() / N as f32;
    assert!(on_burst > 0.45, "{on_burst}, where a quarter is even");
}

#[test]
fn a_relation_serves_classes_that_it_never_met_and_doubts_an_odd_example() {
    // Each episode has classes of its own.
    let episode =
        |seed: u64| random([1, 2, 4], seed).repeat_dim(0, N / 2).reshape([N, 4]) + random([N, 4], seed + 5000) * 0.3;
    let relation = Relation::new(WeightLayout::default(), 4);
    let parameters = trained(&relation.layout, 300, |parameters, step| {
        vec![("", relation.episode_loss(parameters, episode(step), &classes(), 2))]
    });
    let vectors = |features: Tensor<2>, classes: &[usize]| relation.class_vectors(&parameters, features, classes, 2);
    let right = |seed| {
        share_right(relation.logits(&parameters, episode(seed), vectors(episode(seed).narrow(0, 0, 4), &[0, 1, 0, 1])))
    };
    assert!((1000..1010).map(right).sum::<f32>() > 9.0);

    let embedded = |size: f32| relation.embed(&parameters, of(&[size; 4], [1, 4]));
    let with_odd = vectors(of(&[[2.0; 4], [2.0; 4], [2.0; 4], [-2.0; 4], [0.0; 4]].concat(), [5, 4]), &[0, 0, 0, 0, 1]);
    let gap = |from: Tensor<2>| read_now((from - embedded(2.0)).square().sum().sqrt())[0];
    assert!(gap(with_odd.narrow(0, 0, 1)) < 0.15 * gap(embedded(-2.0)), "a plain mean would go a quarter of the way");
}

#[test]
fn a_voter_who_agrees_with_nobody_loses_its_weight() {
    let (mut agreement, mut random) = (Agreement::new(4, 2), seeded(0));
    assert_eq!(agreement.weights().as_slice(), [0.25; 4]);
    for trial in 0..200 {
        let votes = [1.0, 1.0, 1.0, 0.0]
            .map(|skill| 0.5 + skill * 0.2 * f64::from(2 * (trial % 2) - 1) + 0.1 * normal(&mut random));
        agreement.note(&Matrix::from_fn(4, 2, |member, class| [1.0 - votes[member], votes[member]][class]));
    }
    assert!(agreement.weights()[3] < 0.05 && agreement.weights().rows(0, 3).min() > 0.28, "{}", agreement.weights());
}
