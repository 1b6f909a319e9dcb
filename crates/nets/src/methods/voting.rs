//! `eegnet-tta`: several networks that each adapt in use, and are weighed without labels (T-TIME: Li et al., 2024).

use attune_calibrate::{Decoder, Error, Job, Learner, Problem, Result};
use attune_signal::Trial;
use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use super::test_time::{TestTime, TestTimeDecoder};
use super::transfer::FineTuning;
use crate::fitter::Autodiff;
use crate::host;

const USUAL_NETWORKS: usize = 5;
const MOST_NETWORKS: usize = 10;
/// Each further network leaves the first by this much more training, at a rate that takes it elsewhere.
const PARTING_STEPS: usize = 100;
const PARTING_RATE: f64 = 0.02;

#[derive(Clone)]
pub struct Voting(Vec<TestTime>);

impl Voting {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let count = problem.options.get_or("networks", USUAL_NETWORKS)?;
        if !(1..=MOST_NETWORKS).contains(&count) {
            return Err(Error::Unsuitable(format!("the option 'networks' takes 1 to {MOST_NETWORKS}, not {count}")));
        }
        let (first, donors) = FineTuning::with_donors(problem, job).await?;
        let mut members = Vec::new();
        for number in 0..count as u64 {
            let mut tuning = first.clone();
            tuning.recipe.seed = first.recipe.seed.wrapping_add(number);
            if number > 0 && donors.n_trials() > 0 {
                let recipe = &tuning.recipe;
                let schedule = recipe.schedule("Training one more network", PARTING_STEPS, PARTING_RATE);
                let key = donors.cache_key::<Autodiff>(recipe, schedule, &first.start);
                tuning.start = host::cached(key, donors.train::<Autodiff>(recipe, schedule, &first.start, job)).await?;
            }
            members.push(TestTime::around(tuning, problem)?);
        }
        Ok(Self(members))
    }
}

impl Learner for Voting {
    type Decoder = VotingDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.0.iter_mut().for_each(|member| member.add(trial, class));
    }

    fn start_visit(&mut self) {
        self.0.iter_mut().for_each(Learner::start_visit);
    }

    async fn fit(&self, job: &Job) -> Result<VotingDecoder> {
        let mut members = Vec::new();
        for member in &self.0 {
            members.push(member.fit(job).await?);
        }
        Ok(VotingDecoder { members, agreement: None })
    }
}

/// How the members' votes have varied together. Those who err independently agree through the truth alone, so the
/// leading eigenvector says how good each is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Agreement {
    /// Members x classes.
    sum: Matrix,
    products: Matrix,
    count: f64,
}

impl Agreement {
    pub fn new(n_members: usize, n_classes: usize) -> Self {
        Self { sum: Matrix::zeros(n_members, n_classes), products: Matrix::zeros(n_members, n_members), count: 0.0 }
    }

    /// `votes` is members x classes.
    pub fn note(&mut self, votes: &Matrix) {
        self.sum += votes;
        self.products += votes * votes.transpose();
        self.count += 1.0;
    }

    /// They sum to one, and are equal until there are more trials than members.
    pub fn weights(&self) -> Vector {
        let n_members = self.sum.nrows();
        if self.count <= n_members as f64 {
            return Vector::from_element(n_members, (n_members as f64).recip());
        }
        let leading =
            geometry::eigen(&(&self.products - &self.sum * self.sum.transpose() / self.count)).1.column(0).into_owned();
        let weights = leading.map(|weight| (weight * leading.sum().signum()).max(0.0) + 1e-9);
        &weights / weights.sum()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct VotingDecoder {
    members: Vec<TestTimeDecoder>,
    agreement: Option<Agreement>,
}

impl Decoder for VotingDecoder {
    const KIND: &'static str = "network-voting/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let votes: Vec<Vec<f64>> = self.members.iter_mut().map(|member| member.decode(trial)).collect();
        let votes =
            Matrix::from_fn(votes.len(), votes.first().map_or(0, Vec::len), |member, class| votes[member][class]);
        let agreement = self.agreement.get_or_insert_with(|| Agreement::new(votes.nrows(), votes.ncols()));
        agreement.note(&votes);
        votes.tr_mul(&agreement.weights()).iter().map(|probability| probability.min(1.0)).collect()
    }

    fn start_visit(&mut self) {
        self.members.iter_mut().for_each(Decoder::start_visit);
    }
}
