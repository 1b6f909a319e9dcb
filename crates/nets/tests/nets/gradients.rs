//! Each model's and each loss's backward pass against finite differences.

use attune_nets::burn::tensor::{Device, Tensor};
use attune_nets::check::{gradient_error, noise, probe, relative_error};
use attune_nets::layers::{Norm, Pass, Statistics};
use attune_nets::losses;
use attune_nets::methods::domain::{Matcher, Matching};
use attune_nets::methods::prototypes::episode_loss;
use attune_nets::methods::sources::Heads;
use attune_nets::models::*;
use attune_nets::network::Network;
use attune_nets::ops::Activation;
use attune_nets::parameters::{Parameters, WeightLayout};
use attune_nets::tensors::read_now;
use attune_nets::training::Trainer;
use attune_signal::random::seeded;

use crate::support::{part, random};

/// Tensor by tensor, so that a large gradient cannot hide a wrong small one.
#[track_caller]
fn check_weights(layout: &WeightLayout, loss: impl Fn(&Parameters) -> Tensor<1>) {
    let (first, device) = (layout.complete(&[], &mut seeded(1)), Device::flex());
    let weights: Vec<f32> =
        first.iter().zip(noise(first.len(), 2)).map(|(weight, noise)| weight + 0.3 * noise).collect();
    let found = read_now(Trainer::new(layout, &weights, &device).gradient(|parameters| vec![("", loss(parameters))]).1);
    // Small, since each step across the corner of a rectifier or a maximum is an error of the differences.
    const STEP: f32 = 1e-3;
    let moved = |index: usize, change: f32| {
        let mut weights = weights.clone();
        weights[index] += change;
        read_now(loss(&layout.frozen(&weights, &device)))[0]
    };
    let expected: Vec<f32> = (0..weights.len()).map(|at| (moved(at, STEP) - moved(at, -STEP)) / (2.0 * STEP)).collect();
    let size = |values: &[f32]| (values.iter().map(|value| value * value).sum::<f32>() / values.len() as f32).sqrt();
    assert!(size(&expected) > 1e-3);
    for range in layout.ranges().filter(|range| size(&expected[range.clone()]) > 0.02 * size(&expected)) {
        let error = relative_error(&found[range.clone()], &expected[range.clone()]);
        assert!(error < 0.1, "weights {range:?} are off by {error}");
    }
    assert!(relative_error(&found, &expected) < 0.03, "{}", relative_error(&found, &expected));
}

const EEGNET: BackboneShape =
    BackboneShape::Eegnet(EegnetShape { temporal_filters: 2, depth: 2, taps: [9, 5], pools: [2, 8], dropout: 0.25 });

fn architecture(backbone: BackboneShape) -> Architecture {
    Architecture { backbone, channels: 2, samples: 64, classes: 2 }
}

#[test]
fn every_classifier() {
    for backbone in [
        EEGNET,
        BackboneShape::Msnn(MsnnShape { filters: 2, taps: [9, 5, 3], parts: 1, dropout: 0.25 }),
        BackboneShape::Msnn(MsnnShape { filters: 2, taps: [9, 5, 3], parts: 3, dropout: 0.25 }),
        BackboneShape::Attentive(EegnetShape {
            temporal_filters: 2,
            depth: 2,
            taps: [9, 5],
            pools: [2, 8],
            dropout: 0.25,
        }),
        BackboneShape::Shallow(ShallowShape { filters: 3, taps: 5, stride: 12, dropout: 0.25 }),
        BackboneShape::SeCnn(SeCnnShape { image: [8, 8], maps: [3, 2], dropout: 0.25 }),
        BackboneShape::P3(P3Shape { filters: [2, 3], taps: [9, 5], dropout: 0.25 }),
    ] {
        println!("{backbone:?}");
        let classifier = Classifier::new(&architecture(backbone));
        check_weights(&classifier.layout, |parameters| {
            probe(classifier.logits(&mut Pass::new(parameters).with_dropout(&mut seeded(3)), random([3, 2, 64], 4)))
        });
    }
}

#[test]
fn the_generator() {
    let generator = Generator::new(GeneratorShape { maps: [2, 2, 3], dropout: 0.25 }, 1, [8, 8]);
    check_weights(&generator.layout, |parameters| {
        probe(generator.apply(&mut Pass::new(parameters).with_dropout(&mut seeded(3)), random([4, 1, 64], 4)))
    });
}

#[test]
fn attention_excitation_and_a_batch_norm_that_blends_statistics() {
    let mut layout = WeightLayout::default();
    let (attention, excitation, norm) =
        (Attention::new(&mut layout, 3), Excitation::new(&mut layout, 3), Norm::new(&mut layout, 3));
    let statistics = Statistics::standard(&layout);
    let through = |parameters: &Parameters, images| {
        let images = excitation.apply(parameters, attention.apply(parameters, images));
        probe(norm.apply(&mut Pass::new(parameters).knowing(&statistics, 0.4), images, Activation::Elu, 2))
    };
    check_weights(&layout, |parameters| through(parameters, random([2, 3, 6], 4)));
    let parameters = layout.frozen(&noise(layout.n_weights(), 5), &Device::flex());
    assert!(gradient_error(&noise(36, 6), |flat| through(&parameters, flat.reshape([2, 3, 6]))) < 0.02);
}

#[test]
fn every_loss() {
    let rows = |flat: &Tensor<1>, start: usize| part(flat, start, [6, 3]);
    let maps = |flat: &Tensor<1>, start: usize| part(flat, start, [2, 3, 3]);
    let classes = [0, 1, 2, 2, 0, 2];
    let losses: [&dyn Fn(Tensor<1>) -> Tensor<1>; 7] = [
        &|flat| losses::cross_entropy(rows(&flat, 0), &classes),
        &|flat| losses::information_loss(rows(&flat, 0), 2.0, &[4.0, 9.0, 5.0]),
        &|flat| losses::mean_discrepancy(rows(&flat, 0), rows(&flat, 18)),
        &|flat| probe(losses::condition_on_classes(rows(&flat, 0), random([6, 2], 1))),
        &|flat| episode_loss(rows(&flat, 0), &classes, 3),
        &|flat| losses::style_loss(maps(&flat, 0), maps(&flat, 18)),
        &|flat| losses::content_loss(maps(&flat, 0), maps(&flat, 18)),
    ];
    for (index, loss) in losses.iter().enumerate() {
        let error = gradient_error(&noise(36, 7), loss);
        assert!(error < 0.01, "loss {index} is off by {error}");
    }
}

#[test]
fn the_critics_and_the_heads_of_the_sources() {
    let network = Network::untrained(architecture(EEGNET), &mut seeded(0));
    let (sources, user) = (random([8, 16], 1), random([3, 16], 2));
    let matcher = Matcher::new(Matching::Adversarial, &network);
    check_weights(&matcher.layout, |parameters| matcher.loss(parameters, sources.clone(), user.clone(), 1.0));
    let heads = Heads::new(&network.classifier());
    check_weights(&heads.layout, |parameters| {
        let losses = heads.losses(parameters, sources.clone(), Some((user.clone(), &[None, Some(true), None])));
        Tensor::cat(losses.into_iter().map(|(_, loss)| loss).collect(), 0).sum()
    });
}
