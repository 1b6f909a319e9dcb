//! `auto`: several methods, weighed by how well each predicts the user's trials before it learns from them.

mod decoder;
mod dehummed;
mod members;

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use attune_calibrate::pooling::{self, Ballot};
use attune_calibrate::{AnyDecoder, AnyLearner, Error, Job, Learner, Result};
use attune_nets::host::on_cpu;
use attune_signal::Trial;
pub use decoder::CommitteeDecoder;
pub use dehummed::{Dehummed, behind};
pub use members::prepare;

/// Members are fitted again for their ballots each time that the labelled trials have doubled, which at most doubles the work.
const FIRST_REFIT: usize = 4;

#[derive(Clone)]
struct Member {
    starting_weight: f64,
    /// `None` for a decoder that is trained elsewhere.
    learner: Option<Box<dyn AnyLearner>>,
    /// Casts the ballots. It has not learnt from the trials that it is asked about.
    voter: Option<Box<dyn AnyDecoder>>,
}

#[derive(Clone)]
pub struct Committee {
    members: Vec<Member>,
    ballots: Vec<Ballot>,
    next_refit: usize,
}

impl Committee {
    fn new(members: Vec<(f64, Box<dyn AnyLearner>)>) -> Self {
        let member = |(starting_weight, learner)| Member { starting_weight, learner: Some(learner), voter: None };
        Self { members: members.into_iter().map(member).collect(), ballots: Vec::new(), next_refit: 0 }
    }

    fn poll(&mut self, trial: &Trial, class: Option<usize>) {
        if class.is_some() && self.ballots.len() >= self.next_refit {
            self.refit_voters();
        }
        let opinions = self.members.iter_mut().map(|member| Some(member.voter.as_mut()?.decode_trial(trial))).collect();
        self.ballots.extend(class.map(|class| Ballot { opinions, class }));
    }

    fn refit_voters(&mut self) {
        let job = Job::default();
        for member in &mut self.members {
            let fitted = member.learner.as_ref().map(|learner| {
                on_cpu(|| pin!(learner.fit_decoder(&job)).poll(&mut Context::from_waker(Waker::noop())))
            });
            if let Some(Poll::Ready(Ok(voter))) = fitted {
                member.voter = Some(voter);
            }
        }
        self.next_refit = (2 * self.ballots.len()).max(FIRST_REFIT);
    }
}

impl Learner for Committee {
    type Decoder = CommitteeDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        // A lone member has all the weight, whatever it predicts.
        if self.members.len() > 1 {
            self.poll(trial, class);
        }
        self.members
            .iter_mut()
            .flat_map(|member| &mut member.learner)
            .for_each(|learner| learner.add_trial(trial, class));
    }

    fn start_visit(&mut self) {
        for member in &mut self.members {
            member.learner.iter_mut().for_each(|learner| learner.start_next_visit());
            member.voter.iter_mut().for_each(|voter| voter.start_next_visit());
        }
    }

    fn admit(&mut self, decoder: Box<dyn AnyDecoder>) {
        // It takes the seat, and the record, of an earlier one of its kind.
        let kind = decoder.kind();
        let mut guests = self.members.iter_mut().filter(|member| member.learner.is_none());
        match guests.find(|guest| guest.voter.as_ref().is_some_and(|voter| voter.kind() == kind)) {
            Some(guest) => guest.voter = Some(decoder),
            None => self.members.push(Member {
                starting_weight: members::NETWORK_WEIGHT,
                learner: None,
                voter: Some(decoder),
            }),
        }
    }

    async fn fit(&self, job: &Job) -> Result<CommitteeDecoder> {
        let starting: Vec<f64> = self.members.iter().map(|member| member.starting_weight).collect();
        let (mut seated, mut shortage) = (Vec::new(), None);
        for (member, weight) in self.members.iter().zip(pooling::weigh(&starting, &self.ballots)) {
            let Some(learner) = &member.learner else {
                seated.extend(member.voter.as_ref().map(|voter| (weight, voter.fork())));
                continue;
            };
            match learner.fit_decoder(job).await {
                Ok(decoder) => seated.push((weight, decoder)),
                Err(error @ Error::TooFewTrials(_)) => shortage = shortage.or(Some(error)),
                Err(error) => return Err(error),
            }
        }
        match shortage {
            Some(error) if seated.is_empty() => Err(error),
            _ => Ok(CommitteeDecoder::new(seated)),
        }
    }
}
