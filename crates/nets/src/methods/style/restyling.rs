//! Trains the generator against the two frozen classifiers.

use attune_calibrate::{Error, Job, Options, Result};
use attune_signal::random::{Random, seeded};
use burn::tensor::{Device, Tensor};
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::SeCnnLearner;
use super::classifier::BATCH;
use super::expert::Expert;
use crate::batches::{Examples, stack, stacks};
use crate::host;
use crate::layers::{Pass, Statistics};
use crate::losses::{content_loss, cross_entropy, style_loss};
use crate::models::{Architecture, BackboneShape, Generator, GeneratorShape, features_of};
use crate::network::Network;
use crate::training::Trainer;

const RATE: f64 = 0.003;

/// Zero switches a loss off.
#[derive(Clone, Copy, Debug)]
pub struct LossWeights {
    style: f32,
    content: f32,
    semantic: f32,
}

impl LossWeights {
    pub fn of(options: &Options) -> Result<Self> {
        let weight = |name: &str, published: f32| match options.get_or(name, published)? {
            weight @ 0.0..=1000.0 => Ok(weight),
            other => Err(Error::Unsuitable(format!("the option '{name}' is {other}; it takes 0 to 1000"))),
        };
        match [weight("style", 0.1)?, weight("content", 1.0)?, weight("semantic", 1.0)?] {
            [0.0, 0.0, 0.0] => {
                Err(Error::Unsuitable("with all three losses off there is nothing to train; use se-cnn".into()))
            }
            [style, content, semantic] => Ok(Self { style, content, semantic }),
        }
    }
}

/// A generator with its weights, as it is stored.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Restyler {
    shape: GeneratorShape,
    weights: Vec<f32>,
    statistics: Statistics,
}

/// The generator for the images that a classifier reads.
fn generator(shape: GeneratorShape, reader: &Architecture) -> Generator {
    let BackboneShape::SeCnn(classifier) = reader.backbone else { unreachable!("only se-cnn reads scalograms") };
    Generator::new(shape, reader.channels, classifier.image)
}

impl Restyler {
    pub fn apply(&self, reader: &Architecture, images: Tensor<3>) -> Tensor<3> {
        let generator = generator(self.shape, reader);
        let parameters = generator.layout.frozen(&self.weights, &images.device());
        generator.apply(&mut Pass::new(&parameters).knowing(&self.statistics, 0.0), images)
    }

    pub async fn train(
        user: &SeCnnLearner,
        own: &Network,
        expert: &Expert,
        weights: LossWeights,
        job: &Job,
    ) -> Result<Self> {
        let (preset, device, sampler) = (&user.preset, host::device(), user.sampler());
        let maps = preset.pick([8, 8, 16], [16, 32, 64]);
        let shape = GeneratorShape { maps, dropout: 0.25 };
        let (generator, classifier) = (generator(shape, &own.architecture), own.classifier());
        let [own_parameters, expert_parameters] = [own, &expert.network].map(|network| network.parameters(&device));
        let as_own = |images| classifier.layers(&mut Pass::new(&own_parameters).knowing(&own.statistics, 0.0), images);
        let as_expert = |images| {
            classifier.layers(&mut Pass::new(&expert_parameters).knowing(&expert.network.statistics, 0.0), images)
        };

        let batches = user.examples.classes.len().div_ceil(BATCH);
        let steps = preset.pick((30 * batches).clamp(100, 300), 200 * batches);
        let mut random = seeded(preset.seed);
        let mut trainer = Trainer::new(&generator.layout, &generator.layout.complete(&[], &mut random), &device)
            .pulled_toward(&generator.layout.centres(), preset.pick(0.01, 0.0));
        let training =
            trainer.run(preset.schedule("Borrowing the expert's style", steps, RATE), job, |parameters, _| {
                let batch = sampler.draw(&user.examples, &mut random, &device);
                let models = of_same_classes(&expert.examples, &batch.classes, &mut random, &device);
                let restyled = as_expert(
                    generator.apply(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials.clone()),
                );
                let over_layers = |wanted: Vec<Tensor<3>>, loss: fn(Tensor<3>, Tensor<3>) -> Tensor<1>| {
                    Tensor::cat(
                        wanted.into_iter().zip(&restyled).map(|(wanted, found)| loss(wanted, found.clone())).collect(),
                        0,
                    )
                    .sum()
                };
                let mut losses = Vec::new();
                if weights.style > 0.0 {
                    losses.push(("Style", over_layers(as_expert(models), style_loss) * weights.style));
                }
                if weights.content > 0.0 {
                    losses.push(("Content", over_layers(as_own(batch.trials), content_loss) * weights.content));
                }
                if weights.semantic > 0.0 {
                    let logits = classifier.head.apply(&expert_parameters, features_of(&restyled));
                    losses.push(("Semantic", cross_entropy(logits, &batch.classes) * weights.semantic));
                }
                losses
            });
        training.await?;

        let (weights, mut statistics) = (trainer.weights().await?, Statistics::standard(&generator.layout));
        let forward = |pass: &mut Pass, images| drop(generator.apply(pass, images));
        statistics.refresh(&generator.layout, &weights, stacks(&user.examples.signals, &device), 0.0, forward).await?;
        Ok(Self { shape, weights, statistics })
    }
}

/// A random one of `examples` for each of these classes.
fn of_same_classes(examples: &Examples, classes: &[usize], random: &mut Random, device: &Device) -> Tensor<3> {
    let pick = |class: &usize| {
        let members: Vec<_> =
            examples.signals.iter().zip(&examples.classes).filter(|(_, other)| *other == class).collect();
        members.choose(random).map_or(&examples.signals[0], |(signal, _)| signal).clone()
    };
    stack(&classes.iter().map(pick).collect::<Vec<_>>(), device)
}
