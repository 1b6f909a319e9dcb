//! The donor whose own imagery decodes best.

use attune_calibrate::{Error, Job, Problem, Result};
use attune_signal::score::most_likely;
use burn::tensor::Device;

use super::SeCnnLearner;
use super::classifier::WEIGHT_DECAY;
use crate::batches::{Examples, stacks};
use crate::host;
use crate::network::Network;
use crate::training::Schedule;

/// One in this many of a donor's trials is held out.
const HELD_OUT: usize = 4;
/// Enough to rank the donors, and few enough that many can be ranked.
const AUDITION_STEPS: usize = 120;

pub struct Expert {
    pub name: String,
    pub held_out_accuracy: f64,
    pub examples: Examples,
    pub network: Network,
}

impl Expert {
    pub async fn choose(problem: &Problem, learner: &SeCnnLearner, job: &Job) -> Result<Self> {
        let mut best: Option<(f64, &str, Examples)> = None;
        for (done, donor) in problem.donors.iter().enumerate() {
            job.step("Finding the expert among the donors", done, problem.donors.len())?;
            let examples = learner.scalograms.examples(&donor.visits);
            let Some(accuracy) = held_out_accuracy(learner, &examples, &job.unwatched()).await? else { continue };
            if best.as_ref().is_none_or(|best| accuracy > best.0) {
                best = Some((accuracy, &donor.name, examples));
            }
        }
        let (held_out_accuracy, name, examples) = best.ok_or_else(|| {
            Error::Unsuitable(format!(
                "an expert needs at least {HELD_OUT} trials of each class, and no donor has them"
            ))
        })?;
        let schedule = learner.schedule("Learning from the expert", examples.classes.len());
        let network = cached_training(learner, &examples, schedule, job).await?;
        Ok(Self { name: name.to_owned(), held_out_accuracy, examples, network })
    }
}

async fn cached_training(
    learner: &SeCnnLearner,
    examples: &Examples,
    schedule: Schedule,
    job: &Job,
) -> Result<Network> {
    let settings = (learner.preset, schedule, WEIGHT_DECAY, learner.sampler(), learner.untrained());
    let settings = (settings, learner.untrained().classifier().layout.centres());
    host::cached(
        host::key(settings, std::slice::from_ref(examples)),
        learner.train(learner.untrained(), examples, schedule, job),
    )
    .await
}

/// `None` if the donor has too few trials to tell.
async fn held_out_accuracy(learner: &SeCnnLearner, examples: &Examples, job: &Job) -> Result<Option<f64>> {
    let n_classes = learner.setup.classes.len();
    let (mut parts, mut seen) = ([Examples::default(), Examples::default()], vec![0; n_classes]);
    for (signal, &class) in examples.signals.iter().zip(&examples.classes) {
        seen[class] += 1;
        let part = &mut parts[usize::from(seen[class] % HELD_OUT == 0)];
        part.signals.push(signal.clone());
        part.classes.push(class);
    }
    let [training, held_out] = parts;
    if !held_out.has_every_class(n_classes) {
        return Ok(None);
    }
    let mut schedule = learner.schedule("", training.classes.len());
    schedule.steps = learner.preset.pick(schedule.steps.min(AUDITION_STEPS), schedule.steps);
    let mut network = cached_training(learner, &training, schedule, job).await?;
    let probabilities: Vec<f64> = stacks(&held_out.signals, &Device::flex())
        .flat_map(|images| network.predict(images, 0.0))
        .map(f64::from)
        .collect();
    let hits =
        probabilities.chunks(n_classes).zip(&held_out.classes).filter(|(row, class)| most_likely(row) == **class);
    Ok(Some(hits.count() as f64 / held_out.classes.len() as f64))
}
