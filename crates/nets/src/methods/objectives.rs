//! A second stage of pre-training, toward features that hold for anyone. It needs nothing of the user, so it is cached.

use attune_calibrate::{Error, Job, Options, Result};
use attune_signal::random::{Random, seeded};
use burn::tensor::Tensor;
use burn::tensor::activation::log_sigmoid;
use rand::RngExt;

use super::{Donors, Recipe};
use crate::batches::Batch;
use crate::fitter::Autodiff;
use crate::host;
use crate::layers::{Dense, Pass, Perceptron};
use crate::losses::cross_entropy;
use crate::network::Network;
use crate::ops::reverse_gradient;
use crate::parameters::{Parameters, WeightLayout};
use crate::tensors::{gaussian, one_hot};
use crate::training::{Losses, Trainer};

const STEPS: usize = 150;
const PEAK_RATE: f64 = 0.005;
/// How hard the features work against a critic.
const ADVERSITY: f32 = 0.3;
/// Of rebuilding a trial's envelope, and of keeping the code near the standard Gaussian.
const REBUILDING: f32 = 0.5;
const DIVERGENCE: f32 = 0.05;
/// The deviation of a code about its mean at the start, as a logarithm.
const FIRST_LOG_SPREAD: f32 = -1.5;
const ENVELOPE_PARTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objective {
    /// Trials of two donors are blended, and so are their labels (Kostas and Rudzicz, 2020).
    Mixup,
    /// A critic names the donor, and the features defeat it (Özdenizci et al., 2020).
    Adversarial,
    /// The same, of a noisy code from which a decoder that is told the donor rebuilds the trial (Özdenizci et al., 2019).
    Autoencoder,
    /// Half of the features give the class, and share no information with the other half (Jeon et al., 2020).
    Decomposition,
}

const NAMES: [(Objective, &str); 4] = [
    (Objective::Mixup, "mixup"),
    (Objective::Adversarial, "subject-adversarial"),
    (Objective::Autoencoder, "a-cvae"),
    (Objective::Decomposition, "mutual-information"),
];

impl Objective {
    /// What the option `objective` names, if anything.
    pub fn chosen(options: &Options) -> Result<Option<Self>> {
        let Some(name) = options.0.get("objective").filter(|name| *name != "classes") else { return Ok(None) };
        let known = NAMES.iter().find(|(_, known)| known == name).map(|(objective, _)| Some(*objective));
        known.ok_or_else(|| {
            let names = NAMES.map(|(_, name)| name).join(", ");
            Error::Unsuitable(format!("the option 'objective' is '{name}'; it takes classes, {names}"))
        })
    }

    /// `start` after this stage. There must be a donor.
    pub(crate) async fn pursue(
        self,
        donors: &[Donors],
        recipe: &Recipe,
        start: &Network,
        job: &Job,
    ) -> Result<Network> {
        let all = Donors { sittings: donors.iter().flat_map(|donor| donor.sittings.clone()).collect() };
        let schedule = recipe.schedule("Learning what holds for everyone", STEPS, PEAK_RATE);
        let sizes: Vec<usize> = donors.iter().map(Donors::n_trials).collect();
        let train = async {
            let (classifier, mut random) = (start.classifier(), seeded(recipe.seed));
            let envelope_len = ENVELOPE_PARTS * start.architecture.channels;
            let helpers = Helpers::new(self, classifier.layout.clone(), classifier.head, envelope_len, donors.len());
            let weights = helpers.layout.complete(&start.weights, &mut random);
            let mut trainer = Trainer::new(&helpers.layout, &weights, &host::device());
            let training = trainer.run(schedule, job, |parameters, _| {
                let whose = [(); 2].map(|()| random.random_range(0..donors.len() as u32) as usize);
                let batches = whose.map(|donor| donors[donor].draw(recipe, &mut random));
                if self == Self::Mixup {
                    let blend = Blend::of(batches, &mut random);
                    let mut pass = Pass::new(parameters).with_dropout(&mut random);
                    return vec![("Blended classes", blend.loss(classifier.logits(&mut pass, blend.trials.clone())))];
                }
                let features = batches.each_ref().map(|batch| {
                    classifier.features(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials.clone())
                });
                let seen = Seen {
                    features: Tensor::cat(features.into(), 0),
                    envelopes: Tensor::cat(batches.iter().map(|batch| envelopes(batch.trials.clone())).collect(), 0),
                    classes: batches.iter().flat_map(|batch| batch.classes.clone()).collect(),
                    donors: batches
                        .iter()
                        .zip(whose)
                        .flat_map(|(batch, donor)| vec![donor; batch.classes.len()])
                        .collect(),
                };
                helpers.losses(parameters, seen, &mut random)
            });
            training.await?;
            let mut weights = trainer.weights().await?;
            weights.truncate(start.weights.len());
            let head = classifier.head.weights;
            weights[head.range()][helpers.n_relevant() * head.shape[1]..].fill(0.0);
            all.settle::<Autodiff>(recipe, Network { weights, ..start.clone() }).await
        };
        host::cached(host::key((self, sizes, all.cache_key::<Autodiff>(recipe, schedule, start)), &[]), train).await
    }
}

