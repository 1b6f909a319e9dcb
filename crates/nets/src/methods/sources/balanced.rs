//! The sources' vote, which goes on adapting to all the flashes that it has decoded lately.

use attune_calibrate::{Decoder, Job, Learner, Problem, Result, p300};
use attune_signal::Trial;
use attune_signal::random::{Random, seeded};
use burn::tensor::Device;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Heads, SourceAdaptation, SourcesDecoder, balanced_guesses};
use crate::batches::stack;
use crate::input::Signal;
use crate::layers::Pass;
use crate::tensors::read_now;
use crate::training::Ongoing;

const KEPT_FLASHES: usize = 400;
/// After this many more flashes, all are ranked again and some steps are taken.
const ROUND_FLASHES: usize = 25;
const ROUND_STEPS: usize = 2;
const FEWEST_FLASHES: usize = 2 * ROUND_FLASHES;
const RATE: f64 = 1e-3;
const PULL: f32 = 0.3;
/// Of a round's flashes in the batch norms' statistics.
const REFRESHED_SHARE: f32 = 0.2;
/// Without it, the network would learn its own guesses by heart.
const NOISE: f32 = 0.7;

/// `p3-msda` and `p3-sda`.
#[derive(Clone)]
pub struct Balanced(pub SourceAdaptation);

impl Balanced {
    pub async fn prepare(problem: &Problem, n_sources: usize, job: &Job) -> Result<Self> {
        SourceAdaptation::prepare(problem, n_sources, job).await.map(Self)
    }
}

impl Learner for Balanced {
    type Decoder = BalancedDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.0.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.0.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<BalancedDecoder> {
        let voter = self.0.fit(job).await?;
        let training = self.0.adapts().then(|| Ongoing::new(&voter.weights(), PULL, RATE));
        Ok(BalancedDecoder { voter, training, recent: Vec::new(), n_decoded: 0 })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BalancedDecoder {
    voter: SourcesDecoder,
    /// `None` for the control, which never adapts.
    training: Option<Ongoing>,
    recent: Vec<Signal>,
    n_decoded: usize,
}

impl BalancedDecoder {
    /// Each source's mean share in the votes so far.
    pub fn source_weights(&self) -> Vec<f64> {
        self.voter.source_weights()
    }

    /// The flash with a share of another added, at its own size.
    fn noisy(&self, index: usize, random: &mut Random) -> Signal {
        let other = &self.recent[random.random_range(0..self.recent.len() as u32) as usize];
        (&self.recent[index] + &(other * NOISE)) / NOISE.hypot(1.0)
    }

    fn adapt(&mut self) {
        let Some(mut training) = self.training.take() else { return };
        let device = Device::flex();
        self.voter.network.predict(stack(&self.recent[self.recent.len() - ROUND_FLASHES..], &device), REFRESHED_SHARE);
        let (network, sources, mut weights) = (&self.voter.network, self.voter.sources(), self.voter.weights());
        let (classifier, mut random) = (network.classifier(), seeded(self.n_decoded as u64));
        let heads = Heads::new(&classifier);
        let features = network.features(&self.recent, &device);
        let votes = read_now(heads.vote(&heads.layout.frozen(&weights, &device), sources.clone(), features));
        for _ in 0..ROUND_STEPS {
            let guesses = balanced_guesses(&votes, &vec![None; votes.len()], &mut random);
            let trials: Vec<Signal> = guesses.iter().map(|guess| self.noisy(guess.index, &mut random)).collect();
            training.step(&heads.layout, &mut weights, |parameters| {
                let mut pass = Pass::new(parameters).knowing(&network.statistics, 0.0).with_dropout(&mut random);
                let features = classifier.features(&mut pass, stack(&trials, &device));
                heads.balanced_losses(parameters, sources.clone(), features, &guesses)
            });
        }
        self.voter.discriminators = weights.split_off(network.weights.len());
        (self.voter.network.weights, self.training) = (weights, Some(training));
    }
}

impl Decoder for BalancedDecoder {
    const KIND: &'static str = "p3-sources/2";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.voter.input.next(trial);
        let vote = self.voter.vote(&signal);
        self.recent.push(signal);
        self.n_decoded += 1;
        if self.recent.len().is_multiple_of(ROUND_FLASHES) && self.recent.len() >= FEWEST_FLASHES {
            self.recent.drain(..self.recent.len().saturating_sub(KEPT_FLASHES));
            self.adapt();
        }
        p300::from_even_odds(f64::from(vote), self.voter.target)
    }

    fn start_visit(&mut self) {
        self.voter.start_visit();
        self.recent.clear();
    }
}
