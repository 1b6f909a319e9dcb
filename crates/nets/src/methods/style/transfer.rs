//! `ssstn`: the user's classifier and the expert's, which reads restyled trials, vote together.

use std::rc::Rc;

use attune_calibrate::{Error, Job, Learner, Problem, Result};
use attune_signal::Trial;

use super::expert::Expert;
use super::restyling::Restyler;
use super::{LossWeights, ScalogramDecoder, SeCnnLearner};

#[derive(Clone)]
pub struct StyleTransfer {
    pub(super) user: SeCnnLearner,
    pub(super) expert: Rc<Expert>,
    weights: LossWeights,
    voters: Voters,
}

/// The option `vote`, by which each branch can be scored alone.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Voters {
    Both,
    Own,
    Restyled,
}

impl Voters {
    fn of(problem: &Problem) -> Result<Self> {
        match problem.options.get_or("vote", "both".to_owned())?.as_str() {
            "both" => Ok(Self::Both),
            "own" => Ok(Self::Own),
            "restyled" => Ok(Self::Restyled),
            other => Err(Error::Unsuitable(format!("the option 'vote' is '{other}'; it takes both, own or restyled"))),
        }
    }
}

impl StyleTransfer {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        let (weights, voters) = (LossWeights::of(&problem.options)?, Voters::of(problem)?);
        let (expert, user) = match problem.donors.is_empty() {
            true => Expert::of_crowd(problem)?.ok_or_else(|| {
                Error::Unsuitable(
                    "this needs at least one donor, or the crowd and an electrode over each hand area".into(),
                )
            })?,
            false => {
                let user = SeCnnLearner::new(problem)?;
                (Expert::choose(problem, &user, job).await?, user)
            }
        };
        Ok(Self { expert: Rc::new(expert), user, weights, voters })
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
        // The content loss compares the two classifiers' maps, which correspond best if one grew out of the other.
        let start = self.user.preset.pick(self.expert.network.clone(), self.user.untrained());
        let mut alone = self.user.fit_from(start, job).await?;
        if self.voters == Voters::Own {
            return Ok(alone);
        }
        let restyler = Restyler::train(&self.user, &alone.own, &self.expert, self.weights, job).await?;
        if self.voters == Voters::Restyled {
            // With no head, the user's classifier gives even odds.
            let head = alone.own.classifier().head_range();
            alone.own.weights[head].fill(0.0);
        }
        Ok(ScalogramDecoder { borrowed: Some((restyler, self.expert.network.clone())), ..alone })
    }
}