/// Each trial of one batch, blended with a trial of another.
pub struct Blend {
    pub trials: Tensor<3>,
    pub classes: [Vec<usize>; 2],
    /// Of the first.
    pub share: f32,
}

impl Blend {
    pub fn of([first, second]: [Batch; 2], random: &mut Random) -> Self {
        let (count, share) = (first.classes.len(), random.random::<f32>());
        // Batches list their classes in the same order, so the partners are drawn.
        let partners: Vec<usize> =
            (0..count).map(|_| random.random_range(0..second.classes.len() as u32) as usize).collect();
        let [n_second, channels, samples] = second.trials.dims();
        let others = one_hot(&partners, n_second, &second.trials.device()).matmul(second.trials.flatten(1, 2));
        Self {
            trials: first.trials * share + others.reshape([count, channels, samples]) * (1.0 - share),
            classes: [first.classes, partners.iter().map(|&at| second.classes[at]).collect()],
            share,
        }
    }

    pub fn loss(&self, logits: Tensor<2>) -> Tensor<1> {
        cross_entropy(logits.clone(), &self.classes[0]) * self.share
            + cross_entropy(logits, &self.classes[1]) * (1.0 - self.share)
    }
}

/// Trials x values: the log power of each channel in each part of a trial. Raw samples are too many to rebuild.
fn envelopes(trials: Tensor<3>) -> Tensor<2> {
    let [count, channels, samples] = trials.dims();
    let len = samples / ENVELOPE_PARTS;
    let parts = trials.narrow(2, 0, len * ENVELOPE_PARTS).reshape([count, channels * ENVELOPE_PARTS, len]);
    (parts.square().mean_dim(2) + 0.01).log().flatten(1, 2)
}

/// A row for each trial of a step.
pub struct Seen {
    pub features: Tensor<2>,
    pub envelopes: Tensor<2>,
    pub classes: Vec<usize>,
    pub donors: Vec<usize>,
}

enum Extras {
    Nothing,
    Critic(Perceptron),
    Autoencoder {
        critic: Perceptron,
        log_spread: Dense,
        decoder: Perceptron,
    },
    /// Estimators of the information between the halves, and between the features and the trial.
    Estimators([Perceptron; 2]),
}

/// What trains beside the classifier, and is then dropped.
pub struct Helpers {
    /// The classifier's, and then theirs.
    pub layout: WeightLayout,
    head: Dense,
    n_donors: usize,
    extras: Extras,
}

