//! `relation-net` (An et al., 2020): a learnt likeness between a trial and each class's few examples, among which
//! attention favours the typical ones.

use attune_calibrate::{Decoder, Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::seeded;
use burn::tensor::activation::{softmax, tanh};
use burn::tensor::{Device, Tensor};
use serde::{Deserialize, Serialize};

use super::decoder::shares;
use super::prototypes::{moved, some_features};
use super::transfer::FineTuning;
use super::{Donors, NetworkDecoder, Recipe};
use crate::fitter::Autodiff;
use crate::host;
use crate::layers::{Dense, Pass, Perceptron};
use crate::losses::{cross_entropy, prototypes};
use crate::network::Network;
use crate::parameters::{Parameters, Slot, WeightLayout};
use crate::tensors::{one_hot, read, read_now, tensor};
use crate::training::{Schedule, Trainer};

const EPISODES: usize = 300;
const PEAK_RATE: f64 = 0.005;
const DIMENSIONS: usize = 8;

pub struct Relation {
    /// Any that it was given, and then its own.
    pub layout: WeightLayout,
    embedding: Dense,
    /// How much each dimension counts in an example's being typical.
    attention: Slot<2>,
    likeness: Perceptron,
}

impl Relation {
    pub fn new(mut layout: WeightLayout, n_features: usize) -> Self {
        let (embedding, attention) =
            (Dense::new(&mut layout, n_features, DIMENSIONS), layout.filled([1, DIMENSIONS], 0.5));
        Self { likeness: Perceptron::new(&mut layout, 2 * DIMENSIONS, 1), layout, embedding, attention }
    }

    pub fn embed(&self, parameters: &Parameters, features: Tensor<2>) -> Tensor<2> {
        tanh(self.embedding.apply(parameters, features))
    }

    /// Classes x dimensions: the mean of each class's examples, weighted by how they agree with their plain mean.
    pub fn class_vectors(
        &self,
        parameters: &Parameters,
        features: Tensor<2>,
        classes: &[usize],
        n_classes: usize,
    ) -> Tensor<2> {
        let embedded = self.embed(parameters, features);
        let queries = prototypes(embedded.clone(), classes, n_classes) * parameters.get(self.attention);
        let outside = (one_hot(classes, n_classes, &embedded.device()).transpose() - 1.0) * 1e4;
        softmax(queries.matmul(embedded.clone().transpose()) + outside, 1).matmul(embedded)
    }

    /// Trials x classes.
    pub fn logits(&self, parameters: &Parameters, features: Tensor<2>, class_vectors: Tensor<2>) -> Tensor<2> {
        let (trials, n_classes) = (features.dims()[0], class_vectors.dims()[0]);
        let (queries, classes) =
            (self.embed(parameters, features).unsqueeze_dim::<3>(1), class_vectors.unsqueeze::<3>());
        let pairs = Tensor::cat(vec![queries.clone() * classes.clone(), (queries - classes).square()], 2);
        self.likeness.apply(parameters, pairs.flatten(0, 1)).reshape([trials, n_classes])
    }

    /// The first half of the trials are the examples, and the rest are classified.
    pub fn episode_loss(
        &self,
        parameters: &Parameters,
        features: Tensor<2>,
        classes: &[usize],
        n_classes: usize,
    ) -> Tensor<1> {
        let (examples, queries) = (&classes[..classes.len().div_ceil(2)], &classes[classes.len() / 2..]);
        let vectors =
            self.class_vectors(parameters, features.clone().narrow(0, 0, examples.len()), examples, n_classes);
        cross_entropy(self.logits(parameters, features.narrow(0, classes.len() / 2, queries.len()), vectors), queries)
    }
}

/// A [`Relation`]'s own weights, and the class vectors.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Fitted {
    weights: Vec<f32>,
    class_vectors: Vec<f32>,
}

