//! `dann`, `mmd` and their kin: the features of the user's trials, whose labels are not needed, are made to look like
//! the donors'.

use std::rc::Rc;

use attune_calibrate::{Decoder, Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::seeded;
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use super::transfer::FineTuning;
use super::{Donors, NetworkDecoder};
use crate::batches::{Examples, stack};
use crate::fitter::Autodiff;
use crate::host;
use crate::input::Signal;
use crate::layers::{Pass, Perceptron};
use crate::losses::{centre_loss, condition_on_classes, cross_entropy, mean_discrepancy, mean_divergence};
use crate::models::Classifier;
use crate::network::Network;
use crate::ops::reverse_gradient;
use crate::parameters::{Parameters, WeightLayout};
use crate::tensors::{read, tensor};
use crate::training::{Ongoing, Trainer};

const STEPS: usize = 120;
const PEAK_RATE: f64 = 0.002;
/// How much the match counts beside the donors' classes, at the end of its ramp.
const STRENGTH: f32 = 0.3;
/// Of the share of the features' spread that lies within classes.
const CENTRING: f32 = 5.0;
/// Fewer trials than this say nothing of a distribution.
const FEWEST_TRIALS: usize = 8;
/// In use, each trial brings one step on a window of the latest ones.
const WINDOW_TRIALS: usize = 32;
const RATE_IN_USE: f64 = 2e-4;
const PULL_IN_USE: f32 = 0.3;
const DONOR_BATCHES_KEPT: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Matching {
    /// Against a critic that tells the user's features from the donors' (Ganin et al., 2016).
    Adversarial,
    /// The same, with a critic that also sees the predicted class (Long et al., 2018).
    Conditional,
    /// By the maximum mean discrepancy (Long et al., 2015).
    Discrepancy,
    /// The same, while the donors' classes are drawn to their centres (Hang et al., 2019).
    Centred,
    /// By the symmetric Kullback-Leibler divergence (Zhang et al., 2017).
    Divergence,
    /// Against a critic, while the user's labelled classes are learnt and drawn to their centres (Zhao et al., 2020).
    Labelled,
}

/// A classifier and, after its weights, those of the critic.
pub struct Matcher {
    matching: Matching,
    classifier: Classifier,
    critic: Option<Perceptron>,
    pub layout: WeightLayout,
}

impl Matcher {
    pub fn new(matching: Matching, network: &Network) -> Self {
        let classifier = network.classifier();
        let mut layout = classifier.layout.clone();
        let inputs = match matching {
            Matching::Adversarial | Matching::Labelled => Some(classifier.n_features()),
            Matching::Conditional => Some(classifier.n_features() * network.architecture.classes),
            Matching::Discrepancy | Matching::Centred | Matching::Divergence => None,
        };
        let critic = inputs.map(|inputs| Perceptron::new(&mut layout, inputs, 2));
        Self { matching, classifier, critic, layout }
    }

    /// A critic descends this loss while the features, behind the gradient reversal, climb it.
    pub fn loss(&self, parameters: &Parameters, donors: Tensor<2>, user: Tensor<2>, strength: f32) -> Tensor<1> {
        let Some(critic) = &self.critic else {
            let gap = if self.matching == Matching::Divergence { mean_divergence } else { mean_discrepancy };
            return gap(donors, user) * strength;
        };
        let domains = [vec![0; donors.dims()[0]], vec![1; user.dims()[0]]].concat();
        let mut seen = Tensor::cat(vec![donors, user], 0);
        if self.matching == Matching::Conditional {
            seen = condition_on_classes(seen.clone(), self.classifier.head.apply(parameters, seen));
        }
        cross_entropy(critic.apply(parameters, reverse_gradient(seen, strength)), &domains)
    }
}

#[derive(Clone)]
pub struct DomainAdaptation {
    matching: Matching,
    tuning: FineTuning,
    donors: Rc<Donors>,
}

impl DomainAdaptation {
    pub async fn prepare(problem: &Problem, matching: Matching, job: &Job) -> Result<Self> {
        let (tuning, donors) = FineTuning::with_donors(problem, job).await?;
        Ok(Self { matching, tuning, donors: Rc::new(donors.required()?) })
    }

    /// The weights of the classifier and the critic, trained on the donors' labels and on the match.
    async fn adapt(&self, matcher: &Matcher, signals: &[Signal], job: &Job) -> Result<Vec<f32>> {
        let (recipe, start, device) = (&self.tuning.recipe, &self.tuning.start, host::device());
        let (mut random, classifier) = (seeded(recipe.seed), &matcher.classifier);
        let weights = matcher.layout.complete(&start.weights, &mut random);
        if signals.len() < FEWEST_TRIALS {
            return Ok(weights);
        }
        let (examples, sampler) = (Examples::unlabelled(signals.to_vec()), recipe.user_sampler());
        let (labelled, n_classes) = (self.tuning.user.labelled(signals), recipe.architecture.classes);
        let uses_labels = self.matching == Matching::Labelled && labelled.has_every_class(n_classes);
        let mut trainer = Trainer::new(&matcher.layout, &weights, &device);
        let training =
            trainer.run(recipe.schedule("Adapting to your signal", STEPS, PEAK_RATE), job, |parameters, done| {
                let batch = self.donors.draw(recipe, &mut random);
                let own = sampler.draw(if uses_labels { &labelled } else { &examples }, &mut random, &device);
                let [donors, user] = [batch.trials, own.trials]
                    .map(|trials| classifier.features(&mut Pass::new(parameters).with_dropout(&mut random), trials));
                let ramp = 2.0 / (1.0 + (-10.0 * done).exp()) - 1.0;
                let classify = |features: &Tensor<2>, classes: &[usize]| {
                    cross_entropy(classifier.head.apply(parameters, features.clone()), classes)
                };
                let mut losses = vec![
                    ("Donors' classes", classify(&donors, &batch.classes)),
                    ("You against the donors", matcher.loss(parameters, donors.clone(), user.clone(), STRENGTH * ramp)),
                ];
                if uses_labels {
                    losses.push(("Your classes", classify(&user, &own.classes)));
                    losses.push(("Spread within classes", centre_loss(user, &own.classes, n_classes) * CENTRING));
                } else if self.matching == Matching::Centred {
                    losses.push(("Spread within classes", centre_loss(donors, &batch.classes, n_classes) * CENTRING));
                }
                losses
            });
        training.await?;
        trainer.weights().await
    }

    /// What the decoder matches in use. A profile may be handed on, so it holds features and not the donors' signal.
    async fn donor_features(&self, network: &Network) -> Result<Vec<f32>> {
        let (recipe, parameters) = (&self.tuning.recipe, network.parameters(&host::device()));
        let mut random = seeded(recipe.seed);
        let batches = (0..DONOR_BATCHES_KEPT).map(|_| self.donors.draw(recipe, &mut random).trials);
        let features = batches.map(|trials| network.classifier().features(&mut Pass::new(&parameters), trials));
        read(Tensor::cat(features.collect(), 0)).await
    }
}

impl Learner for DomainAdaptation {
    type Decoder = DomainDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.tuning.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.tuning.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<DomainDecoder> {
        let (start, signals) = (&self.tuning.start, self.tuning.user.aligned());
        let mut weights = self.adapt(&Matcher::new(self.matching, start), &signals, job).await?;
        let critic = weights.split_off(start.weights.len());
        let adapted = self.donors.settle::<Autodiff>(&self.tuning.recipe, Network { weights, ..start.clone() }).await?;
        let network = self.tuning.fine_tune(adapted, &signals, job).await?;
        Ok(DomainDecoder {
            matching: self.matching,
            donor_features: self.donor_features(&network).await?,
            training: Ongoing::new(&[&network.weights[..], &critic].concat(), PULL_IN_USE, RATE_IN_USE),
            decoder: self.tuning.decoder(network),
            critic,
            recent: Vec::new(),
        })
    }
}

/// Goes on matching, with the trials that it has decoded so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DomainDecoder {
    pub decoder: NetworkDecoder,
    matching: Matching,
    critic: Vec<f32>,
    donor_features: Vec<f32>,
    training: Ongoing,
    recent: Vec<Signal>,
}