impl Helpers {
    pub fn new(
        objective: Objective,
        mut layout: WeightLayout,
        head: Dense,
        envelope_len: usize,
        n_donors: usize,
    ) -> Self {
        let n_features = head.weights.shape[0];
        let extras = match objective {
            Objective::Mixup => Extras::Nothing,
            Objective::Adversarial => Extras::Critic(Perceptron::new(&mut layout, n_features, n_donors)),
            Objective::Autoencoder => Extras::Autoencoder {
                critic: Perceptron::new(&mut layout, n_features, n_donors),
                log_spread: Dense {
                    weights: layout.filled([n_features, n_features], 0.0),
                    bias: layout.filled([1, n_features], FIRST_LOG_SPREAD),
                },
                decoder: Perceptron::new(&mut layout, n_features + n_donors, envelope_len),
            },
            Objective::Decomposition => {
                Extras::Estimators([0, envelope_len].map(|more| Perceptron::new(&mut layout, n_features + more, 1)))
            }
        };
        Self { layout, head, n_donors, extras }
    }

    /// The first features, which the head may read.
    pub fn n_relevant(&self) -> usize {
        let n_features = self.head.weights.shape[0];
        if matches!(self.extras, Extras::Estimators(_)) { n_features.div_ceil(2) } else { n_features }
    }

    pub fn losses(&self, parameters: &Parameters, seen: Seen, random: &mut Random) -> Losses {
        let Seen { features, envelopes, classes, donors } = seen;
        let (device, shape) = (features.device(), features.dims());
        let of_classes = |code: Tensor<2>| {
            let head = parameters.get(self.head.weights).narrow(0, 0, self.n_relevant());
            let logits = code.narrow(1, 0, self.n_relevant()).matmul(head) + parameters.get(self.head.bias);
            ("Classes", cross_entropy(logits, &classes))
        };
        let of_donors = |critic: &Perceptron, code: Tensor<2>| {
            ("Naming the donor", cross_entropy(critic.apply(parameters, reverse_gradient(code, ADVERSITY)), &donors))
        };
        match &self.extras {
            Extras::Nothing => vec![of_classes(features)],
            Extras::Critic(critic) => vec![of_classes(features.clone()), of_donors(critic, features)],
            Extras::Autoencoder { critic, log_spread, decoder } => {
                let log_spread = log_spread.apply(parameters, features.clone()).clamp(-4.0, 1.0);
                let code = features.clone() + log_spread.clone().exp() * gaussian(shape, random, &device);
                let told = Tensor::cat(vec![code.clone(), one_hot(&donors, self.n_donors, &device)], 1);
                let divergence = (features.square() + (log_spread.clone() * 2.0).exp() - 1.0) / 2.0 - log_spread;
                vec![
                    of_classes(code.clone()),
                    of_donors(critic, code),
                    ("Rebuilding", (decoder.apply(parameters, told) - envelopes).square().mean() * REBUILDING),
                    ("Divergence", divergence.mean() * DIVERGENCE),
                ]
            }
            Extras::Estimators([between, within]) => {
                let (n_relevant, opposed) = (self.n_relevant(), reverse_gradient(features.clone(), ADVERSITY));
                let halves =
                    [opposed.clone().narrow(1, 0, n_relevant), opposed.narrow(1, n_relevant, shape[1] - n_relevant)];
                let strangers: Vec<usize> =
                    (0..shape[0]).map(|_| random.random_range(0..shape[0] as u32) as usize).collect();
                let confusion = |estimator: &Perceptron, [one, other]: [Tensor<2>; 2]| {
                    let shuffled = one_hot(&strangers, shape[0], &device).matmul(other.clone());
                    let [paired, unpaired] = [other, shuffled]
                        .map(|other| estimator.apply(parameters, Tensor::cat(vec![one.clone(), other], 1)));
                    -(log_sigmoid(paired) + log_sigmoid(-unpaired)).mean()
                };
                vec![
                    of_classes(features.clone()),
                    ("Pairing the halves", confusion(between, halves)),
                    ("Pairing features and trial", confusion(within, [features, envelopes]) * REBUILDING),
                ]
            }
        }
    }
}
