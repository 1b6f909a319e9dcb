//! `eegnet-finetune`: a network pre-trained on the crowd and the donors, then fine-tuned on the user's few trials.

use std::marker::PhantomData;

use attune_calibrate::{Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::seeded;

use super::crowd::CrowdNetwork;
use super::objectives::Objective;
use super::{BackboneKind, Donors, Layers, Recipe, scratch};
use crate::batches::Drawn;
use crate::direct::Direct;
use crate::fitter::{Autodiff, Course, Fitter};
use crate::input::{Input, Signal, UserTrials};
use crate::losses::class_counts;
use crate::network::Network;

/// Epochs, the fewest steps and the peak rate. The power network gains nothing from more than a few steps, and so is
/// quick enough to be fine-tuned after every trial.
const THOROUGH: (usize, usize, f64) = (20, 40, 0.003);
const LIGHT: (usize, usize, f64) = (8, 12, 0.003);
const MOST_STEPS: usize = 600;

/// The learner that the other transfer methods build on.
#[derive(Clone)]
pub struct FineTuning<F = Autodiff> {
    pub recipe: Recipe,
    pub user: UserTrials,
    pub start: Network,
    /// Whether `start` can already tell these classes apart.
    knows_classes: bool,
    fitter: PhantomData<F>,
}

impl FineTuning {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        Ok(Self::with_donors(problem, job).await?.0)
    }

    /// Also returns the aligned donors, for a method that goes on training with them.
    pub(crate) async fn with_donors(problem: &Problem, job: &Job) -> Result<(Self, Donors)> {
        let objective = Objective::chosen(&problem.options)?;
        let kind = problem.options.get_or("backbone", BackboneKind::Eegnet)?;
        let (mut tuning, donors) = Self::pretrained(problem, kind, job).await?;
        if let Some(objective) = objective.filter(|_| donors.n_trials() > 0) {
            let each = Donors::each(problem, &tuning.user.input, job)?;
            tuning.start = objective.pursue(&each, &tuning.recipe, &tuning.start, job).await?;
        }
        Ok((tuning, donors))
    }
}

/// `power-net`, the network that ships in the default method.
pub async fn power_net(problem: &Problem, job: &Job) -> Result<FineTuning<Direct>> {
    Ok(FineTuning::pretrained(problem, BackboneKind::Power, job).await?.0)
}

impl<F: Fitter> FineTuning<F> {
    async fn pretrained(problem: &Problem, kind: BackboneKind, job: &Job) -> Result<(Self, Donors)> {
        let crowd = CrowdNetwork::of(problem, kind)?;
        let input = match &crowd {
            Some(crowd) => Input::on_channels(&problem.setup, crowd.montage.channels.clone()),
            None => Input::new(&problem.setup),
        };
        let recipe = Recipe::with_backbone(problem, &input, kind)?;
        let mut start = Network::untrained(recipe.architecture, &mut seeded(recipe.seed));
        crowd.iter().for_each(|crowd| crowd.transplant(&mut start));
        let mut knows_classes = crowd.is_some_and(|crowd| crowd.montage.hands.len() == problem.setup.classes.len());
        let donors = Donors::aligned(problem, &input, job)?;
        if donors.n_trials() > 0 {
            (start, knows_classes) = (donors.pretrain::<F>(&recipe, &start, job).await?, true);
        }
        Ok((Self { recipe, user: UserTrials::new(input), start, knows_classes, fitter: PhantomData }, donors))
    }

    /// `network` with batch-norm statistics that have moved toward the user's.
    pub(crate) async fn refreshed(&self, mut network: Network, signals: &[Signal]) -> Result<Network> {
        F::refresh(&mut network, Drawn::each(signals), self.user.input.memory.carried).await?;
        Ok(network)
    }

    /// Fits `network` to the user's labelled trials. Until each class has one, they could only teach it a bias.
    pub(crate) async fn fine_tune(&self, mut network: Network, signals: &[Signal], job: &Job) -> Result<Network> {
        let (recipe, examples) = (&self.recipe, self.user.labelled(signals));
        if !self.knows_classes {
            return scratch::train::<F>(recipe, network, &examples, job).await;
        }
        network = self.refreshed(network, signals).await?;
        let counts = class_counts(&examples.classes, recipe.architecture.classes);
        if counts.contains(&0) {
            return Ok(network);
        }
        // The loss weighs the classes equally, so the rarest says most about how much evidence it holds.
        let evidence = counts.len().pow(2) as f32 / counts.iter().map(|&count| (count as f32).recip()).sum::<f32>();
        let (epochs, fewest, peak_rate) = if recipe.kind == BackboneKind::Power { LIGHT } else { THOROUGH };
        let (sampler, epoch) = (recipe.user_sampler(), recipe.steps(examples.classes.len(), 1));
        let steps = (epoch * epochs).clamp(fewest, MOST_STEPS);
        let course = Course {
            schedule: recipe.schedule("Fine-tuning on your trials", steps, peak_rate).in_epochs_of(epoch),
            seed: recipe.seed,
            anchor: network.weights.clone(),
            pull: recipe.pull / evidence,
            trained: match recipe.layers {
                Layers::Head => network.classifier().head_range(),
                Layers::All => 0..network.weights.len(),
            },
            keeps_statistics: true,
        };
        F::train(network, course, job, |random| sampler.pick(&examples, random)).await
    }

    pub fn decoder(&self, network: Network) -> F::Decoder {
        F::decoder(self.user.input.clone(), network)
    }
}

impl<F: Fitter> Learner for FineTuning<F> {
    type Decoder = F::Decoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.user.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.user.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<F::Decoder> {
        Ok(self.decoder(self.fine_tune(self.start.clone(), &self.user.aligned(), job).await?))
    }
}
