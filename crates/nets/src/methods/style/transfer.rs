//! `ssstn`: the user's classifier and the expert's, which reads restyled trials, vote together.

use std::rc::Rc;

use attune_calibrate::{Job, Learner, Problem, Result};
use attune_signal::Trial;

use super::expert::Expert;
use super::restyling::Restyler;
use super::{LossWeights, ScalogramDecoder, SeCnnLearner};

#[derive(Clone)]
pub struct StyleTransfer {
    pub(super) user: SeCnnLearner,
    pub(super) expert: Rc<Expert>,
    weights: LossWeights,
}

impl StyleTransfer {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let (user, weights) = (SeCnnLearner::new(problem)?, LossWeights::of(&problem.options)?);
        Ok(Self { expert: Rc::new(Expert::choose(problem, &user, job).await?), user, weights })
    }
}

impl Learner for StyleTransfer {
    type Decoder = ScalogramDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.user.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.user.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<ScalogramDecoder> {
        let alone = self.user.fit(job).await?;
        let restyler = Restyler::train(&self.user, &alone.own, &self.expert, self.weights, job).await?;
        Ok(ScalogramDecoder { borrowed: Some((restyler, self.expert.network.clone())), ..alone })
    }
}