impl Fitted {
    fn on(&self, network: &Network, device: &Device) -> (Relation, Parameters, Tensor<2>) {
        let relation = Relation::new(WeightLayout::default(), network.classifier().n_features());
        let parameters = relation.layout.frozen(&self.weights, device);
        (relation, parameters, tensor(self.class_vectors.clone(), [network.architecture.classes, DIMENSIONS], device))
    }
}

#[derive(Clone)]
pub struct Relating {
    tuning: FineTuning,
    fitted: Fitted,
}

impl Relating {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let (tuning, donors) = FineTuning::with_donors(problem, job).await?;
        let (donors, recipe) = (donors.required()?, &tuning.recipe);
        let schedule = recipe.schedule("Learning to compare trials", EPISODES, PEAK_RATE);
        let key = donors.cache_key::<Autodiff>(recipe, schedule, &tuning.start);
        let (network, fitted) = host::cached(key, train(&donors, recipe, schedule, &tuning.start, job)).await?;
        let mut learner = Self { tuning, fitted };
        learner.tuning.start = network;
        Ok(learner)
    }
}

async fn train(
    donors: &Donors,
    recipe: &Recipe,
    schedule: Schedule,
    start: &Network,
    job: &Job,
) -> Result<(Network, Fitted)> {
    let (classifier, n_classes, device) = (start.classifier(), start.architecture.classes, host::device());
    let (relation, mut random) =
        (Relation::new(classifier.layout.clone(), classifier.n_features()), seeded(recipe.seed));
    let mut trainer = Trainer::new(&relation.layout, &relation.layout.complete(&start.weights, &mut random), &device);
    let training = trainer.run(schedule, job, |parameters, _| {
        let batch = donors.draw(recipe, &mut random);
        let features = classifier.features(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials);
        vec![("Episodes", relation.episode_loss(parameters, features, &batch.classes, n_classes))]
    });
    training.await?;
    let mut weights = trainer.weights().await?;
    let (parameters, own) = (relation.layout.frozen(&weights, &device), weights.split_off(start.weights.len()));
    let network = donors.settle::<Autodiff>(recipe, Network { weights, ..start.clone() }).await?;
    let (features, classes) = some_features(donors, recipe, &network, schedule, &mut random);
    let class_vectors = read(relation.class_vectors(&parameters, features, &classes, n_classes)).await?;
    Ok((network, Fitted { weights: own, class_vectors }))
}

impl Learner for Relating {
    type Decoder = RelationDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.tuning.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.tuning.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<RelationDecoder> {
        job.step("Weighing your trials", 0, 1)?;
        let (signals, device, mut fitted) = (self.tuning.user.aligned(), host::device(), self.fitted.clone());
        let network = self.tuning.refreshed(self.tuning.start.clone(), &signals).await?;
        let (examples, n_classes) = (self.tuning.user.labelled(&signals), network.architecture.classes);
        if examples.has_every_class(n_classes) {
            let ((relation, parameters, donors), features) =
                (fitted.on(&network, &device), network.features(&examples.signals, &device));
            let own = relation.class_vectors(&parameters, features, &examples.classes, n_classes);
            fitted.class_vectors = read(moved(donors, own, &examples.classes)).await?;
        }
        Ok(RelationDecoder { decoder: self.tuning.decoder(network), fitted })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RelationDecoder {
    decoder: NetworkDecoder,
    fitted: Fitted,
}

impl Decoder for RelationDecoder {
    const KIND: &'static str = "network-relation/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let (signal, network, device) = (self.decoder.input.next(trial), &self.decoder.network, Device::flex());
        let (relation, parameters, class_vectors) = self.fitted.on(network, &device);
        let logits = relation.logits(&parameters, network.features(&[signal], &device), class_vectors);
        self.decoder.with_prior(shares(&read_now(softmax(logits, 1))))
    }

    fn start_visit(&mut self) {
        self.decoder.start_visit();
    }
}
