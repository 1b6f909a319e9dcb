//! `reptile` (Nichol et al., 2018): first weights from which a few steps on a few trials reach any one person.

use attune_calibrate::{Job, Problem, Result};
use attune_signal::random::seeded;
use rand::RngExt;

use super::transfer::FineTuning;
use super::{Donors, Recipe};
use crate::fitter::Autodiff;
use crate::host;
use crate::layers::Pass;
use crate::losses::cross_entropy;
use crate::network::Network;
use crate::training::{Reporter, Schedule, Trainer};

const ROUNDS: usize = 150;
/// The share of the way to one sitting's weights that a round goes, at its highest.
const OUTER_RATE: f64 = 0.3;
const INNER_STEPS: usize = 5;
const INNER_RATE: f64 = 0.003;

/// Fine-tuning, from weights that were pre-trained and then meta-trained.
pub async fn reptile(problem: &Problem, job: &Job) -> Result<FineTuning> {
    let (mut tuning, donors) = FineTuning::with_donors(problem, job).await?;
    let (donors, recipe) = (donors.required()?, &tuning.recipe);
    let schedule = recipe.schedule("Learning to adapt", ROUNDS, OUTER_RATE);
    let key = donors.cache_key::<Autodiff>(recipe, schedule, &tuning.start);
    tuning.start = host::cached(key, meta_train(&donors, recipe, schedule, tuning.start.clone(), job)).await?;
    Ok(tuning)
}

async fn meta_train(
    donors: &Donors,
    recipe: &Recipe,
    schedule: Schedule,
    mut network: Network,
    job: &Job,
) -> Result<Network> {
    let (classifier, device, mut random) = (network.classifier(), host::device(), seeded(recipe.seed));
    let mut reporter = Reporter::start(schedule, job)?;
    for round in 0..schedule.steps {
        let sitting = &donors.sittings[random.random_range(0..donors.sittings.len() as u32) as usize];
        let mut trainer = Trainer::new(&classifier.layout, &network.weights, &device);
        let mut losses = Vec::new();
        for _ in 0..INNER_STEPS {
            let batch = recipe.sampler.draw(sitting, &mut random, &device);
            losses = trainer.step(INNER_RATE, |parameters| {
                let logits = classifier.logits(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials);
                vec![("Classes after adapting", cross_entropy(logits, &batch.classes))]
            });
        }
        let share = schedule.rate(round) as f32;
        for (weight, adapted) in network.weights.iter_mut().zip(trainer.weights().await?) {
            *weight += share * (adapted - *weight);
        }
        reporter.count(losses).await?;
    }
    donors.settle::<Autodiff>(recipe, network).await
}
