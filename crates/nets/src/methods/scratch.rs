//! `eegnet` and `shallow-net`: a network trained on the user's trials alone.

use attune_calibrate::classify::require_each_class;
use attune_calibrate::{Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::random::seeded;

use super::{BackboneKind, NetworkDecoder, Recipe};
use crate::batches::{Drawn, Examples};
use crate::fitter::{Autodiff, Course, Fitter};
use crate::input::{Input, UserTrials};
use crate::network::Network;

const EPOCHS: usize = 60;
const FEWEST_STEPS: usize = 150;
const MOST_STEPS: usize = 2000;
const PEAK_RATE: f64 = 0.01;
const WEIGHT_DECAY: f32 = 1e-3;

#[derive(Clone)]
pub struct Scratch {
    recipe: Recipe,
    user: UserTrials,
}

impl Scratch {
    pub fn new(problem: &Problem, kind: BackboneKind) -> Result<Self> {
        let input = Input::new(&problem.setup);
        Ok(Self { recipe: Recipe::with_backbone(problem, &input, kind)?, user: UserTrials::new(input) })
    }
}

impl Learner for Scratch {
    type Decoder = NetworkDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.user.add(trial, class);
    }

    async fn fit(&self, job: &Job) -> Result<NetworkDecoder> {
        let (input, signals) = self.user.scaled();
        let start = Network::untrained(self.recipe.architecture, &mut seeded(self.recipe.seed));
        Ok(NetworkDecoder::new(
            input,
            train::<Autodiff>(&self.recipe, start, &self.user.labelled(&signals), job).await?,
        ))
    }
}

/// Trains every weight on the user's examples, with nothing to fall back on.
pub async fn train<F: Fitter>(recipe: &Recipe, network: Network, examples: &Examples, job: &Job) -> Result<Network> {
    require_each_class(&recipe.setup, examples.classes.iter().copied(), 1)?;
    let (sampler, epoch) = (recipe.user_sampler(), recipe.steps(examples.classes.len(), 1));
    let usual_steps = recipe.steps(examples.classes.len(), EPOCHS).clamp(FEWEST_STEPS, MOST_STEPS);
    let steps = recipe.epochs.map_or(usual_steps, |epochs| recipe.steps(examples.classes.len(), epochs));
    let schedule = recipe.schedule("Learning from your trials", steps, PEAK_RATE).in_epochs_of(epoch);
    let course = Course::new(&network, schedule, WEIGHT_DECAY, recipe.seed);
    let mut network = F::train(network, course, job, |random| sampler.pick(examples, random)).await?;
    F::refresh(&mut network, Drawn::each(&examples.signals), 0.0).await?;
    Ok(network)
}
