//! The donor whose own imagery decodes best or, with no donors, the clearest people of the crowd as one.

use std::rc::Rc;

use attune_calibrate::crowd::Part;
use attune_calibrate::imagery::contrast::mean;
use attune_calibrate::imagery::crowd::{Montage, SITES};
use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::{Decoder, Donor, Error, Job, Learner, Problem, Result, Visit};
use attune_signal::order::ranking;
use attune_signal::score::most_likely;
use burn::tensor::Device;

use super::SeCnnLearner;
use super::classifier::WEIGHT_DECAY;
use super::scalograms::Scalograms;
use crate::batches::{Examples, stacks};
use crate::host;
use crate::input::Signal;
use crate::network::Network;
use crate::training::Schedule;

/// One in this many of a donor's trials is held out.
const HELD_OUT: usize = 4;
/// Enough to rank the donors, and few enough that many can be ranked.
const AUDITION_STEPS: usize = 120;
/// One in this many of the crowd is part of its expert.
const CLEAREST_OF: usize = 3;
const CROWD_NAME: &str = "the crowd";

pub struct Expert {
    pub name: String,
    pub held_out_accuracy: f64,
    pub examples: Examples,
    pub network: Network,
}

/// The classifier, and the mean scalogram of each hand, whose style is borrowed.
const CROWD_EXPERT: Part =
    Part { name: "imagery.expert", shipped: include_bytes!("../../../../calibrate/crowd/imagery.expert") };

impl Expert {
    /// With the learner that reads the user's channels as the crowd's sites.
    pub fn of_crowd(problem: &Problem) -> Result<Option<(Self, SeCnnLearner)>> {
        let Some(montage) = Montage::of(&problem.setup).filter(|_| problem.setup.classes.len() == 2) else {
            return Ok(None);
        };
        let mut learner = SeCnnLearner::new(problem)?;
        learner.scalograms = Scalograms::on_channels(&problem.setup, &learner.preset, montage.for_each_site());
        let architecture = learner.untrained().architecture;
        let is_whole = |(network, means, _): &(Network, [Signal; 2], f64)| {
            means.iter().all(|mean| mean.dim() == (SITES.len(), network.architecture.samples))
        };
        let found = problem.crowd.read(CROWD_EXPERT, is_whole)?.filter(|(own, ..)| own.architecture == architecture);
        Ok(found.map(|(mut network, means, held_out_accuracy)| {
            if montage.hands[0] != 0 {
                let head = network.classifier().head_range();
                network.weights[head].chunks_exact_mut(2).for_each(<[f32]>::reverse);
            }
            let examples = Examples { signals: means.into(), classes: montage.hands.into() };
            (Self { name: CROWD_NAME.to_owned(), held_out_accuracy, examples, network }, learner)
        }))
    }

    /// The crowd's file, from donors on its sites whose classes are left and right.
    pub async fn fit_crowd(problem: &Problem, job: &Job) -> Result<(String, Vec<u8>)> {
        let mut learner = SeCnnLearner::new(problem)?;
        learner.scalograms = Scalograms::on_channels(&problem.setup, &learner.preset, (0..SITES.len()).collect());
        // Physiology ranks the people, as it has been fitted to none of them.
        let textbook = DonorPrior::prepare(&problem.alone(), job)?.fit(job).await?;
        let clarity = |donor: &Rc<Donor>| {
            let mut decoder = textbook.clone();
            mean(donor.visits.iter().flat_map(Visit::labelled).map(|(trial, class)| decoder.decode(trial)[class]))
        };
        let ranked = ranking(&problem.donors.iter().map(clarity).collect::<Vec<f64>>());
        let mut examples = Examples::default();
        for &donor in &ranked[..ranked.len().div_ceil(CLEAREST_OF)] {
            let Examples { signals, classes } = learner.scalograms.examples(&problem.donors[donor].visits);
            examples.signals.extend(signals);
            examples.classes.extend(classes);
        }
        let accuracy = held_out_accuracy(&learner, &examples, job).await?.unwrap_or(0.5);
        let schedule = learner.schedule("Learning from the crowd's clearest", examples.classes.len());
        let network = learner.train(learner.untrained(), &examples, schedule, job).await?;
        let mean_of = |hand: usize| -> Signal {
            let own = examples.signals.iter().zip(&examples.classes).filter(|(_, class)| **class == hand);
            let count = own.clone().count() as f32;
            own.fold(Signal::zeros(examples.signals[0].dim()), |sum, (signal, _)| sum + signal / count)
        };
        CROWD_EXPERT.file(&(network, [0, 1].map(mean_of), accuracy))
    }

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
