//! `protonet` (Snell et al., 2017): a trial belongs to the class whose mean embedding is nearest. The user's trials
//! only move those means, so fitting takes no gradient step.

use attune_calibrate::{Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::{Random, seeded};
use burn::tensor::Tensor;
use serde::{Deserialize, Serialize};

use super::transfer::FineTuning;
use super::{Donors, NetworkDecoder, Recipe};
use crate::fitter::Autodiff;
use crate::host;
use crate::layers::Pass;
use crate::losses::{class_counts, cross_entropy, prototypes, squared_distances};
use crate::network::Network;
use crate::tensors::{read, tensor};
use crate::training::{Schedule, Trainer};

const EPISODES: usize = 600;
const PEAK_RATE: f64 = 0.004;
const DIMENSIONS: usize = 8;
/// The donors' prototype of a class counts as this many of the user's trials.
const DONOR_TRIALS: f32 = 10.0;
const BATCHES_FOR_PROTOTYPES: usize = 48;

/// The loss of one episode: the first half of the embeddings makes the prototypes, and the rest are classified.
pub fn episode_loss(embeddings: Tensor<2>, classes: &[usize], n_classes: usize) -> Tensor<1> {
    let (support, queries) = classes.split_at(classes.len().div_ceil(2));
    let prototypes = prototypes(embeddings.clone().narrow(0, 0, support.len()), support, n_classes);
    cross_entropy(-squared_distances(embeddings.narrow(0, support.len(), queries.len()), prototypes), queries)
}

#[derive(Clone, Serialize, Deserialize)]
struct Embedding {
    network: Network,
    /// Features x dimensions.
    projection: Vec<f32>,
    /// Classes x features: the donors' means, before the projection.
    donor_means: Vec<f32>,
}

#[derive(Clone)]
pub struct Prototypes {
    tuning: FineTuning,
    embedding: Embedding,
}

impl Prototypes {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let (tuning, donors) = FineTuning::with_donors(problem, job).await?;
        let (donors, recipe) = (donors.required()?, &tuning.recipe);
        let schedule = recipe.schedule("Learning from few-trial episodes", EPISODES, PEAK_RATE);
        let key = donors.cache_key::<Autodiff>(recipe, schedule, &tuning.start);
        let embedding = host::cached(key, train(&donors, recipe, schedule, &tuning.start, job)).await?;
        Ok(Self { tuning, embedding })
    }
}

async fn train(donors: &Donors, recipe: &Recipe, schedule: Schedule, start: &Network, job: &Job) -> Result<Embedding> {
    let (classifier, n_classes, device) = (start.classifier(), start.architecture.classes, host::device());
    let (mut layout, mut random) = (classifier.layout.clone(), seeded(recipe.seed));
    let projection = layout.random([classifier.n_features(), DIMENSIONS], classifier.n_features());
    let mut trainer = Trainer::new(&layout, &layout.complete(&start.weights, &mut random), &device);
    let training = trainer.run(schedule, job, |parameters, _| {
        let mut batch = donors.draw(recipe, &mut random);
        if batch.classes.len() == 1 {
            (batch.trials, batch.classes) = (batch.trials.repeat_dim(0, 2), batch.classes.repeat(2));
        }
        let features = classifier.features(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials);
        vec![("Episodes", episode_loss(features.matmul(parameters.get(projection)), &batch.classes, n_classes))]
    });
    training.await?;
    let mut weights = trainer.weights().await?;
    let projection = weights.split_off(start.weights.len());
    let network = donors.settle::<Autodiff>(recipe, Network { weights, ..start.clone() }).await?;

    let (features, classes) = some_features(donors, recipe, &network, schedule, &mut random);
    let donor_means = read(prototypes(features, &classes, n_classes)).await?;
    Ok(Embedding { network, projection, donor_means })
}

/// Those of some batches of the donors, and their classes.
pub(super) fn some_features(
    donors: &Donors,
    recipe: &Recipe,
    network: &Network,
    schedule: Schedule,
    random: &mut Random,
) -> (Tensor<2>, Vec<usize>) {
    let (parameters, mut features, mut classes) = (network.parameters(&host::device()), Vec::new(), Vec::new());
    for _ in 0..BATCHES_FOR_PROTOTYPES.min(schedule.steps) {
        let batch = donors.draw(recipe, random);
        features.push(network.classifier().features(&mut Pass::new(&parameters), batch.trials));
        classes.extend(batch.classes);
    }
    (Tensor::cat(features, 0), classes)
}

/// Each class's row, from the donors' toward the user's as far as these `classes` of theirs warrant.
pub(super) fn moved(donors: Tensor<2>, own: Tensor<2>, classes: &[usize]) -> Tensor<2> {
    let counts = class_counts(classes, donors.dims()[0]);
    let shares = counts.iter().map(|&count| count as f32 / (count as f32 + DONOR_TRIALS)).collect();
    donors.clone() + (own - donors.clone()) * tensor(shares, [counts.len(), 1], &donors.device())
}

impl Learner for Prototypes {
    type Decoder = NetworkDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.tuning.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.tuning.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<NetworkDecoder> {
        job.step("Averaging your trials", 0, 1)?;
        let (signals, device) = (self.tuning.user.aligned(), host::device());
        let examples = self.tuning.user.labelled(&signals);
        let mut network = self.tuning.refreshed(self.embedding.network.clone(), &signals).await?;
        let (classifier, n_classes) = (network.classifier(), network.architecture.classes);
        let mut means = tensor(self.embedding.donor_means.clone(), [n_classes, classifier.n_features()], &device);
        if examples.has_every_class(n_classes) {
            let own = prototypes(network.features(&examples.signals, &device), &examples.classes, n_classes);
            means = moved(means, own, &examples.classes);
        }
        // -|e - p|² is 2 e·p - |p|² and a term that every class shares, so the nearest prototype is a linear head.
        let projection = tensor(self.embedding.projection.clone(), [classifier.n_features(), DIMENSIONS], &device);
        let prototypes = means.matmul(projection.clone());
        let weights = read(projection.matmul(prototypes.clone().transpose()) * 2.0).await?;
        let biases = read(-prototypes.square().sum_dim(1)).await?;
        network.weights[classifier.head_range()].copy_from_slice(&[weights, biases].concat());
        Ok(self.tuning.decoder(network))
    }
}
