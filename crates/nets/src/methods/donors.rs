//! The donors as a network sees them, and pre-training on them.

use std::rc::Rc;

use attune_calibrate::{Donor, Error, Job, Problem, Result};
use attune_signal::random::{Random, seeded};

use super::Recipe;
use crate::batches::{Batch, Drawn, Examples};
use crate::fitter::{Course, Fitter};
use crate::host;
use crate::input::Input;
use crate::network::Network;
use crate::training::Schedule;

const PEAK_RATE: f64 = 0.01;
const WEIGHT_DECAY: f32 = 1e-3;
/// A few trials need more passes than many, and very many need no more time than this.
const STEPS: std::ops::RangeInclusive<usize> = 300..=4000;

/// Each sitting aligned to its own mean.
pub struct Donors {
    pub sittings: Vec<Examples>,
}

impl Donors {
    pub fn aligned(problem: &Problem, input: &Input, job: &Job) -> Result<Self> {
        let mut sittings = Vec::new();
        for (done, donor) in problem.donors.iter().enumerate() {
            job.step("Aligning the donors", done, problem.donors.len())?;
            // Centring a file that holds one class would remove the very thing to be learnt.
            let is_mixed = |classes: &[usize]| classes.iter().any(|&class| class != classes[0]);
            let together = if donor.visits.iter().all(|visit| is_mixed(&visit.classes)) { 1 } else { usize::MAX };
            sittings.extend(donor.visits.chunks(together).map(|visits| input.examples(visits)));
        }
        sittings.retain(|sitting| !sitting.classes.is_empty());
        Ok(Self { sittings })
    }

    /// The same, donor by donor.
    pub fn each(problem: &Problem, input: &Input, job: &Job) -> Result<Vec<Self>> {
        let alone = |donor: &Rc<Donor>| Problem { donors: vec![donor.clone()], ..problem.clone() };
        problem.donors.iter().map(|donor| Self::aligned(&alone(donor), input, &job.unwatched())?.required()).collect()
    }

    /// For a method that cannot do without them.
    pub fn required(self) -> Result<Self> {
        if self.sittings.is_empty() {
            return Err(Error::Unsuitable("this method needs at least one donor with labelled trials".to_owned()));
        }
        Ok(self)
    }

    pub fn n_trials(&self) -> usize {
        self.sittings.iter().map(|sitting| sitting.classes.len()).sum()
    }

    /// From one sitting, so that batch norm centres each sitting on its own.
    pub fn pick(&self, recipe: &Recipe, random: &mut Random) -> Drawn {
        recipe.sampler.pick_from_any(&self.sittings, random)
    }

    pub fn draw(&self, recipe: &Recipe, random: &mut Random) -> Batch {
        self.pick(recipe, random).on(&host::device())
    }

    /// Names what comes of training `start` on these donors by this schedule.
    pub(crate) fn cache_key<F: Fitter>(&self, recipe: &Recipe, schedule: Schedule, start: &Network) -> u64 {
        host::key(
            (recipe.seed, &recipe.sampler, schedule, start, WEIGHT_DECAY, std::any::type_name::<F>()),
            &self.sittings,
        )
    }

    /// `start` after training on the donors, from the cache if it is there.
    pub async fn pretrain<F: Fitter>(&self, recipe: &Recipe, start: &Network, job: &Job) -> Result<Network> {
        let usual_steps = recipe.steps(self.n_trials(), Recipe::USUAL_EPOCHS).clamp(*STEPS.start(), *STEPS.end());
        let steps = recipe.epochs.map_or(usual_steps, |epochs| recipe.steps(self.n_trials(), epochs));
        let schedule = recipe
            .schedule("Learning from the donors", steps, PEAK_RATE)
            .in_epochs_of(recipe.steps(self.n_trials(), 1));
        host::cached(self.cache_key::<F>(recipe, schedule, start), self.train::<F>(recipe, schedule, start, job)).await
    }

    pub async fn train<F: Fitter>(
        &self,
        recipe: &Recipe,
        schedule: Schedule,
        start: &Network,
        job: &Job,
    ) -> Result<Network> {
        let course = Course::new(start, schedule, WEIGHT_DECAY, recipe.seed);
        let trained = F::train(start.clone(), course, job, |random| self.pick(recipe, random)).await?;
        self.settle::<F>(recipe, trained).await
    }

    /// Gives the batch norms the statistics of all the donors under the network's present weights.
    pub async fn settle<F: Fitter>(&self, recipe: &Recipe, mut network: Network) -> Result<Network> {
        let (mut random, batches) = (seeded(recipe.seed), recipe.schedule("", 48, 0.0).steps);
        F::refresh(&mut network, (0..batches).map(|_| self.pick(recipe, &mut random)), 0.0).await?;
        Ok(network)
    }
}
