//! Training networks.

mod devices;
mod papers;
mod rehearsal;

use attune_calibrate::{AnyLearner, Error, Job, Options, Setup};
use attune_engine::{Calibration, ClassMap, Cutting, Participant, Plan, teach};
use attune_messages::training::{Course, Reply, Request, Trials};
use attune_store::Fitted;

use crate::{Outbox, Outcome};

#[derive(Default)]
pub struct Handler {
    prepared: Option<(Setup, Box<dyn AnyLearner>)>,
}

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let job = outbox.job();
        match request {
            Request::OpenGpu(workload) => Ok(Reply::Compared(devices::open_gpu(workload, &job).await?)),
            Request::Time(workload) => Ok(Reply::Timed { step_ms: devices::time(workload, &job).await? }),
            Request::Prepare(course) => self.prepare(course, &job).await.map(|()| Reply::Prepared),
            Request::Fit(trials) => Ok(Reply::Fitted(self.fit(trials, &job).await?)),
            Request::Rehearse(rehearsal) => rehearsal::rehearse(rehearsal, &job),
            Request::BorrowStyle(course, trials) => Ok(Reply::Borrowed(Box::new(
                papers::borrow_style(calibration(course, &job)?, trials, false, &job).await?,
            ))),
            Request::StyleForCommittee(course, trials) => Ok(Reply::Borrowed(Box::new(
                papers::borrow_style(calibration(course, &job)?, trials, true, &job).await?,
            ))),
            Request::AdaptSources(course, trials) => {
                Ok(Reply::Sources(papers::adapt_sources(calibration(course, &job)?, trials, &job).await?))
            }
        }
    }

    async fn prepare(&mut self, course: Course, job: &Job) -> Outcome<()> {
        self.prepared = None;
        let calibration = calibration(course, job)?;
        self.prepared = Some((calibration.epoching.setup.clone(), calibration.learner(job).await?));
        Ok(())
    }

    async fn fit(&self, trials: Trials, job: &Job) -> Outcome<Option<Fitted>> {
        let (setup, learner) = self.prepared.as_ref().ok_or("the network has not been pre-trained")?;
        let n_trials = trials.len();
        let decoder = match teach(learner.as_ref(), setup, &[trials]).fit_decoder(job).await {
            Err(Error::TooFewTrials(_)) => return Ok(None),
            decoder => decoder?.store()?,
        };
        Ok(Some(Fitted { decoder, n_trials }))
    }
}

fn calibration(course: Course, job: &Job) -> Outcome<Calibration> {
    let plan = Plan {
        method: course.method,
        classes: Some(ClassMap([ClassMap::plain(&course.classes).0, course.markers].concat())),
        channels: Some(course.channels),
        trial_s: Some(course.trial_s),
        options: Options(course.options.into_iter().collect()),
        ..Plan::new(course.task)
    };
    let people = course.donors.into_iter().map(Participant::read).collect::<Result<Vec<_>, _>>()?;
    // As in the guided run, donors who do not suit this headset are left out, even if that leaves none.
    let mut calibration = Calibration::new(plan, &[], &[], job)?;
    calibration.problem.donors =
        attune_engine::donors::usable(&calibration.epoching, false, &people, Cutting::default(), job, &mut Vec::new())?;
    Ok(calibration)
}