impl DomainDecoder {
    fn learn_from_recent(&mut self) {
        let (network, device) = (&mut self.decoder.network, Device::flex());
        let matcher = Matcher::new(self.matching, network);
        let n_features = matcher.classifier.n_features();
        let donors = tensor(self.donor_features.clone(), [self.donor_features.len() / n_features, n_features], &device);
        let mut weights = [&network.weights[..], &self.critic].concat();
        self.training.step(&matcher.layout, &mut weights, |parameters| {
            let mut pass = Pass::new(parameters).knowing(&network.statistics, 0.0);
            let user = matcher.classifier.features(&mut pass, stack(&self.recent, &device));
            vec![("You against the donors", matcher.loss(parameters, donors, user, STRENGTH))]
        });
        self.critic = weights.split_off(network.weights.len());
        network.weights = weights;
    }
}

impl Decoder for DomainDecoder {
    const KIND: &'static str = "network-domain/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.decoder.input.next(trial);
        let probabilities = self.decoder.classify(&signal);
        self.recent.push(signal);
        if self.recent.len() >= 2 * FEWEST_TRIALS {
            self.learn_from_recent();
        }
        if self.recent.len() == WINDOW_TRIALS {
            self.recent.remove(0);
        }
        self.decoder.with_prior(probabilities)
    }

    fn start_visit(&mut self) {
        self.decoder.start_visit();
        self.recent.clear();
    }
}
