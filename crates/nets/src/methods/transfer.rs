//! `eegnet-finetune`: a network pre-trained on the crowd and the donors, then fine-tuned on the user's few trials.

use attune_calibrate::{Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::seeded;

use super::crowd::CrowdNetwork;
use super::objectives::Objective;
use super::{BackboneKind, Donors, Layers, NetworkDecoder, Recipe, scratch};
use crate::batches::stacks;
use crate::host;
use crate::input::{Input, Signal, UserTrials};
use crate::layers::Pass;
use crate::losses::{class_counts, cross_entropy};
use crate::network::Network;
use crate::training::Trainer;

/// Epochs, the fewest steps and the peak rate. The power network gains nothing from more than a few steps, and so is
/// quick enough to be fine-tuned after every trial.
const THOROUGH: (usize, usize, f64) = (20, 40, 0.003);
const LIGHT: (usize, usize, f64) = (8, 12, 0.003);
const MOST_STEPS: usize = 600;

/// The learner that the other transfer methods build on.
#[derive(Clone)]
pub struct FineTuning {
    pub recipe: Recipe,
    pub user: UserTrials,
    pub start: Network,
    /// Whether `start` can already tell these classes apart.
    knows_classes: bool,
}

impl FineTuning {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        Ok(Self::with_donors(problem, job).await?.0)
    }

    /// Also returns the aligned donors, for a method that goes on training with them.
    pub(crate) async fn with_donors(problem: &Problem, job: &Job) -> Result<(Self, Donors)> {
        let crowd = CrowdNetwork::of(problem, problem.options.get_or("backbone", BackboneKind::Eegnet)?)?;
        let input = match &crowd {
            Some(crowd) => Input::on_channels(&problem.setup, crowd.montage.channels.clone()),
            None => Input::new(&problem.setup),
        };
        let recipe = Recipe::new(problem, &input)?;
        let objective = Objective::chosen(&problem.options)?;
        let mut start = Network::untrained(recipe.architecture, &mut seeded(recipe.seed));
        crowd.iter().for_each(|crowd| crowd.transplant(&mut start));
        let mut knows_classes = crowd.is_some_and(|crowd| crowd.montage.hands.len() == problem.setup.classes.len());
        let donors = Donors::aligned(problem, &input, job)?;
        if donors.n_trials() > 0 {
            (start, knows_classes) = (donors.pretrain(&recipe, &start, job).await?, true);
        }
        if let Some(objective) = objective.filter(|_| donors.n_trials() > 0) {
            start = objective.pursue(&Donors::each(problem, &input, job)?, &recipe, &start, job).await?;
        }
        Ok((Self { recipe, user: UserTrials::new(input), start, knows_classes }, donors))
    }

    /// `network` with batch-norm statistics that have moved toward the user's.
    pub(crate) async fn refreshed(&self, mut network: Network, signals: &[Signal]) -> Result<Network> {
        network.refresh(stacks(signals, &host::device()), self.user.input.memory.carried).await?;
        Ok(network)
    }

    /// Fits `network` to the user's labelled trials. Until each class has one, they could only teach it a bias.
    pub(crate) async fn fine_tune(&self, mut network: Network, signals: &[Signal], job: &Job) -> Result<Network> {
        let (recipe, examples) = (&self.recipe, self.user.labelled(signals));
        if !self.knows_classes {
            return scratch::train(recipe, network, &examples, job).await;
        }
        network = self.refreshed(network, signals).await?;
        let counts = class_counts(&examples.classes, recipe.architecture.classes);
        if counts.contains(&0) {
            return Ok(network);
        }
        // The loss weighs the classes equally, so the rarest says most about how much evidence it holds.
        let evidence = counts.len().pow(2) as f32 / counts.iter().map(|&count| (count as f32).recip()).sum::<f32>();
        let (classifier, sampler, device) = (network.classifier(), recipe.user_sampler(), host::device());
        let trained = if recipe.layers == Layers::Head { classifier.head_range() } else { 0..network.weights.len() };
        let mut trainer = Trainer::new(&classifier.layout, &network.weights, &device)
            .only(trained)
            .pulled_toward(&network.weights, recipe.pull / evidence);
        let (epochs, fewest, peak_rate) = if recipe.kind == BackboneKind::Power { LIGHT } else { THOROUGH };
        let steps = recipe.steps(examples.classes.len(), epochs).clamp(fewest, MOST_STEPS);
        let (schedule, mut random) =
            (recipe.schedule("Fine-tuning on your trials", steps, peak_rate), seeded(recipe.seed));
        let training = trainer.run(schedule, job, |parameters, _| {
            let batch = sampler.draw(&examples, &mut random, &device);
            let mut pass = Pass::new(parameters).knowing(&network.statistics, 0.0).with_dropout(&mut random);
            vec![("Your classes", cross_entropy(classifier.logits(&mut pass, batch.trials), &batch.classes))]
        });
        training.await?;
        network.weights = trainer.weights().await?;
        Ok(network)
    }

    pub fn decoder(&self, network: Network) -> NetworkDecoder {
        NetworkDecoder::new(self.user.input.clone(), network)
    }
}

impl Learner for FineTuning {
    type Decoder = NetworkDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.user.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.user.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<NetworkDecoder> {
        Ok(self.decoder(self.fine_tune(self.start.clone(), &self.user.aligned(), job).await?))
    }
}
